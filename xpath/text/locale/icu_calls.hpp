// What the users of ICU's locale data have in common.
#pragma once

#include <unicode/locid.h>
#include <unicode/unistr.h>

#include <optional>
#include <string>
#include <string_view>

#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

// Throws std::bad_alloc if ICU lacked memory.
bool has_succeeded(UErrorCode status);

icu::UnicodeString to_icu(std::string_view text);
std::string from_icu(const icu::UnicodeString& text);
inline UDate to_milliseconds(Ticks ticks) {
    constexpr Ticks ticks_per_millisecond = ticks_per_second / 1000;
    const Ticks whole = ticks / ticks_per_millisecond - (ticks % ticks_per_millisecond < 0 ? 1 : 0);
    return static_cast<UDate>(whole);
}

// The language, script and region of a language tag. Nothing if it is malformed or ICU lacks the language, for ICU
// would then go by the system's locale.
std::optional<icu::Locale> find_locale(std::string_view tag);

}  // namespace lathe::xpath
