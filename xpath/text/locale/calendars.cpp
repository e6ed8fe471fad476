#include "xpath/text/locale/calendars.hpp"

#include <unicode/gregocal.h>

#include <algorithm>
#include <array>

#include "xpath/text/locale/icu_calls.hpp"

namespace lathe::xpath {
namespace {

constexpr auto calendars = std::to_array<Calendar>({
    {"AD", "Gregorian"},
    {"CE", "Gregorian"},
    {"ISO", "ISO"},
    {"OS", "Julian"},
    {"AH", "Islamic", "islamic-civil"},
    {"AM", "Jewish", "hebrew"},
    {"AP", "Persian", "persian"},
    {"SH", "Persian", "persian"},
    {"BE", "Buddhist", "buddhist"},
    {"EE", "Ethiopian", "ethiopic"},
    {"JE", "Japanese", "japanese"},
    {"SE", "Saka", "indian"},
    // clang-format off
    {"AME"}, {"AS"}, {"CB"}, {"CL"}, {"CS"}, {"FE"}, {"KE"}, {"KY"}, {"ME"}, {"MS"}, {"NS"}, {"RS"}, {"SS"}, {"TE"},
    {"VE"}, {"VS"},
    // clang-format on
});

CalendarDate gregorian(const DateTime& date, const Calendar& calendar) {
    const bool lacks_year_zero = calendar.designator == "AD" || calendar.designator == "CE";
    const std::int64_t year = std::abs(lacks_year_zero ? date.written_year() : date.year);
    return {&calendar, date.year > 0 ? 1 : 0, year, date.month, date.month - 1, date.day, date.day_in_year()};
}

std::unique_ptr<icu::Calendar> open_calendar(const Calendar& calendar) {
    UErrorCode status = U_ZERO_ERROR;
    const icu::Locale locale(("en@calendar=" + std::string(calendar.icu_type)).c_str());
    std::unique_ptr<icu::Calendar> opened(icu::Calendar::createInstance(*icu::TimeZone::getGMT(), locale, status));
    // ICU's Gregorian calendar, and those that build on it, are Julian until a given day.
    constexpr UDate distant = 1e16;
    if (auto* const hybrid = dynamic_cast<icu::GregorianCalendar*>(opened.get()))
        hybrid->setGregorianChange(calendar.designator == "OS" ? distant : -distant, status);
    return has_succeeded(status) ? std::move(opened) : nullptr;
}

// ICU numbers the months as in a leap year, where Adar I precedes Adar, and has the name Adar II after the others.
void number_hebrew_month(CalendarDate& date) {
    constexpr int adar = 6;
    constexpr int second_adar = 13;
    const bool is_leap = (7 * date.year + 1) % 19 < 7;
    if (!is_leap && date.month_name >= adar) --date.month;
    if (is_leap && date.month_name == adar) date.month_name = second_adar;
}

}  // namespace

const Calendar* find_calendar(std::string_view designator) {
    const auto* const found = std::ranges::find(calendars, designator, &Calendar::designator);
    return found != calendars.end() ? found : nullptr;
}

struct CalendarConverter::Latest {
    const Calendar* calendar;
    std::unique_ptr<icu::Calendar> opened;
};

CalendarConverter::CalendarConverter() = default;
CalendarConverter::~CalendarConverter() = default;

CalendarDate CalendarConverter::convert(const DateTime& date, const Calendar& calendar) {
    if (calendar.name.empty()) return gregorian(date, calendars.front());
    if (calendar.name == "Gregorian" || calendar.name == "ISO" || !date.has(part::date))
        return gregorian(date, calendar);
    if (std::abs(date.year) > 9999) return gregorian(date, calendars.front());
    if (!latest_ || latest_->calendar != &calendar)
        latest_ = std::make_unique<Latest>(Latest{&calendar, open_calendar(calendar)});
    if (!latest_->opened) return gregorian(date, calendars.front());

    UErrorCode status = U_ZERO_ERROR;
    latest_->opened->setTime(to_milliseconds(date.local()), status);
    const auto get = [&](UCalendarDateFields field) { return latest_->opened->get(field, status); };
    CalendarDate converted{&calendar,       get(UCAL_ERA),  get(UCAL_YEAR),       get(UCAL_MONTH) + 1,
                           get(UCAL_MONTH), get(UCAL_DATE), get(UCAL_DAY_OF_YEAR)};
    if (!has_succeeded(status) || converted.year < 1) return gregorian(date, calendars.front());
    if (calendar.designator == "AM") number_hebrew_month(converted);
    return converted;
}

}  // namespace lathe::xpath
