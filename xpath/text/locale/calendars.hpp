// The calendars that a date can be shown in (Functions and Operators §9.8.4.8). ICU converts to all but the Gregorian.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

struct Calendar {
    std::string_view designator;
    std::string_view name{};  // Empty if it is not supported.
    const char* icu_type = "gregorian";
};

// Gregorian, with the year numbers of XML Schema.
inline constexpr Calendar default_calendar{{}, "Gregorian"};
// Stands for any name in a namespace.
inline constexpr Calendar foreign_calendar{};
// Null unless the Recommendation lists the designator.
const Calendar* find_calendar(std::string_view designator);

struct CalendarDate {
    const Calendar* calendar;
    int era;            // ICU's number for it.
    std::int64_t year;  // Of the era.
    int month;
    int month_name;  // Its place in ICU's list.
    int day;
    int day_in_year;
};

struct DateName {
    // Some languages decline a month's name that goes with a day.
    enum class Field : std::uint8_t { month, month_alone, day, half_day, era };

    Field field;
    int index;  // From 0: January, Sunday, the morning, BC.
    const Calendar* calendar;
};

// One thread uses it.
class CalendarConverter {
public:
    CalendarConverter();
    CalendarConverter(const CalendarConverter&) = delete;
    CalendarConverter& operator=(const CalendarConverter&) = delete;
    ~CalendarConverter();

    // The result is in the calendar AD if `calendar` is not supported or does not reach to the date.
    CalendarDate convert(const DateTime& date, const Calendar& calendar);

private:
    struct Latest;
    std::unique_ptr<Latest> latest_;
};

}  // namespace lathe::xpath
