#include "xpath/text/collator.hpp"

#include <unicode/ucol.h>
#include <unicode/uloc.h>
#include <unicode/ustring.h>

#include <array>
#include <locale>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include "lathe/error.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/text/locale/icu_calls.hpp"

namespace lathe::xpath {
namespace {

void check(UErrorCode status) {
    if (!has_succeeded(status))
        throw Error(ErrorCode::evaluation, std::string("cannot collate: ") + u_errorName(status));
}

// A run keeps a collator for each language that its stylesheet computes.
std::shared_ptr<const tree::MemoryCharge> charge_for(std::string_view lang) {
    constexpr std::size_t usual_size = 2048;
    return std::make_shared<const tree::MemoryCharge>(usual_size + lang.size());
}

UCollator* open_collator(std::string_view lang) {
    std::array<char, ULOC_FULLNAME_CAPACITY> locale{};
    UErrorCode status = U_ZERO_ERROR;
    uloc_forLanguageTag(std::string(lang).c_str(), locale.data(), ULOC_FULLNAME_CAPACITY - 1, nullptr, &status);
    UCollator* collator = ucol_open(locale.data(), &status);
    if (collator != nullptr) return collator;
    status = U_ZERO_ERROR;
    collator = ucol_open("", &status);
    check(status);
    return collator;
}

// Letters only, or else nothing: a locale's name is also a path.
std::string in_case(std::string_view letters, bool upper) {
    std::string result;
    for (const char c : letters) {
        const int place = (c | 0x20) - 'a';
        if (place < 0 || place > 'z' - 'a') return {};
        result += static_cast<char>((upper ? 'A' : 'a') + place);
    }
    return result;
}

std::string likely_region(const std::string& language) {
    std::array<char, ULOC_FULLNAME_CAPACITY> locale{};
    std::array<char, ULOC_COUNTRY_CAPACITY + 1> region{};
    UErrorCode status = U_ZERO_ERROR;
    uloc_addLikelySubtags(language.c_str(), locale.data(), ULOC_FULLNAME_CAPACITY - 1, &status);
    uloc_getCountry(locale.data(), region.data(), ULOC_COUNTRY_CAPACITY, &status);
    return region.data();
}

// For `ll` or `ll-RR`, best first. The language's own country stands in for a region that is missing.
std::vector<std::string> system_locale_names(std::string_view lang) {
    const std::size_t dash = lang.find('-');
    const std::string language = in_case(lang.substr(0, dash), false);
    const std::string region = dash == std::string_view::npos ? "" : in_case(lang.substr(dash + 1), true);
    if (language.empty() || (dash != std::string_view::npos && region.empty())) return {};
    std::vector<std::string> names;
    if (!region.empty()) names.push_back(language + "_" + region);
    names.push_back(language);
    if (language.size() == 2) {
        names.push_back(language + "_" + in_case(language, true));
        names.push_back(language + "_" + likely_region(language));
    }
    return names;
}

}  // namespace

struct Collator::SystemLocale {
    std::locale locale;
};

std::optional<Collator> Collator::of_system(std::string_view lang) {
    for (const std::string& name : system_locale_names(lang)) {
        try {
            const std::locale locale(std::locale::classic(), new std::collate_byname<char>(name + ".utf8"));
            return Collator(std::make_shared<const SystemLocale>(locale), charge_for(lang));
        } catch (const std::runtime_error&) {
            continue;  // It is not installed.
        }
    }
    return std::nullopt;
}

Collator::Collator(std::string_view lang, CaseOrder case_order)
    : collator_(open_collator(lang), ucol_close), charge_(charge_for(lang)) {
    if (case_order == CaseOrder::unspecified) return;
    UErrorCode status = U_ZERO_ERROR;
    ucol_setAttribute(collator_.get(), UCOL_CASE_FIRST,
                      case_order == CaseOrder::upper_first ? UCOL_UPPER_FIRST : UCOL_LOWER_FIRST, &status);
    check(status);
}

Collator Collator::with_rules(std::string_view lang, std::u16string_view rules) {
    constexpr std::int32_t longest_rules = 4096;
    constexpr std::size_t usual_size = std::size_t{128} << 10;
    Collator result(lang, CaseOrder::unspecified);
    std::int32_t size = 0;
    const UChar* const own = ucol_getRules(result.handle(), &size);
    if (size > longest_rules) return result;
    tree::Budget::check();
    result.charge_ = std::make_shared<const tree::MemoryCharge>(usual_size);
    const std::u16string all = std::u16string(own, static_cast<std::size_t>(size)) + u'\n' + std::u16string(rules);
    UErrorCode status = U_ZERO_ERROR;
    result.collator_.reset(ucol_openRules(all.c_str(), -1, UCOL_DEFAULT, UCOL_DEFAULT_STRENGTH, nullptr, &status),
                           ucol_close);
    check(status);
    return result;
}

// ICU counts in 32 bits, and a key may be dozens of times as long as its text.
void Collator::check_size(std::string_view text) {
    constexpr std::size_t longest_text = std::size_t{16} << 20;
    if (text.size() <= longest_text) return;
    throw Error(ErrorCode::limit_exceeded,
                "a text to be collated by language or case is longer than 16 MiB; shorten it with substring()");
}

void Collator::append_key(std::string_view text, tree::TextBuffer& out) const {
    check_size(text);
    if (locale_) {
        const auto& order = std::use_facet<std::collate<char>>(locale_->locale);
        return out.append(order.transform(text.data(), text.data() + text.size()));
    }
    std::array<UChar, 256> short_units;
    tree::Buffer<UChar> long_units;
    UChar* const units = text.size() <= short_units.size() ? short_units.data() : long_units.spare(text.size());
    const auto size = static_cast<std::int32_t>(text.size());
    std::int32_t length = 0;
    UErrorCode status = U_ZERO_ERROR;
    u_strFromUTF8WithSub(units, size, &length, text.data(), size, 0xFFFD, nullptr, &status);
    check(status);
    for (std::int32_t room = (2 * length) + 16;;) {
        auto* const key = reinterpret_cast<std::uint8_t*>(out.spare(static_cast<std::size_t>(room)));
        const std::int32_t needed = ucol_getSortKey(collator_.get(), units, length, key, room);
        if (needed == 0) throw std::bad_alloc();
        if (needed <= room) {
            out.commit(static_cast<std::size_t>(needed - 1));  // Without the terminator.
            return;
        }
        room = needed;
    }
}

}  // namespace lathe::xpath
