#include "xpath/text/locale/icu_calls.hpp"

#include <unicode/localebuilder.h>

#include <new>

namespace lathe::xpath {

bool has_succeeded(UErrorCode status) {
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    return status <= U_ZERO_ERROR;
}

icu::UnicodeString to_icu(std::string_view text) {
    return icu::UnicodeString::fromUTF8({text.data(), static_cast<std::int32_t>(text.size())});
}

std::string from_icu(const icu::UnicodeString& text) {
    std::string bytes;
    text.toUTF8String(bytes);
    return bytes;
}

std::optional<icu::Locale> find_locale(std::string_view tag) {
    constexpr std::size_t longest_tag = 100;
    if (tag.size() > longest_tag) return std::nullopt;
    UErrorCode status = U_ZERO_ERROR;
    const icu::Locale whole = icu::Locale::forLanguageTag(std::string(tag), status);
    icu::Locale locale = icu::LocaleBuilder()
                             .setLanguage(whole.getLanguage())
                             .setScript(whole.getScript())
                             .setRegion(whole.getCountry())
                             .build(status);
    if (!has_succeeded(status)) return std::nullopt;
    for (std::int32_t at = uloc_countAvailable(); at-- > 0;) {
        if (std::string_view(uloc_getAvailable(at)) == locale.getLanguage()) return locale;
    }
    return std::nullopt;
}

}  // namespace lathe::xpath
