// Functions and Operators §8 and §9, but for formatting and parsing.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Value seconds_of(Ticks ticks, const Call& call) {
    constexpr std::size_t tick_digits = 18;
    return exact::of_scaled(ticks % ticks_per_minute, tick_digits, call.env().scratch);
}

Value zone_as_duration(int minutes, const Call& call) {
    return make_duration({0, minutes * ticks_per_minute}, Kind::day_time_duration, call.env().scratch);
}

// A function of a value that gives the empty sequence for the empty sequence.
template <class Contents, auto component>
Value component_of(const Call& call) {
    const Value given = call.value(0);
    if (given.is_empty()) return given;
    if constexpr (std::is_invocable_v<decltype(component), Contents>) {
        return Value::of_integer(static_cast<std::int64_t>(component(unpack<Contents>(given))));
    } else {
        return component(unpack<Contents>(given), call);
    }
}

constexpr auto years = component_of<Duration, +[](Duration length) { return length.months / 12; }>;
constexpr auto months = component_of<Duration, +[](Duration length) { return length.months % 12; }>;
constexpr auto days = component_of<Duration, +[](Duration length) { return length.time / ticks_per_day; }>;
constexpr auto hours = component_of<Duration, +[](Duration length) { return length.time / ticks_per_hour % 24; }>;
constexpr auto minutes = component_of<Duration, +[](Duration length) { return length.time / ticks_per_minute % 60; }>;
constexpr auto seconds =
    component_of<Duration, +[](Duration length, const Call& call) { return seconds_of(length.time, call); }>;

constexpr auto year = component_of<DateTime, +[](DateTime date) { return date.year; }>;
constexpr auto month = component_of<DateTime, +[](DateTime date) { return date.month; }>;
constexpr auto day = component_of<DateTime, +[](DateTime date) { return date.day; }>;
constexpr auto hour = component_of<DateTime, +[](DateTime date) { return date.hour(); }>;
constexpr auto minute = component_of<DateTime, +[](DateTime date) { return date.minute(); }>;
constexpr auto second =
    component_of<DateTime, +[](DateTime date, const Call& call) { return seconds_of(date.time, call); }>;
constexpr auto zone = component_of<DateTime, +[](DateTime date, const Call& call) {
    return date.zone ? zone_as_duration(*date.zone, call) : Value::empty();
}>;

Value date_and_time(const Call& call) {
    const Value date = call.value(0);
    const Value time = call.value(1);
    if (date.is_empty() || time.is_empty()) return Value::empty();
    DateTime both = moment_of(date);
    const DateTime clock = moment_of(time);
    if (both.zone && clock.zone && both.zone != clock.zone)
        raise_error("FORG0008", describe(date) + " and " + describe(time) + " are in different time zones");
    both.time = clock.time;
    if (!both.zone) both.zone = clock.zone;
    return make_moment(both, Kind::date_time, call.env().scratch);
}

std::optional<int> zone_argument(const Call& call) {
    if (call.size() == 1) return call.env().implicit_zone();
    const Value given = call.value(1);
    if (given.is_empty()) return std::nullopt;
    const Ticks offset = duration_of(given).time;
    if (offset % ticks_per_minute != 0 || offset > 14 * ticks_per_hour || offset < -14 * ticks_per_hour)
        raise_error("FODT0003", describe(given) + " is no time zone, which is whole minutes up to 14 hours");
    return static_cast<int>(offset / ticks_per_minute);
}

Value adjust(const Call& call) {
    const Value given = call.value(0);
    const std::optional<int> wanted = zone_argument(call);
    if (given.is_empty()) return given;
    DateTime date = moment_of(given);
    if (date.zone && wanted) date = DateTime::at(date.instant() + *wanted * ticks_per_minute);
    date.zone = wanted;
    return make_moment(date, primitive_of(given.kind()), call.env().scratch);
}

template <Kind kind>
Value current(const Call& call) {
    return make_moment(call.env().now(), kind, call.env().scratch);
}

Value implicit_zone(const Call& call) { return zone_as_duration(call.env().implicit_zone(), call); }

constexpr std::string_view of_duration = "xs:duration? -> xs:integer?";
constexpr std::string_view of_date_time = "xs:dateTime? -> xs:integer?";
constexpr std::string_view of_date = "xs:date? -> xs:integer?";
constexpr std::string_view of_time = "xs:time? -> xs:integer?";

constexpr auto date_rows = std::to_array<LibraryRow>({
    {"years-from-duration", of_duration, years},
    {"months-from-duration", of_duration, months},
    {"days-from-duration", of_duration, days},
    {"hours-from-duration", of_duration, hours},
    {"minutes-from-duration", of_duration, minutes},
    {"seconds-from-duration", "xs:duration? -> xs:decimal?", seconds},
    {"dateTime", "xs:date?, xs:time? -> xs:dateTime?", date_and_time},
    {"year-from-dateTime", of_date_time, year},
    {"month-from-dateTime", of_date_time, month},
    {"day-from-dateTime", of_date_time, day},
    {"hours-from-dateTime", of_date_time, hour},
    {"minutes-from-dateTime", of_date_time, minute},
    {"seconds-from-dateTime", "xs:dateTime? -> xs:decimal?", second},
    {"timezone-from-dateTime", "xs:dateTime? -> xs:dayTimeDuration?", zone},
    {"year-from-date", of_date, year},
    {"month-from-date", of_date, month},
    {"day-from-date", of_date, day},
    {"timezone-from-date", "xs:date? -> xs:dayTimeDuration?", zone},
    {"hours-from-time", of_time, hour},
    {"minutes-from-time", of_time, minute},
    {"seconds-from-time", "xs:time? -> xs:decimal?", second},
    {"timezone-from-time", "xs:time? -> xs:dayTimeDuration?", zone},
    {"adjust-dateTime-to-timezone", "xs:dateTime? | xs:dayTimeDuration? -> xs:dateTime?", adjust},
    {"adjust-date-to-timezone", "xs:date? | xs:dayTimeDuration? -> xs:date?", adjust},
    {"adjust-time-to-timezone", "xs:time? | xs:dayTimeDuration? -> xs:time?", adjust},
    {"current-dateTime", "-> xs:dateTimeStamp", current<Kind::date_time_stamp>, reads_run},
    {"current-date", "-> xs:date", current<Kind::date>, reads_run},
    {"current-time", "-> xs:time", current<Kind::time>, reads_run},
    {"implicit-timezone", "-> xs:dayTimeDuration", implicit_zone, reads_run},
});

}  // namespace

Chapter date_chapter() { return date_rows; }

}  // namespace lathe::xpath
