// Reading and writing dates, times and durations as XML Schema 1.0 spells them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lib/exslt/calendar.hpp"

namespace lathe::exslt {

// With `zero_offset_is_no_zone`, +00:00 is read as libexslt reads it.
std::optional<DateTime> parse_date_time(std::string_view text, bool zero_offset_is_no_zone);
std::optional<Duration> parse_duration(std::string_view text);

// Seconds are written to the nearest nanosecond.
std::string to_string(const DateTime& date);
std::string to_string(const Duration& duration);
// With leading zeros.
void append_digits(std::int64_t number, std::size_t width, std::string& out);
// Such as +01:00.
void append_offset(int minutes, std::string_view separator, std::string& out);

// These go by way of decimal digits, so that 1.14 seconds is the number that XPath writes as 1.14.
double to_seconds(Ticks ticks);
std::optional<Duration> duration_of_seconds(double seconds);

}  // namespace lathe::exslt
