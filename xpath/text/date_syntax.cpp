#include "xpath/text/date_syntax.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "tree/text/characters.hpp"
#include "tree/text/floating.hpp"

namespace lathe::xpath {
namespace {

constexpr Ticks ticks_per_nanosecond = ticks_per_second / 1'000'000'000;

// Reads from left to right. After a mistake it goes on with harmless values, and finished() tells.
class Reader {
public:
    Reader(std::string_view text, DateSyntax syntax) : rest_(text), syntax_(syntax) {}

    bool follows(DateSyntax syntax) const { return syntax_ == syntax; }
    template <class Result>
    std::optional<Result> finish(const Result& result, bool* too_large) const {
        const bool well_formed = valid_ && rest_.empty();
        if (too_large != nullptr) *too_large = well_formed && !in_range_;
        return well_formed && in_range_ ? std::optional(result) : std::nullopt;
    }
    void require_in_range(bool condition) { in_range_ = in_range_ && condition; }
    std::string_view rest() const { return rest_; }
    void require(bool condition) { valid_ = valid_ && condition; }
    bool accept(std::string_view text) {
        if (!rest_.starts_with(text)) return false;
        rest_.remove_prefix(text.size());
        return true;
    }
    void expect(std::string_view text) { require(accept(text)); }

    std::string_view digits() {
        const std::string_view found(rest_.begin(), std::ranges::find_if_not(rest_, tree::is_digit));
        rest_.remove_prefix(found.size());
        return found;
    }
    Ticks value_of(std::string_view digits, Ticks largest) {
        Ticks value = 0;
        for (const char digit : digits) value = std::min(value * 10 + (digit - '0'), largest + 1);
        require_in_range(value <= largest);
        return value <= largest ? value : 0;
    }
    int two_digits(int least, int largest) {
        const std::string_view found = digits();
        const auto value = static_cast<int>(value_of(found, 99));
        require(found.size() == 2 && value >= least && value <= largest);
        return std::clamp(value, least, largest);
    }

private:
    std::string_view rest_;
    DateSyntax syntax_;
    bool valid_ = true;
    bool in_range_ = true;
};

Ticks fraction_of(std::string_view digits) {
    Ticks fraction = 0;
    Ticks unit = ticks_per_second;
    for (const char digit : digits) fraction += (digit - '0') * (unit /= 10);
    return fraction;
}

// A zone such as -05:00 looks like a month or day up to its colon.
bool accept_separator(Reader& reader) {
    return (reader.rest().size() <= 3 || reader.rest()[3] != ':') && reader.accept("-");
}

void read_time(Reader& reader, DateTime& date) {
    date.parts |= part::time;
    date.time = reader.two_digits(0, reader.follows(DateSyntax::xpath) ? 24 : 23) * ticks_per_hour;
    reader.expect(":");
    date.time += reader.two_digits(0, 59) * ticks_per_minute;
    reader.expect(":");
    date.time += reader.two_digits(0, 59) * ticks_per_second;
    if (reader.accept(".")) {
        const std::string_view fraction = reader.digits();
        reader.require(!fraction.empty());
        date.time += fraction_of(fraction);
    }
    reader.require(date.time <= ticks_per_day);
    if (date.time != ticks_per_day) return;
    if (date.has(part::date)) date = DateTime::at(date.local());
    date.time = 0;
}

void read_month(Reader& reader, DateTime& date) {
    date.parts |= part::month;
    date.month = reader.two_digits(1, 12);
}

void read_day(Reader& reader, DateTime& date) {
    constexpr std::int64_t some_leap_year = 2000;
    date.parts |= part::day;
    date.day = reader.two_digits(1, days_in_month(date.has(part::year) ? date.year : some_leap_year, date.month));
}

void read_from_year(Reader& reader, DateTime& date) {
    const bool negative = reader.accept("-");
    const std::string_view digits = reader.digits();
    const auto year = static_cast<std::int64_t>(reader.value_of(digits, largest_year));
    const bool has_year_zero = reader.follows(DateSyntax::xpath);
    reader.require((has_year_zero || year != 0) &&
                   (digits.size() == 4 || (digits.size() > 4 && digits.front() != '0')));
    date.parts = part::year;
    date.year = negative ? (has_year_zero ? 0 : 1) - year : year;
    if (!accept_separator(reader)) return;
    read_month(reader, date);
    if (!accept_separator(reader)) return;
    read_day(reader, date);
    if (reader.accept("T")) read_time(reader, date);
}

std::optional<int> read_zone(Reader& reader) {
    if (reader.accept("Z")) return 0;
    const bool west = reader.accept("-");
    if (!west && !reader.accept("+")) return std::nullopt;
    int minutes = reader.two_digits(0, 23) * 60;
    reader.expect(":");
    minutes += reader.two_digits(0, 59);
    reader.require(minutes <= 14 * 60 || !reader.follows(DateSyntax::xpath));
    if (minutes == 0 && reader.follows(DateSyntax::libexslt)) return std::nullopt;
    return west ? -minutes : minutes;
}

// Reads a number if `designator` follows it. Only seconds may have a fraction.
std::optional<Ticks> read_component(Reader& reader, std::string_view designator, Ticks unit) {
    // Small enough that the sum of four cannot overflow.
    constexpr Ticks most_ticks = 40'000'000'000'000'000 * Ticks{1000} * ticks_per_second;
    Reader ahead = reader;
    const std::string_view whole = ahead.digits();
    const bool has_point = designator == "S" && ahead.accept(".");
    const std::string_view fraction = has_point ? ahead.digits() : std::string_view{};
    ahead.require(!has_point || !reader.follows(DateSyntax::xpath) || !(whole.empty() || fraction.empty()));
    if ((whole.empty() && fraction.empty()) || !ahead.accept(designator)) return std::nullopt;
    reader = ahead;
    return reader.value_of(whole, unit < ticks_per_second ? 24 * largest_year : most_ticks / unit) * unit +
           fraction_of(fraction);
}

// `ticks` is not negative. No zeros end the fraction.
void append_seconds(Ticks ticks, std::size_t width, std::string& out) {
    append_digits(static_cast<std::int64_t>(ticks / ticks_per_second), width, out);
    if (ticks % ticks_per_second == 0) return;
    out += '.';
    append_digits(static_cast<std::int64_t>(ticks % ticks_per_second), 18, out);
    out.erase(out.find_last_not_of('0') + 1);
}

Ticks round_to_nanoseconds(Ticks ticks) {
    return (ticks + ticks_per_nanosecond / 2) / ticks_per_nanosecond * ticks_per_nanosecond;
}

// Rounding must not carry into the next second, which might be on the next day.
void append_time(const DateTime& date, DateSyntax syntax, std::string& out) {
    append_digits(date.hour(), 2, out);
    out += ':';
    append_digits(date.minute(), 2, out);
    out += ':';
    if (syntax == DateSyntax::xpath) return append_seconds(date.time % ticks_per_minute, 2, out);
    const Ticks fraction = date.time % ticks_per_second;
    const Ticks rounded = std::min(round_to_nanoseconds(fraction), ticks_per_second - ticks_per_nanosecond);
    append_seconds(date.time % ticks_per_minute - fraction + rounded, 2, out);
}

}  // namespace

std::optional<DateTime> parse_date_time(std::string_view text, DateSyntax syntax, bool* too_large) {
    Reader reader(text, syntax);
    DateTime date;
    if (reader.accept("---")) {
        read_day(reader, date);
    } else if (reader.accept("--")) {
        read_month(reader, date);
        if (syntax == DateSyntax::xpath) {
            if (accept_separator(reader)) read_day(reader, date);
        } else {
            reader.expect("-");
            if (!reader.accept("-")) read_day(reader, date);
        }
    } else if (text.size() > 2 && text[2] == ':') {
        read_time(reader, date);
    } else {
        read_from_year(reader, date);
    }
    date.zone = read_zone(reader);
    return reader.finish(date, too_large);
}

std::optional<Duration> parse_duration(std::string_view text, DateSyntax syntax, bool* too_large) {
    Reader reader(text, syntax);
    const int sign = reader.accept("-") ? -1 : 1;
    reader.expect("P");
    Ticks months = read_component(reader, "Y", 12).value_or(0);
    months += read_component(reader, "M", 1).value_or(0);
    Ticks time = read_component(reader, "D", ticks_per_day).value_or(0);
    if (reader.accept("T")) {
        time += read_component(reader, "H", ticks_per_hour).value_or(0);
        time += read_component(reader, "M", ticks_per_minute).value_or(0);
        time += read_component(reader, "S", ticks_per_second).value_or(0);
    }
    reader.require(!text.ends_with('P') && !text.ends_with('T'));
    const Duration duration{sign * static_cast<std::int64_t>(months), sign * time};
    reader.require_in_range(is_valid(duration));
    return reader.finish(duration, too_large);
}

void append_digits(std::int64_t number, std::size_t width, std::string& out) {
    const std::string digits = std::to_string(number);
    out.append(width - std::min(width, digits.size()), '0').append(digits);
}

void append_offset(int minutes, std::string_view separator, std::string& out) {
    out += minutes < 0 ? '-' : '+';
    append_digits(std::abs(minutes) / 60, 2, out);
    out += separator;
    append_digits(std::abs(minutes) % 60, 2, out);
}

std::string to_string(const DateTime& date, DateSyntax syntax) {
    std::string text;
    if (date.has(part::year)) {
        const std::int64_t year = syntax == DateSyntax::xpath ? date.year : date.written_year();
        if (year < 0) text += '-';
        append_digits(std::abs(year), 4, text);
    } else if (date.parts != part::time) {
        text += date.has(part::month) ? "-" : "--";
    }
    if (date.has(part::month)) append_digits(date.month, 2, text += '-');
    if (date.has(part::day)) append_digits(date.day, 2, text += '-');
    if (date.parts == part::month && syntax != DateSyntax::xpath) text += "--";
    if (date.has(part::day | part::time)) text += 'T';
    if (date.has(part::time)) append_time(date, syntax, text);
    if (date.zone == 0) return text += 'Z';
    if (date.zone) append_offset(*date.zone, ":", text);
    return text;
}

std::string to_string(const Duration& duration, DateSyntax syntax) {
    const std::int64_t months = std::abs(duration.months);
    const Ticks exact = duration.time < 0 ? -duration.time : duration.time;
    const Ticks time = syntax == DateSyntax::xpath ? exact : round_to_nanoseconds(exact);
    if (months == 0 && time == 0) return syntax == DateSyntax::xpath ? "PT0S" : "P0D";
    std::string text = duration.months < 0 || duration.time < 0 ? "-P" : "P";
    const auto append = [&](Ticks count, char designator) {
        if (count != 0) text.append(std::to_string(static_cast<std::int64_t>(count))) += designator;
    };
    append(months / 12, 'Y');
    append(months % 12, 'M');
    append(time / ticks_per_day, 'D');
    if (time % ticks_per_day != 0) text += 'T';
    append(time / ticks_per_hour % 24, 'H');
    append(time / ticks_per_minute % 60, 'M');
    if (time % ticks_per_minute != 0) {
        append_seconds(time % ticks_per_minute, 1, text);
        text += 'S';
    }
    return text;
}

double to_seconds(Ticks ticks) {
    const Ticks whole = ticks / ticks_per_second;
    auto seconds = static_cast<double>(whole);
    if (ticks % ticks_per_second == 0 || std::abs(seconds) >= 0x1p53) return seconds;
    std::string digits = ticks < 0 ? "-" : "";
    append_seconds(ticks < 0 ? -ticks : ticks, 1, digits);
    tree::read_floating(digits.data(), digits.data() + digits.size(), seconds);
    return seconds;
}

std::optional<Duration> duration_of_seconds(double seconds) {
    std::array<char, 400> digits;
    char* end =
        std::to_chars(digits.data(), digits.data() + digits.size(), std::abs(seconds), std::chars_format::fixed).ptr;
    return parse_duration(std::string(seconds < 0 ? "-PT" : "PT").append(digits.data(), end) += 'S');
}

}  // namespace lathe::xpath
