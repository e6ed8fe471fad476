// Reading and writing dates, times and durations as XML Schema spells them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

enum class DateSyntax : std::uint8_t {
    exslt,     // XML Schema 1.0's first edition: no year 0, and a month is --05--. Seconds are rounded to nanoseconds.
    libexslt,  // The same, but +00:00 is read as no zone.
    xpath,     // XML Schema 1.1.
};

// `too_large` is set if a number's size is all that is wrong with the text.
std::optional<DateTime> parse_date_time(std::string_view text, DateSyntax syntax, bool* too_large = nullptr);
std::optional<Duration> parse_duration(std::string_view text, DateSyntax syntax = DateSyntax::exslt,
                                       bool* too_large = nullptr);

std::string to_string(const DateTime& date, DateSyntax syntax = DateSyntax::exslt);
std::string to_string(const Duration& duration, DateSyntax syntax = DateSyntax::exslt);
// With leading zeros.
void append_digits(std::int64_t number, std::size_t width, std::string& out);
// Such as +01:00.
void append_offset(int minutes, std::string_view separator, std::string& out);

// These go by way of decimal digits, so that 1.14 seconds is the number that XPath writes as 1.14.
double to_seconds(Ticks ticks);
std::optional<Duration> duration_of_seconds(double seconds);

}  // namespace lathe::xpath
