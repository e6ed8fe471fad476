// EXSLT's Dates and Times module. An argument that is not a date of a fitting type gives NaN or the empty string.
#include <array>
#include <functional>

#include "lib/exslt/date_pattern.hpp"
#include "lib/exslt/modules.hpp"
#include "xpath/text/date_syntax.hpp"

namespace lathe::exslt {
namespace {

using namespace xpath;

constexpr std::string_view dates_uri = "http://exslt.org/dates-and-times";

// The same throughout a run, in whole seconds.
DateTime now(const Call& call) {
    DateTime date = call.env().now([&](std::string_view message) {
        if (!call.env().departures.tolerate_errors) call.site.fail(std::string(message) + " (--compat tolerates this)");
        call.warn(message);
    });
    date.time -= date.time % ticks_per_second;
    if (date.zone == 0 && follows_libexslt(call.env())) date.zone.reset();
    return date;
}

std::optional<DateTime> date_argument(const Call& call, std::size_t index, Parts needed) {
    const std::optional<DateTime> date =
        index < call.size() ? parse_date_time(call.string(index),
                                              follows_libexslt(call.env()) ? DateSyntax::libexslt : DateSyntax::exslt)
                            : now(call);
    return date && date->has(needed) ? date : std::nullopt;
}

template <class Result>
Value date_text(const Call& call, const std::optional<Result>& result) {
    return Value::of_string(result ? call.env().scratch.copy(to_string(*result)) : std::string_view{});
}

// libexslt writes a zone on every dateTime.
Value written_date(const Call& call, std::optional<DateTime> date) {
    if (date && date->has(part::date | part::time) && follows_libexslt(call.env())) date->zone = date->zone.value_or(0);
    return date_text(call, date);
}

Value date_time(const Call& call) { return written_date(call, date_argument(call, 0, part::date)); }

template <Parts parts>
Value only(const Call& call) {
    std::optional<DateTime> date = date_argument(call, 0, parts);
    if (date) date->parts = parts;
    return date_text(call, date);
}

template <Parts needed, auto member>
Value component(const Call& call) {
    const std::optional<DateTime> date = date_argument(call, 0, needed);
    return Value::of_number(date ? static_cast<double>(std::invoke(member, *date)) : xpath::not_a_number);
}

double second_of(const DateTime& date) { return to_seconds(date.time % ticks_per_minute); }

constexpr std::size_t abbreviated = 3;
constexpr std::size_t in_full = std::string_view::npos;

template <std::size_t length>
Value month_name(const Call& call) {
    const std::optional<DateTime> date = date_argument(call, 0, part::month);
    return Value::of_string(date ? month_names[static_cast<std::size_t>(date->month - 1)].substr(0, length) : "");
}

template <std::size_t length>
Value day_name(const Call& call) {
    const std::optional<DateTime> date = date_argument(call, 0, part::date);
    return Value::of_string(date ? day_names[static_cast<std::size_t>(date->day_in_week() - 1)].substr(0, length) : "");
}

Value leap_year(const Call& call) {
    const std::optional<DateTime> date = date_argument(call, 0, part::year);
    return date ? Value::of_boolean(is_leap_year(date->year)) : Value::of_number(xpath::not_a_number);
}

// The parts down to the last one that does not have its least value.
Parts significant_parts(const DateTime& date) {
    if (date.time != 0) return part::date | part::time;
    if (date.day != 1) return part::date;
    return date.month != 1 ? part::year | part::month : part::year;
}

// Schema's sum has the type of the start. libexslt's has a more specific one where that saves something.
Value add_to_date(const Call& call) {
    const std::optional<DateTime> start = date_argument(call, 0, part::year);
    const std::optional<Duration> duration = parse_duration(call.string(1));
    std::optional<DateTime> end = start && duration ? add(*start, *duration) : std::nullopt;
    if (end) end->parts = start->parts | (follows_libexslt(call.env()) ? significant_parts(*end) : 0);
    return written_date(call, end);
}

std::optional<Duration> plus(const std::optional<Duration>& left, const std::optional<Duration>& right) {
    if (!left || !right) return std::nullopt;
    const Duration total{left->months + right->months, left->time + right->time};
    return is_valid(total) ? std::optional(total) : std::nullopt;
}

Value add_duration(const Call& call) {
    const std::optional<Duration> first = parse_duration(call.string(0));
    return date_text(call, plus(first, parse_duration(call.string(1))));
}

Value sum_durations(const Call& call) {
    const Nodes nodes = call.nodes(0);
    std::optional<Duration> total = nodes.empty() ? std::nullopt : std::optional(Duration{});
    for (const Node node : nodes) total = plus(total, parse_duration(call.env().string_value(node)));
    return date_text(call, total);
}

// Both are first cut down to the less specific of their types.
Duration between(DateTime start, DateTime end) {
    const Parts shared = start.parts & end.parts;
    if ((shared & part::month) == 0) start.month = end.month;
    if ((shared & part::day) == 0) return {.months = (end.year - start.year) * 12 + end.month - start.month};
    if ((shared & part::time) == 0) start.time = end.time;
    return {.time = end.instant() - start.instant()};
}

Value difference(const Call& call) {
    const std::optional<DateTime> start = date_argument(call, 0, part::year);
    const std::optional<DateTime> end = date_argument(call, 1, part::year);
    return date_text(call, start && end ? std::optional(between(*start, *end)) : std::nullopt);
}

Value seconds(const Call& call) {
    if (call.size() == 0) return Value::of_number(to_seconds(now(call).instant()));
    const std::string_view text = call.string(0);
    if (const std::optional<Duration> duration = parse_duration(text)) {
        return Value::of_number(duration->months == 0 ? to_seconds(duration->time) : xpath::not_a_number);
    }
    const std::optional<DateTime> date = parse_date_time(text, DateSyntax::exslt);
    return Value::of_number(date && date->has(part::year) ? to_seconds(date->instant()) : xpath::not_a_number);
}

Value duration(const Call& call) {
    return date_text(call, duration_of_seconds(call.size() > 0 ? call.number(0) : seconds(call).number()));
}

Value format(const Call& call) {
    const std::optional<DateTime> date = parse_date_time(call.string(0), DateSyntax::exslt);
    const std::string_view pattern = call.string(1);
    return Value::of_string(date ? call.env().scratch.copy(format_date(*date, pattern)) : std::string_view{});
}

Value parse_with_pattern(const Call& call) {
    const std::string_view text = call.string(0);
    return date_text(call, parse_date(text, call.string(1), [&] { return now(call).year; }));
}

// Reading the clock fails if SOURCE_DATE_EPOCH is malformed.
constexpr xpath::Properties reads_clock = property::reads_run | property::may_fail;

// For a function of one date, which is the current one by default.
constexpr Function of_date(std::string_view local, Type result, Value (*call)(const Call&)) {
    return {dates_uri, local, "?s", result, call, reads_clock};
}

constexpr std::array dates_functions{
    Function{dates_uri, "add", "ss", Type::string, add_to_date},
    Function{dates_uri, "add-duration", "ss", Type::string, add_duration},
    of_date("date", Type::string, only<part::date>),
    Function{dates_uri, "date-time", "", Type::string, date_time, reads_clock},
    of_date("day-abbreviation", Type::string, day_name<abbreviated>),
    of_date("day-in-month", Type::number, component<part::day, &DateTime::day>),
    of_date("day-in-week", Type::number, component<part::date, &DateTime::day_in_week>),
    of_date("day-in-year", Type::number, component<part::date, &DateTime::day_in_year>),
    of_date("day-name", Type::string, day_name<in_full>),
    of_date("day-of-week-in-month", Type::number, component<part::date, &DateTime::day_of_week_in_month>),
    Function{dates_uri, "difference", "ss", Type::string, difference},
    Function{dates_uri, "duration", "?n", Type::string, duration, reads_clock},
    Function{dates_uri, "format-date", "ss", Type::string, format, property::may_fail},
    of_date("hour-in-day", Type::number, component<part::time, &DateTime::hour>),
    of_date("leap-year", Type::unknown, leap_year),
    of_date("minute-in-hour", Type::number, component<part::time, &DateTime::minute>),
    of_date("month-abbreviation", Type::string, month_name<abbreviated>),
    of_date("month-in-year", Type::number, component<part::month, &DateTime::month>),
    of_date("month-name", Type::string, month_name<in_full>),
    Function{dates_uri, "parse-date", "ss", Type::string, parse_with_pattern, reads_clock},
    of_date("second-in-minute", Type::number, component<part::time, second_of>),
    of_date("seconds", Type::number, seconds),
    Function{dates_uri, "sum", "N", Type::string, sum_durations},
    of_date("time", Type::string, only<part::time>),
    of_date("week-in-month", Type::number, component<part::date, &DateTime::week_in_month>),
    of_date("week-in-year", Type::number, component<part::date, &DateTime::week_in_year>),
    of_date("year", Type::number, component<part::year, &DateTime::written_year>),
};

}  // namespace

Module dates_module() { return dates_functions; }

}  // namespace lathe::exslt
