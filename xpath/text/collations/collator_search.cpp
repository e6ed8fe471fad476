// Substrings under a collation (Functions and Operators §5.5). Both texts become the collation units that count at its
// strength, and these are matched in linear time. ICU's own search is quadratic at worst and cannot be interrupted.
#include <unicode/ucol.h>
#include <unicode/ucoleitr.h>

#include <memory>
#include <new>
#include <utility>

#include "tree/text/characters.hpp"
#include "tree/text/unicode.hpp"
#include "xpath/text/collator.hpp"
#include "xpath/text/locale/icu_calls.hpp"

namespace lathe::xpath {
namespace {

struct Unit {
    std::uint64_t weight;
    // The bytes that it comes from. Several units may share them, and a match takes all of those or none.
    std::uint32_t begin;
    std::uint32_t end;
};
using Units = tree::Buffer<Unit>;

// A collation element, which ICU hands out in one or two halves.
struct Element {
    std::uint32_t primary = 0;
    std::uint32_t secondary = 0;
    std::uint32_t tertiary = 0;  // Its two highest bits give the case.

    static bool is_second_half(std::uint32_t half) { return (half & 0xC0) == 0xC0; }
    void add(std::uint32_t half) {
        const bool is_second = is_second_half(half);
        primary |= half >> 16 << (is_second ? 0 : 16);
        secondary |= (half >> 8 & 0xFF) << (is_second ? 0 : 8);
        tertiary |= is_second ? half & 0x3F : (half & 0xFF) << 8;
    }
};

class UnitReader {
public:
    explicit UnitReader(const UCollator* collator) : collator_(collator) {
        UErrorCode status = U_ZERO_ERROR;
        strength_ = ucol_getStrength(collator);
        has_case_level_ = ucol_getAttribute(collator, UCOL_CASE_LEVEL, &status) == UCOL_ON;
        if (ucol_getAttribute(collator, UCOL_ALTERNATE_HANDLING, &status) == UCOL_SHIFTED)
            last_variable_ = ucol_getVariableTop(collator, &status);
    }

    // Stops once it has more than `most`.
    Units read(std::string_view text, std::size_t most = std::string_view::npos) {
        const tree::MemoryCharge charge(4 * text.size());  // ICU's iterator makes a copy of its own.
        const icu::UnicodeString utf16 = to_icu(text);
        UErrorCode status = U_ZERO_ERROR;
        const std::unique_ptr<UCollationElements, void (*)(UCollationElements*)> elements(
            ucol_openElements(collator_, utf16.getBuffer(), utf16.length(), &status), ucol_closeElements);
        Units units;
        Element element;
        Unit source{};
        std::int32_t offset = 0;
        follows_variable_ = false;
        for (std::size_t count = 1; units.size() <= most; ++count) {
            const std::int32_t next = ucol_next(elements.get(), &status);
            if (!has_succeeded(status)) throw std::bad_alloc();
            const auto half = static_cast<std::uint32_t>(next);
            if (next == UCOL_NULLORDER || !Element::is_second_half(half)) {
                source.weight = weigh(std::exchange(element, {}));
                if (source.weight != 0) units.push_back(source);
                if (next == UCOL_NULLORDER) break;
            }
            element.add(half);
            if (const std::int32_t reached = ucol_getOffset(elements.get()); reached > offset) {
                source.begin = source.end;
                const char* at = text.data() + source.begin;
                while (offset < reached) offset += tree::decode_utf8(at) > 0xFFFF ? 2 : 1;
                source.end = static_cast<std::uint32_t>(at - text.data());
                if (strength_ == UCOL_IDENTICAL) add_code_points(text, source, units);
            }
            if (count % 4096 == 0) tree::Budget::check();
        }
        return units;
    }

private:
    // Zero if it is ignored.
    std::uint64_t weigh(const Element& element) {
        if (strength_ == UCOL_IDENTICAL) return 0;
        if (element.primary != 0) follows_variable_ = element.primary <= last_variable_;
        std::uint64_t weight = std::uint64_t{element.primary} << 32;
        if (follows_variable_) return strength_ == UCOL_QUATERNARY ? weight : 0;
        if (strength_ >= UCOL_SECONDARY) weight |= element.secondary << 16;
        if (strength_ >= UCOL_TERTIARY) return weight | element.tertiary;
        return has_case_level_ && weight != 0 ? weight | (element.tertiary & 0xC000) : weight;
    }

    // Texts are identical if their canonical decompositions are.
    void add_code_points(std::string_view text, Unit source, Units& units) {
        decomposed_.clear();
        tree::append_normalized(text.substr(source.begin, source.end - source.begin), tree::NormalForm::nfd,
                                decomposed_);
        for (const char* at = decomposed_.begin(); at != decomposed_.end();)
            units.push_back({tree::decode_utf8(at), source.begin, source.end});
    }

    const UCollator* collator_;
    UCollationStrength strength_;
    bool has_case_level_;
    std::uint32_t last_variable_ = 0;
    bool follows_variable_ = false;
    tree::TextBuffer decomposed_;
};

// The search of Knuth, Morris and Pratt. Gives where the first match that `accept` takes begins.
std::optional<std::size_t> search(const Units& text, const Units& part, const auto& accept) {
    tree::Buffer<std::size_t> borders;  // For each prefix of `part`, the longest that it both starts and ends with.
    const auto extend = [&](std::size_t matched, const Unit& next) {
        while (matched != 0 && (matched == part.size() || part[matched].weight != next.weight))
            matched = borders[matched - 1];
        return matched + (part[matched].weight == next.weight ? 1 : 0);
    };
    borders.push_back(0);
    while (borders.size() < part.size()) borders.push_back(extend(borders.back(), part[borders.size()]));
    for (std::size_t at = 0, matched = 0; at < text.size(); ++at) {
        matched = extend(matched, text[at]);
        if (matched == part.size() && accept(at + 1 - matched)) return at + 1 - matched;
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::string_view> Collator::find(std::string_view text, std::string_view part,
                                               Collation::Where where) const {
    using Where = Collation::Where;
    check_size(text);
    check_size(part);
    UnitReader reader(collator_.get());
    const Units wanted = reader.read(part);
    if (wanted.empty()) return text.substr(where == Where::at_end ? text.size() : 0, 0);
    const Units units = where == Where::at_start ? reader.read(text, wanted.size()) : reader.read(text);
    const auto is_boundary = [&](std::size_t at) {
        return at == 0 || at == units.size() || units[at - 1].begin != units[at].begin;
    };
    const std::optional<std::size_t> first = search(units, wanted, [&](std::size_t begin) {
        const std::size_t end = begin + wanted.size();
        if ((where == Where::at_start && begin != 0) || (where == Where::at_end && end != units.size())) return false;
        return is_boundary(begin) && is_boundary(end);
    });
    if (!first) return std::nullopt;
    return text.substr(units[*first].begin, units[*first + wanted.size() - 1].end - units[*first].begin);
}

}  // namespace lathe::xpath
