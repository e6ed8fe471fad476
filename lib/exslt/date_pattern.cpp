#include "lib/exslt/date_pattern.hpp"

#include <algorithm>
#include <span>
#include <vector>

#include "lathe/error.hpp"
#include "lib/exslt/modules.hpp"
#include "xpath/text/date_scanner.hpp"
#include "xpath/text/date_syntax.hpp"
#include "xpath/text/pictures/format_limit.hpp"

namespace lathe::exslt {
namespace {

using namespace xpath;

constexpr std::string_view letters = "GyMdDFwWEaHkKhmsSzZ";
constexpr std::array<std::string_view, 2> era_names{"BC", "AD"};
constexpr std::array<std::string_view, 2> half_day_names{"AM", "PM"};
constexpr Ticks ticks_per_millisecond = ticks_per_second / 1000;

// A run of one letter, or literal text.
struct Field {
    char letter;  // 0 for literal text.
    std::string_view text;

    std::span<const std::string_view> names() const {
        if (letter == 'G') return era_names;
        if (letter == 'a') return half_day_names;
        if (letter == 'E') return day_names;
        return letter == 'M' && text.size() >= 3 ? month_names : std::span<const std::string_view>{};
    }
    bool is_zone() const { return letter == 'z' || letter == 'Z'; }
    bool is_number() const { return letter != 0 && !is_zone() && names().empty(); }
};

std::vector<Field> split_pattern(std::string_view pattern) {
    const auto fail = [&](const std::string& problem) {
        throw Error(ErrorCode::evaluation, "the date pattern \"" + std::string(pattern) + "\" " + problem);
    };
    check_format_size(pattern, "the date pattern");
    std::vector<Field> fields;
    bool quoted = false;
    for (std::string_view rest = pattern; !rest.empty();) {
        const char c = rest.front();
        std::size_t size = 1;
        if (rest.starts_with("''")) {
            fields.push_back({0, "'"});
            size = 2;
        } else if (c == '\'') {
            quoted = !quoted;
        } else if (quoted || (c | 0x20) < 'a' || (c | 0x20) > 'z') {
            fields.push_back({0, rest.substr(0, 1)});
        } else {
            if (!is_among(c, letters)) fail(std::string("has the unknown letter ") + c + "; put text in single quotes");
            size = std::min(rest.find_first_not_of(c), rest.size());
            fields.push_back({c, rest.substr(0, size)});
        }
        rest.remove_prefix(size);
    }
    if (quoted) fail("has a quote that is not closed");
    return fields;
}

Parts parts_needed(char letter) {
    if (is_among(letter, "Gy")) return part::year;
    if (letter == 'M') return part::month;
    if (is_among(letter, "dF")) return part::day;
    return is_among(letter, "DwWE") ? part::date : part::time;
}

// Names count from 1.
std::int64_t value_of(char letter, const DateTime& date) {
    switch (letter) {
    case 'G': return date.year > 0 ? 2 : 1;
    case 'y': return std::abs(date.written_year());
    case 'M': return date.month;
    case 'd': return date.day;
    case 'D': return date.day_in_year();
    case 'F': return date.day_of_week_in_month();
    case 'w': return date.week_in_year();
    case 'W': return date.week_in_month();
    case 'E': return date.day_in_week();
    case 'a': return date.hour() / 12 + 1;
    case 'H': return date.hour();
    case 'k': return (date.hour() + 23) % 24 + 1;
    case 'K': return date.hour() % 12;
    case 'h': return (date.hour() + 11) % 12 + 1;
    case 'm': return date.minute();
    case 's': return static_cast<std::int64_t>(date.time / ticks_per_second % 60);
    default: return static_cast<std::int64_t>(date.time / ticks_per_millisecond % 1000);
    }
}

void append_zone(char letter, int minutes, std::string& out) {
    if (letter == 'z') out += "GMT";
    if (letter == 'Z' || minutes != 0) append_offset(minutes, letter == 'z' ? ":" : "", out);
}

void append_field(const Field& field, const DateTime& date, std::string& out) {
    const std::int64_t value = value_of(field.letter, date);
    if (field.is_number()) {
        append_digits(field.text == "yy" ? value % 100 : value, field.text.size(), out);
    } else {
        const std::string_view name = field.names()[static_cast<std::size_t>(value - 1)];
        out += field.text.size() < 4 ? name.substr(0, 3) : name;
    }
}

// Collects the value of each letter from a text, and then finds the date that has those values.
class DateReader : DateScanner {
public:
    DateReader(std::string_view text, tree::FunctionRef<std::int64_t()> this_year)
        : DateScanner(text), this_year_(this_year) {}

    // A number that another follows at once has as many digits as its field has letters.
    bool read(const Field& field, bool number_follows) {
        if (field.letter == 0) return accept(field.text);
        if (field.is_zone()) return read_zone();
        const std::size_t size_before = rest().size();
        const std::size_t most_digits = std::min<std::size_t>(number_follows ? field.text.size() : 12, 12);
        std::optional<std::int64_t> value = field.is_number() ? read_number(most_digits) : read_name(field.names());
        if (value && field.letter == 'y' && field.text.size() <= 2 && size_before - rest().size() == 2) {
            const std::int64_t earliest = this_year_() - 80;
            value = earliest + (*value + 100 - earliest % 100) % 100;
        }
        values_[letters.find(field.letter)] = value;
        return value.has_value();
    }

    std::optional<DateTime> finish() const {
        DateTime date{.parts = parts(), .zone = zone_};
        const bool valid = rest().empty() && date.parts != 0 && find_day(date) && find_time(date);
        return valid ? std::optional(date) : std::nullopt;
    }

private:
    std::optional<std::int64_t> given(char letter) const { return values_[letters.find(letter)]; }
    bool any_given(std::string_view some) const {
        return std::ranges::any_of(some, [&](char letter) { return given(letter).has_value(); });
    }
    bool agrees(const DateTime& date, std::string_view some) const {
        return std::ranges::all_of(
            some, [&](char letter) { return !given(letter) || given(letter) == value_of(letter, date); });
    }

    // GMT, UTC or Z; an offset with or without them; or one of the North American names of RFC 822.
    bool read_zone() {
        zone_ = read_american_zone();
        if (zone_) return true;
        const bool named = accept_universal_zone() || accept("Z");
        const bool west = accept("-");
        zone_ = 0;
        if (!west && !accept("+")) return named;
        const std::int64_t hours = read_number(2).value_or(24);
        const std::int64_t minutes = accept(":") ? read_number(2).value_or(60) : read_number(2).value_or(0);
        zone_ = static_cast<int>(hours * 60 + minutes) * (west ? -1 : 1);
        return hours < 24 && minutes < 60;
    }

    // The least specific of Schema's types that has room for all that was given.
    Parts parts() const {
        Parts parts = any_given("aHkKhmsS") ? part::time : 0;
        if (given('y')) parts |= part::year;
        if (given('M')) parts |= part::month;
        if (given('d')) parts |= part::day;
        const bool has_time_and_more = (parts & part::time) != 0 && parts != part::time;
        if (any_given("DFwW") || has_time_and_more || (given('y') && any_given("dE"))) parts |= part::date;
        return parts;
    }

    // The first day of the year that agrees with everything.
    bool find_day(DateTime& date) const {
        constexpr std::int64_t some_leap_year = 2000;
        if (given('y') == 0) return false;
        date.year = given('y').value_or(date.has(part::year) ? 1 : some_leap_year);
        if (given('G') == 1) date.year = 1 - date.year;
        if (given('w') && !any_given("MdD")) return find_day_in_week(date);
        for (date.month = 1; date.month <= 12; ++date.month) {
            if (!agrees(date, "M")) continue;
            for (date.day = 1; date.day <= days_in_month(date.year, date.month); ++date.day) {
                if (agrees(date, given('y') ? "dDFwWE" : "dDFwW")) return true;
            }
        }
        return false;
    }

    // The year is then the one that the week belongs to, whose first week holds 4 January and may begin in December.
    bool find_day_in_week(DateTime& date) const {
        const std::int64_t week = given('w').value_or(0);
        if (week < 1 || week > 53) return false;
        const DateTime fourth{.year = date.year, .day = 4};
        const std::int64_t monday = 7 * (week - 1) - (fourth.day_in_week() + 5) % 7;
        for (std::int64_t days = monday; days < monday + 7; ++days) {
            const DateTime day = DateTime::at(fourth.local() + days * ticks_per_day);
            if (!agrees(day, given('y') ? "FwWE" : "FwW")) continue;
            date.year = day.year;
            date.month = day.month;
            date.day = day.day;
            return true;
        }
        return false;
    }

    bool find_time(DateTime& date) const {
        const std::int64_t minute = given('m').value_or(0);
        const std::int64_t second = given('s').value_or(0);
        const std::int64_t millisecond = given('S').value_or(0);
        if (minute > 59 || second > 59 || millisecond > 999) return false;
        date.time = minute * ticks_per_minute + second * ticks_per_second + millisecond * ticks_per_millisecond;
        for (; date.time < ticks_per_day; date.time += ticks_per_hour) {
            if (agrees(date, "aHkKh")) return true;
        }
        return false;
    }

    tree::FunctionRef<std::int64_t()> this_year_;
    std::array<std::optional<std::int64_t>, letters.size()> values_;
    std::optional<int> zone_;
};

}  // namespace

std::string format_date(const DateTime& date, std::string_view pattern) {
    // What was cut from the right counts as present, with its least value.
    Parts known = date.parts | part::time;
    if (date.has(part::year)) known |= part::date;
    if (date.has(part::month)) known |= part::day;
    std::string text;
    for (const Field& field : split_pattern(pattern)) {
        if (field.letter == 0) {
            text += field.text;
        } else if (field.is_zone()) {
            if (date.zone) append_zone(field.letter, *date.zone, text);
        } else if ((parts_needed(field.letter) & ~known) == 0) {
            append_field(field, date, text);
        }
    }
    return text;
}

std::optional<DateTime> parse_date(std::string_view text, std::string_view pattern,
                                   tree::FunctionRef<std::int64_t()> this_year) {
    const std::vector<Field> fields = split_pattern(pattern);
    DateReader reader(text, this_year);
    for (std::size_t at = 0; at < fields.size(); ++at) {
        if (!reader.read(fields[at], at + 1 < fields.size() && fields[at + 1].is_number())) return std::nullopt;
    }
    return reader.finish();
}

}  // namespace lathe::exslt
