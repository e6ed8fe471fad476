// Writes a date or time by a picture (Functions and Operators §9.8.4.3 to §9.8.4.8).
#include <algorithm>
#include <string>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/pictures/date_picture.hpp"

namespace lathe::xpath {
namespace {

using Form = DateMarker::Form;

void require_component(char component, const DateTime& value) {
    const bool is_of_date = std::string_view("YMDdFWwE").find(component) != std::string_view::npos;
    const bool is_of_time = std::string_view("HhPmsf").find(component) != std::string_view::npos;
    if ((is_of_date && !value.has(part::date)) || (is_of_time && !value.has(part::time))) {
        tree::raise_error("FOFD1350", std::string(is_of_date ? "a time" : "a date") + " has no component [" +
                                          component + "]; use format-dateTime()");
    }
}

class DateWriter {
public:
    DateWriter(const DateTime& value, const CalendarDate& date, Language& language, Place* place, bool has_day,
               tree::TextBuffer& out)
        : value_(value), date_(date), language_(language), place_(place), has_day_(has_day), out_(out) {}

    void write(const DateMarker& marker) {
        const std::size_t begin = out_.size();
        if (marker.component == 'Z' || marker.component == 'z') {
            if (!value_.zone && marker.form != Form::military_letter) return;
            value_.zone ? write_zone(*value_.zone, marker) : out_.push_back('J');
        } else if (marker.component == 'f') {
            write_fraction(marker);
        } else if (marker.form == Form::name) {
            write_name(marker);
        } else {
            write_number(marker);
        }
        if (marker.least_width == 0 || marker.component == 'P') return;
        for (auto width = tree::count_characters(out_.view().substr(begin)); width < marker.least_width; ++width)
            out_.push_back(' ');
    }

private:
    // Monday is 1.
    int day_of_week() const { return (value_.day_in_week() + 5) % 7 + 1; }

    std::int64_t number_of(char component) const {
        switch (component) {
        case 'Y': return date_.year;
        case 'M': return date_.month;
        case 'D': return date_.day;
        case 'd': return date_.day_in_year;
        case 'F': return day_of_week();
        case 'W': return value_.week_in_year();
        // A week belongs to the month of its Thursday.
        case 'w': return DateTime::at(value_.local() + (4 - day_of_week()) * ticks_per_day).day_of_week_in_month();
        case 'H': return value_.hour();
        case 'h': return (value_.hour() + 11) % 12 + 1;
        case 'm': return value_.minute();
        default: return static_cast<std::int64_t>(value_.time / ticks_per_second % 60);
        }
    }

    void write_number(const DateMarker& marker) {
        std::string digits = std::to_string(number_of(marker.component));
        if (marker.component == 'Y' && digits.size() > marker.most_width)
            digits.erase(0,
                         std::min(digits.find_first_not_of('0', digits.size() - marker.most_width), digits.size() - 1));
        marker.number.format(digits, language_, out_);
    }

    void write_fraction(const DateMarker& marker) {
        const std::string digits =
            std::to_string(static_cast<std::int64_t>(value_.time % ticks_per_second + ticks_per_second));
        append_fraction(0, std::string_view(digits).substr(1, marker.most_width), marker.number.pattern.style, out_);
    }

    DateName name_of(char component) const {
        using Field = DateName::Field;
        switch (component) {
        case 'M': return {has_day_ ? Field::month : Field::month_alone, date_.month_name, date_.calendar};
        case 'F': return {Field::day, value_.day_in_week() - 1, &default_calendar};
        case 'P': return {Field::half_day, value_.hour() / 12, &default_calendar};
        default: return {Field::era, date_.era, date_.calendar};
        }
    }

    void write_name(const DateMarker& marker) {
        const std::size_t begin = out_.size();
        if (marker.component == 'E' && date_.calendar->designator == "ISO") {
            if (value_.year < 0) out_.push_back('-');
        } else {
            const std::string name = marker.component == 'C' ? std::string(date_.calendar->name)
                                                             : language_.name(name_of(marker.component),
                                                                              marker.least_width, marker.most_width);
            language_.append_in_case(name, marker.letter_case, out_);
        }
        if (marker.most_width != DateMarker::unbounded)
            out_.truncate(begin + tree::skip_characters(out_.view().substr(begin), marker.most_width));
    }

    void write_zone(int zone, const DateMarker& marker) {
        if (marker.form == Form::military_letter && zone % 60 == 0 && std::abs(zone) <= 12 * 60)
            return out_.push_back("YXWVUTSRQPONZABCDEFGHIKLM"[zone / 60 + 12]);
        if (marker.form == Form::name) {
            const std::string name = place_ != nullptr ? place_->zone_name(value_) : zone == 0 ? "GMT" : "";
            if (!name.empty()) return language_.append_in_case(name, marker.letter_case, out_);
        }
        if (zone == 0 && marker.zero_is_z) return out_.push_back('Z');
        if (marker.component == 'z') out_.append("GMT");
        out_.push_back(zone < 0 ? '-' : '+');
        write_offset(std::abs(zone) / 60, std::abs(zone) % 60, marker.number.pattern);
    }

    void write_offset(int hours, int minutes, const DigitPattern& pattern) {
        const DigitStyle& style = pattern.style;
        const auto write_digits = [&](int number, std::size_t width) {
            append_digits(std::to_string(number), {.zero = style.zero, .minimum_width = width}, out_);
        };
        const std::size_t minute_signs = style.separators.find_first_not_of(U'\0');
        if (minute_signs != std::u32string::npos) {
            write_digits(hours, style.minimum_width - std::min(style.minimum_width, minute_signs));
            append_character(style.separators[minute_signs], out_);
        } else if (pattern.signs > 2) {
            write_digits(hours, style.minimum_width > 3 ? 2 : 1);
        } else {
            write_digits(hours, style.minimum_width);
            if (minutes == 0) return;
            out_.push_back(':');
        }
        write_digits(minutes, 2);
    }

    const DateTime& value_;
    const CalendarDate& date_;
    Language& language_;
    Place* place_;
    bool has_day_;
    tree::TextBuffer& out_;
};

}  // namespace

void DatePicture::format(DateTime value, const DateConventions& conventions, Locales& locales,
                         tree::TextBuffer& out) const {
    for (const DateMarker& marker : markers_) require_component(marker.component, value);
    Place* const place = conventions.place.empty() ? nullptr : &locales.place(conventions.place);
    if (place != nullptr) value = place->adjusted(value);
    const Calendar& calendar = conventions.calendar != nullptr ? *conventions.calendar : default_calendar;
    const CalendarDate date = locales.calendars.convert(value, calendar);
    Language& language = locales.language(conventions.language);
    if (date.calendar != &calendar) out.append("[Calendar: AD]");
    if (language.is_fallback()) out.append("[Language: en]");
    const bool has_day = std::ranges::find(markers_, 'D', &DateMarker::component) != markers_.end();
    DateWriter writer(value, date, language, place, has_day, out);
    for (const DateMarker& marker : markers_) {
        out.append(marker.before);
        writer.write(marker);
    }
    out.append(end_);
}

}  // namespace lathe::xpath
