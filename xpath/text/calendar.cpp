#include "xpath/text/calendar.hpp"

#include <algorithm>

namespace lathe::xpath {
namespace {

template <class Integer>
Integer floor_divide(Integer dividend, Integer divisor) {
    return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

std::int64_t floor_remainder(std::int64_t dividend, std::int64_t divisor) {
    return dividend - floor_divide(dividend, divisor) * divisor;
}

// From 1970-01-01 to the first of January.
std::int64_t days_before_year(std::int64_t year) {
    const auto leap_days_through = [](std::int64_t last) {
        return floor_divide<std::int64_t>(last, 4) - floor_divide<std::int64_t>(last, 100) +
               floor_divide<std::int64_t>(last, 400);
    };
    return (year - 1970) * 365 + leap_days_through(year - 1) - leap_days_through(1969);
}

std::int64_t days_since_epoch(const DateTime& date) { return days_before_year(date.year) + date.day_in_year() - 1; }

// The epoch was a Thursday.
int days_since_monday(std::int64_t days) { return static_cast<int>(floor_remainder(days + 3, 7)); }

}  // namespace

bool is_leap_year(std::int64_t year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

int days_in_month(std::int64_t year, int month) {
    if (month == 2) return is_leap_year(year) ? 29 : 28;
    return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

DateTime DateTime::at(Ticks local) {
    constexpr std::int64_t days_per_400_years = 146'097;
    const auto days = static_cast<std::int64_t>(floor_divide(local, ticks_per_day));
    DateTime date{.parts = part::date | part::time, .time = local - days * ticks_per_day};
    // The mean length of a year gives an estimate that is off by one at most.
    date.year = 1970 + floor_divide(days * 400, days_per_400_years) + 1;
    while (days_before_year(date.year) > days) --date.year;
    date.day = static_cast<int>(days - days_before_year(date.year)) + 1;
    for (; date.day > days_in_month(date.year, date.month); ++date.month)
        date.day -= days_in_month(date.year, date.month);
    return date;
}

Ticks DateTime::local() const { return days_since_epoch(*this) * ticks_per_day + time; }

int DateTime::day_in_year() const {
    int days = day;
    for (int earlier = 1; earlier < month; ++earlier) days += days_in_month(year, earlier);
    return days;
}

int DateTime::day_in_week() const { return (days_since_monday(days_since_epoch(*this)) + 1) % 7 + 1; }

int DateTime::week_in_year() const {
    const std::int64_t days = days_since_epoch(*this);
    const DateTime thursday = at((days - days_since_monday(days) + 3) * ticks_per_day);
    return (thursday.day_in_year() + 6) / 7;
}

int DateTime::week_in_month() const { return (day + days_since_monday(days_since_epoch(*this) - day + 1) + 6) / 7; }

bool is_valid(const Duration& duration) {
    constexpr std::int64_t most_months = 24 * (largest_year + 1);
    constexpr Ticks most_ticks = most_months * 31 * ticks_per_day;
    return (duration.months >= 0 && duration.time >= 0 && duration.months <= most_months &&
            duration.time <= most_ticks) ||
           (duration.months <= 0 && duration.time <= 0 && duration.months >= -most_months &&
            duration.time >= -most_ticks);
}

std::optional<DateTime> add(const DateTime& start, const Duration& duration) {
    const auto is_in_range = [](const DateTime& date) {
        return date.year > -largest_year && date.year <= largest_year;
    };
    const std::int64_t months = start.year * 12 + start.month - 1 + duration.months;
    DateTime moved = start;
    moved.year = floor_divide<std::int64_t>(months, 12);
    moved.month = static_cast<int>(floor_remainder(months, 12)) + 1;
    moved.day = std::min(start.day, days_in_month(moved.year, moved.month));
    if (!is_in_range(moved)) return std::nullopt;
    DateTime end = DateTime::at(moved.local() + duration.time);
    end.zone = start.zone;
    return is_in_range(end) ? std::optional(end) : std::nullopt;
}

}  // namespace lathe::xpath
