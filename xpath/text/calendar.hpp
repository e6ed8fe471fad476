// The dates, times and durations of XML Schema, in the proleptic Gregorian calendar.
//
// Time is counted in whole ticks, so arithmetic is exact. Years and durations are bounded so that no sum of two
// overflows; what lies beyond is treated as invalid. <chrono>'s calendar ends with the year 32767.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace lathe::xpath {

using Ticks = __int128_t;
inline constexpr Ticks ticks_per_second = 1'000'000'000'000'000'000;
inline constexpr Ticks ticks_per_minute = 60 * ticks_per_second;
inline constexpr Ticks ticks_per_hour = 60 * ticks_per_minute;
inline constexpr Ticks ticks_per_day = 24 * ticks_per_hour;
inline constexpr std::int64_t largest_year = 999'999'999'999;

inline constexpr std::array<std::string_view, 12> month_names{"January",   "February", "March",    "April",
                                                              "May",       "June",     "July",     "August",
                                                              "September", "October",  "November", "December"};
inline constexpr std::array<std::string_view, 7> day_names{"Sunday",   "Monday", "Tuesday", "Wednesday",
                                                           "Thursday", "Friday", "Saturday"};

// Which components a value has, and so which of Schema's eight types it is.
using Parts = unsigned;
namespace part {
inline constexpr Parts time = 1;
inline constexpr Parts day = 2;
inline constexpr Parts month = 4;
inline constexpr Parts year = 8;
inline constexpr Parts date = year | month | day;
}  // namespace part

// Components that `parts` lacks have their least values.
struct DateTime {
    Parts parts = 0;
    std::int64_t year = 1;  // Astronomical: 0 is 1 BC, which Schema 1.0 writes as -0001.
    int month = 1;
    int day = 1;
    Ticks time = 0;             // Since midnight.
    std::optional<int> zone{};  // Minutes east of Greenwich.

    // From ticks since 1970-01-01T00:00:00.
    static DateTime at(Ticks local);
    Ticks local() const;
    Ticks instant(int implicit_zone = 0) const { return local() - zone.value_or(implicit_zone) * ticks_per_minute; }

    bool has(Parts wanted) const { return (parts & wanted) == wanted; }
    std::int64_t written_year() const { return year > 0 ? year : year - 1; }
    int hour() const { return static_cast<int>(time / ticks_per_hour); }
    int minute() const { return static_cast<int>(time / ticks_per_minute % 60); }
    int day_in_year() const;
    // Sunday is 1.
    int day_in_week() const;
    int day_of_week_in_month() const { return (day + 6) / 7; }
    // Weeks begin on Monday. A year's first week holds its first Thursday (ISO 8601), and a month's its first day.
    int week_in_year() const;
    int week_in_month() const;
};

struct Duration {
    std::int64_t months = 0;
    Ticks time = 0;
};

bool is_leap_year(std::int64_t year);
int days_in_month(std::int64_t year, int month);

// Whether it is within the bounds, and has one sign as Schema's syntax demands.
bool is_valid(const Duration& duration);
// XML Schema Part 2, Appendix E. The result has every part, and the zone of `start`.
std::optional<DateTime> add(const DateTime& start, const Duration& duration);

}  // namespace lathe::xpath
