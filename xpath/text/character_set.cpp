#include "xpath/text/character_set.hpp"

#include <unicode/uchar.h>
#include <unicode/uset.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <new>
#include <utility>

namespace lathe::xpath {
namespace {

using Range = CharacterSet::Range;
constexpr char32_t last_character = 0x10FFFF;
constexpr Range surrogates{0xD800, 0xDFFF};

struct CategoryRun {
    Range range;
    std::uint32_t mask;
};

const std::vector<CategoryRun>& category_runs() {
    static const std::vector<CategoryRun> runs = [] {
        // No exception may pass through ICU, so a pass only counts what it has no room for.
        struct Found {
            std::vector<CategoryRun> runs;
            std::size_t count = 0;
        } found;
        const auto add = [](const void* context, UChar32 first, UChar32 end, UCharCategory category) -> UBool {
            Found& all = **static_cast<Found* const*>(context);
            if (all.count < all.runs.size())
                all.runs[all.count] = {{static_cast<char32_t>(first), static_cast<char32_t>(end - 1)},
                                       U_MASK(category)};
            ++all.count;
            return 1;
        };
        Found* const context = &found;
        constexpr std::size_t likely_enough = 4096;
        found.count = likely_enough;
        while (found.count > found.runs.size()) {
            found.runs.resize(std::exchange(found.count, 0));
            u_enumCharTypes(add, static_cast<const void*>(&context));
        }
        found.runs.resize(found.count);
        return found.runs;
    }();
    return runs;
}

std::u16string in_case(char32_t c, decltype(u_strToUpper) convert) {
    const std::array<char16_t, 2> pair{U16_LEAD(c), U16_TRAIL(c)};
    const auto single = static_cast<char16_t>(c);
    std::array<char16_t, 8> result{};
    UErrorCode status = U_ZERO_ERROR;
    convert(result.data(), result.size(), c > 0xFFFF ? pair.data() : &single, U16_LENGTH(c), "", &status);
    return result.data();
}

// Each character with each of its variants, in order.
using CasePairs = std::vector<std::pair<char32_t, char32_t>>;

CasePairs find_case_pairs(RegexDialect dialect) {
    std::map<std::u16string, std::u32string> alike;
    for (const CategoryRun& run : category_runs()) {
        if ((run.mask & (U_GC_C_MASK | U_GC_LO_MASK)) != 0) continue;
        for (char32_t c = run.range.first; c <= run.range.last; ++c) {
            if (u_hasBinaryProperty(static_cast<UChar32>(c), UCHAR_CHANGES_WHEN_CASEMAPPED) == 0) continue;
            const std::u16string upper = in_case(c, u_strToUpper);
            if (dialect == RegexDialect::xpath) {
                // Functions and Operators §5.6.2.
                alike[u'U' + upper] += c;
                alike[u'L' + in_case(c, u_strToLower)] += c;
            } else if (upper.size() == (c > 0xFFFF ? 2U : 1U) && (c < 0x80 || upper[0] >= 0x80)) {
                // ECMA-262, Canonicalize.
                alike[upper] += c;
            }
        }
    }
    CasePairs pairs;
    for (const auto& [key, characters] : alike) {
        for (const char32_t c : characters) {
            for (const char32_t variant : characters) pairs.emplace_back(c, variant);
        }
    }
    std::ranges::sort(pairs);
    return pairs;
}

const CasePairs& case_pairs(RegexDialect dialect) {
    if (dialect == RegexDialect::xpath) {
        static const CasePairs of_xpath = find_case_pairs(dialect);
        return of_xpath;
    }
    static const CasePairs of_javascript = find_case_pairs(dialect);
    return of_javascript;
}

std::string spell_character(char32_t c) {
    if ((c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z')) return {static_cast<char>(c)};
    std::array<char, 8> digits{};
    std::to_chars(digits.data(), digits.data() + digits.size(), std::uint32_t{c}, 16);
    return std::string("\\x{") + digits.data() + '}';
}

}  // namespace

CharacterSet::CharacterSet(Ranges ranges) {
    // Large sets come in order, or as two parts that are.
    const auto middle = std::ranges::is_sorted_until(ranges, {}, &Range::first);
    std::ranges::stable_sort(middle, ranges.end(), {}, &Range::first);
    std::ranges::inplace_merge(ranges, middle, {}, &Range::first);
    const auto add = [&](char32_t first, char32_t last) {
        if (first > last) return;
        if (ranges_.empty() || first > ranges_.back().last + 1) return ranges_.push_back({first, last});
        ranges_.back().last = std::max(ranges_.back().last, last);
    };
    for (const Range& range : ranges) add(range.first, std::min<char32_t>(range.last, surrogates.first - 1));
    for (const Range& range : ranges) add(std::max<char32_t>(range.first, surrogates.last + 1), range.last);
}

CharacterSet CharacterSet::of_categories(std::uint32_t mask) {
    Ranges ranges;
    for (const CategoryRun& run : category_runs()) {
        if ((run.mask & mask) != 0) ranges.push_back(run.range);
    }
    return CharacterSet(std::move(ranges));
}

std::optional<CharacterSet> CharacterSet::of_property(std::string_view name) {
    // These are all that a category, a script, a block or a binary property needs.
    constexpr std::string_view allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-= ";
    if (name.find_first_not_of(allowed) != std::string_view::npos) return std::nullopt;
    const std::u16string pattern = u"\\p{" + std::u16string(name.begin(), name.end()) + u'}';
    UErrorCode status = U_ZERO_ERROR;
    const std::unique_ptr<USet, decltype(&uset_close)> set(uset_openPattern(pattern.c_str(), -1, &status), uset_close);
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    if (U_FAILURE(status) != 0) return std::nullopt;
    Ranges ranges;
    for (std::int32_t item = 0; item < uset_getItemCount(set.get()); ++item) {
        UChar32 first = 0;
        UChar32 last = 0;
        // The properties of emoji hold strings too.
        if (uset_getItem(set.get(), item, &first, &last, nullptr, 0, &status) != 0) return std::nullopt;
        ranges.push_back({static_cast<char32_t>(first), static_cast<char32_t>(last)});
    }
    return CharacterSet(std::move(ranges));
}

CharacterSet CharacterSet::complement() const {
    Ranges gaps;
    char32_t next = 0;
    for (const Range& range : ranges_) {
        if (range.first > next) gaps.push_back({next, range.first - 1});
        next = range.last + 1;
    }
    gaps.push_back({next, last_character});
    return CharacterSet(std::move(gaps));
}

CharacterSet CharacterSet::without(const CharacterSet& other) const {
    Ranges outside = complement().ranges_;
    outside.insert(outside.end(), other.ranges_.begin(), other.ranges_.end());
    return CharacterSet(std::move(outside)).complement();
}

CharacterSet CharacterSet::with_case_variants(RegexDialect dialect) const {
    const CasePairs& pairs = case_pairs(dialect);
    Ranges all = ranges_;
    for (const Range& range : ranges_) {
        auto pair = std::ranges::lower_bound(pairs, range.first, {}, &CasePairs::value_type::first);
        for (; pair != pairs.end() && pair->first <= range.last; ++pair) {
            if (pair->second < range.first || pair->second > range.last) all.push_back({pair->second, pair->second});
        }
    }
    return CharacterSet(std::move(all));
}

// PCRE2 tries a class's ranges one by one, and \w has hundreds. So the categories that a large set holds whole are
// named.
CharacterSet::Spelling CharacterSet::spell_members() const {
    constexpr std::size_t few_ranges = 24;
    std::uint32_t whole = 0;
    if (ranges_.size() > few_ranges) {
        whole = U_MASK(U_CHAR_CATEGORY_COUNT) - 1;
        auto range = ranges_.begin();
        for (const CategoryRun& run : category_runs()) {
            while (range != ranges_.end() && range->last < run.range.first) ++range;
            const bool is_held =
                range != ranges_.end() && range->first <= run.range.first && range->last >= run.range.last;
            if (!is_held && run.mask != U_GC_CS_MASK) whole &= ~run.mask;
        }
    }
    Spelling members{{}, 0};
    const CharacterSet rest = whole == 0 ? *this : without(of_categories(whole));
    for (const Range& range : rest.ranges_) {
        members.text += spell_character(range.first);
        if (range.last != range.first) members.text += '-' + spell_character(range.last);
        if (range.last > 0xFF) ++members.tests;  // The others are in a bitmap.
    }
    const auto name = [&](std::uint32_t mask) {
        if ((whole & mask) != mask) return;
        whole &= ~mask;
        if (mask == U_GC_CS_MASK) return;
        members.text += "\\p{";
        members.text +=
            u_getPropertyValueName(UCHAR_GENERAL_CATEGORY_MASK, static_cast<std::int32_t>(mask), U_SHORT_PROPERTY_NAME);
        members.text += '}';
        ++members.tests;
    };
    for (const std::uint32_t mask :
         {U_GC_L_MASK, U_GC_N_MASK, U_GC_M_MASK, U_GC_P_MASK, U_GC_S_MASK, U_GC_Z_MASK, U_GC_C_MASK})
        name(mask);
    for (int category = 0; category < U_CHAR_CATEGORY_COUNT; ++category) name(U_MASK(category));
    return members;
}

CharacterSet::Spelling CharacterSet::spell() const {
    if (ranges_.empty()) return {"[^\\x{0}-\\x{10ffff}]", 1};
    if (ranges_.size() == 1 && ranges_[0].first == ranges_[0].last) return {spell_character(ranges_[0].first), 1};
    const CharacterSet others = complement();
    if (others.ranges_.empty()) return {".", 1};
    const Spelling members = spell_members();
    const Spelling excluded = others.spell_members();
    if (excluded.tests < members.tests) return {"[^" + excluded.text + ']', excluded.tests + 1};
    return {'[' + members.text + ']', members.tests + 1};
}

}  // namespace lathe::xpath
