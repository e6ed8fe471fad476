#include "xpath/text/ietf_date.hpp"

#include <string>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/text/date_scanner.hpp"

namespace lathe::xpath {
namespace {

class IetfReader : DateScanner {
public:
    explicit IetfReader(std::string_view text) : DateScanner(text), text_(text) {}

    DateTime read() {
        skip_space();
        if (read_name(day_names)) {
            accept(",");
            require_space();
        }
        const bool is_asctime = digits_ahead() == 0;
        is_asctime ? read_month() : read_day();
        read_separator();
        is_asctime ? read_day() : read_month();
        if (!is_asctime) {
            read_separator();
            read_year();
        }
        require_space();
        read_time();
        if (is_asctime) {
            require_space();
            read_year();
        }
        skip_space();
        if (!rest().empty()) expected("the end");
        if (date_.day < 1 || date_.day > days_in_month(date_.year, date_.month)) fail("its month has no such day");
        DateTime result = DateTime::at(date_.local());  // 24:00 is the start of the next day.
        result.zone = date_.zone;
        return result;
    }

private:
    [[noreturn]] void fail(const std::string& fault) const {
        tree::raise_error("FORG0010",
                          tree::in_quotes(text_) + " is not a date such as 'Wed, 06 Jun 1994 07:29:35 GMT': " + fault);
    }
    [[noreturn]] void expected(const std::string& what) const {
        fail("expected " + what + (rest().empty() ? " at its end" : " at " + tree::in_quotes(rest())));
    }

    bool skip_space() { return !read_while(tree::is_space).empty(); }
    void require_space() {
        if (!skip_space()) expected("a space");
    }
    std::size_t digits_ahead() const { return DateScanner(rest()).read_while(tree::is_digit).size(); }
    int read_digits(std::size_t least, std::size_t most, const std::string& what) {
        if (digits_ahead() < least) expected(what);
        return static_cast<int>(read_number(most).value_or(0));
    }

    void read_separator() {
        const bool has_space = skip_space();
        if (!accept("-") && !has_space) expected("a space or a hyphen");
        skip_space();
    }
    void read_day() { date_.day = read_digits(1, 2, "a day"); }
    void read_month() {
        const auto* const found =
            std::ranges::find_if(month_names, [&](std::string_view name) { return accept(name.substr(0, 3)); });
        if (found == month_names.end()) expected("three letters of a month");
        date_.month = static_cast<int>(found - month_names.begin()) + 1;
    }
    void read_year() {
        const std::string what = "a year of two or four digits";
        date_.year = digits_ahead() == 2 ? 1900 + read_digits(2, 2, what) : read_digits(4, 4, what);
    }

    void read_time() {
        const int hour = read_digits(1, 2, "an hour");
        if (!accept(":")) expected("a colon");
        const int minute = read_digits(2, 2, "two digits of minutes");
        const Ticks seconds = accept(":") ? read_seconds() : 0;
        date_.time = hour * ticks_per_hour + minute * ticks_per_minute + seconds;
        if (minute > 59 || seconds >= ticks_per_minute || date_.time > ticks_per_day) fail("there is no such time");
        // The space is the zone's only if one follows.
        const DateScanner before(rest());
        skip_space();
        date_.zone = read_zone();
        if (date_.zone) return;
        DateScanner::operator=(before);
        date_.zone = 0;
    }

    Ticks read_seconds() {
        Ticks ticks = read_digits(2, 2, "two digits of seconds") * ticks_per_second;
        if (!accept(".")) return ticks;
        if (digits_ahead() == 0) expected("a digit");
        Ticks unit = ticks_per_second;
        for (const char digit : read_while(tree::is_digit)) ticks += (digit - '0') * (unit /= 10);
        return ticks;
    }

    std::optional<int> read_zone_name() { return accept_universal_zone() ? 0 : read_american_zone(); }

    std::optional<int> read_zone() {
        const bool is_west = accept("-");
        if (!is_west && !accept("+")) return read_zone_name();
        const int hours = read_digits(1, digits_ahead() == 3 ? 1 : 2, "the hours of an offset");
        accept(":");
        const int minutes = digits_ahead() != 0 ? read_digits(2, 2, "two digits of minutes") : 0;
        if (minutes > 59 || hours * 60 + minutes > 14 * 60) fail("there is no such time zone");
        if (tree::trim(rest()).starts_with('(')) {
            skip_space();
            accept("(");
            skip_space();
            if (!read_zone_name()) expected("the name of a time zone");
            skip_space();
            if (!accept(")")) expected("a closing parenthesis");
        }
        return (hours * 60 + minutes) * (is_west ? -1 : 1);
    }

    std::string_view text_;
    DateTime date_;
};

}  // namespace

DateTime parse_ietf_date(std::string_view text) { return IetfReader(text).read(); }

}  // namespace lathe::xpath
