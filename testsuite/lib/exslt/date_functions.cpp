// Expected values come from EXSLT, XML Schema Part 2 and SimpleDateFormat's rules, and otherwise from xsltproc.
#include <cstdlib>
#include <ctime>
#include <optional>

#include "testsuite/lib/exslt/evaluate.hpp"

namespace lathe::test {
namespace {

// Sets an environment variable for the length of a test.
class ScopedVariable {
public:
    ScopedVariable(const char* name, const char* value) : name_(name) {
        if (const char* old = std::getenv(name)) old_ = old;
        setenv(name, value, 1);
        tzset();
    }
    ~ScopedVariable() {
        old_ ? setenv(name_, old_->c_str(), 1) : unsetenv(name_);
        tzset();
    }

private:
    const char* name_;
    std::optional<std::string> old_;
};

}  // namespace

TEST_CASE("SOURCE_DATE_EPOCH is the current time, in UTC") {
    const ScopedVariable zone("TZ", "IST-5:30");
    const ScopedVariable epoch("SOURCE_DATE_EPOCH", "1000000000");
    check_rows({
        {"date:date-time()", "2001-09-09T01:46:40Z"},
        {"concat(date:date(), ' ', date:time())", "2001-09-09Z 01:46:40Z", "2001-09-09 01:46:40"},
        {"concat(date:seconds(), date:day-name(), date:duration())", "1000000000SundayP11574DT1H46M40S"},
        {"concat(date:parse-date('20', 'yy'), date:parse-date('21', 'yy'), date:parse-date('21', 'yyyy'))",
         "202019210021"},
    });
}

TEST_CASE("a malformed SOURCE_DATE_EPOCH is an error") {
    const ScopedVariable epoch("SOURCE_DATE_EPOCH", "yesterday");
    check_failures({{"date:year()", ErrorCode::evaluation, "SOURCE_DATE_EPOCH"}});
    CHECK(evaluate("date:year()", {.compat = true}) == "1970");
}

TEST_CASE("without SOURCE_DATE_EPOCH the clock is read in the local zone") {
    const ScopedVariable zone("TZ", "IST-5:30");
    const ScopedVariable epoch("SOURCE_DATE_EPOCH", "");
    CHECK(evaluate("substring(date:date-time(), 20)") == "+05:30");
    const std::time_t before = std::time(nullptr);
    const std::time_t during = std::stoll(evaluate("date:seconds(date:date-time())"));
    CHECK(before <= during);
    CHECK(during <= std::time(nullptr));
}

TEST_CASE("a component is read from any type that has it") {
    check_rows({
        {"date:date('2001-10-31T15:55:30.5-05:00')", "2001-10-31-05:00"},
        {"date:time('2001-10-31T15:55:30.50Z')", "15:55:30.5Z"},
        {"date:time('01:00:00+00:00')", "01:00:00Z", "01:00:00"},
        {"date:time('15:55:59.99999999999')", "15:55:59.999999999"},
        {"concat(date:year('-0044-03'), ' ', date:year('12345-05:00'))", "-44 12345"},
        {"concat(date:leap-year('2000'), date:leap-year('1900'), date:leap-year('-0001'))", "truefalsetrue"},
        {"concat(date:month-in-year('--03--'), date:month-name('--09-30'), date:month-abbreviation('2001-06'))",
         "3SeptemberJun"},
        {"concat(date:day-in-month('---31'), date:day-in-month('--02-29Z'), date:day-in-year('2024-12-31'))",
         "3129366"},
        {"concat(date:day-in-week('2024-09-01'), date:day-name('0001-01-01'), date:day-abbreviation('1969-12-31'))",
         "1MondayWed"},
        {"concat(date:week-in-year('2021-01-03'), date:week-in-year('2021-01-04'), date:week-in-year('2024-12-30'))",
         "5311"},
        {"concat(date:week-in-month('2024-09-01'), date:week-in-month('2024-09-02'))", "12"},
        {"concat(date:day-of-week-in-month('2024-09-07'), date:day-of-week-in-month('2024-09-08'))", "12"},
        {"concat(date:hour-in-day('23:58:01'), date:minute-in-hour('23:58:01'), date:second-in-minute('23:58:01.14'))",
         "23581.14"},
    });
}

TEST_CASE("an invalid date, or one that lacks the component, gives NaN or nothing") {
    for (const std::string date : {"", "0000", "01234", "201", " 2001", "2001-13", "2001-02-29", "2001-1-01",
                                   "2001-01-01T", "2001-01-01T24:00:00", "2001-01-01T00:00", "2001-01-01T00:00:00.",
                                   "2001+24:00", "2001Zx", "1000000000000", "--01-01", "00:00:00"}) {
        CAPTURE(date);
        CHECK(evaluate("concat(date:year('" + date + "'), date:leap-year('" + date + "'), date:date('" + date +
                       "'))") == "NaNNaN");
    }
}

TEST_CASE("durations are added to dates as in XML Schema's Appendix E") {
    check_rows({
        {"date:add('2000-01-12T12:13:14Z', 'P1Y3M5DT7H10M3.3S')", "2001-04-17T19:23:17.3Z"},
        {"date:add('2000-01', '-P3M')", "1999-10"},
        {"date:add('2000-01-12', 'PT33H')", "2000-01-13", "2000-01-13T09:00:00Z"},
        {"date:add('2001', 'P1M')", "2001", "2001-02"},
        {"date:add('2001-01-31+02:00', 'P1M1D')", "2001-03-01+02:00"},
        {"date:add('2001-01-01T00:00:00', '-PT0.1S')", "2000-12-31T23:59:59.9", "2000-12-31T23:59:59.9Z"},
        {"date:add('0001-01-01', '-P1D')", "-0001-12-31"},
        {"date:add('2000-01-01', 'P146097000D')", "402000-01-01"},
        {"concat(date:add('999999999999', 'P1Y'), date:add('12:00:00', 'PT1H'), date:add('2001', '1D'))", ""},
    });
}

TEST_CASE("durations are normalised, and have one sign") {
    check_rows({
        {"date:add-duration('P11MT23H', 'P2MT61M')", "P1Y1M1DT1M"},
        {"date:add-duration('PT0.1S', '-PT0.3S')", "-PT0.2S"},
        {"date:add-duration('P1D', '-PT24H')", "P0D"},
        {"date:add-duration('P1M', '-P1D')", ""},
        {"concat(date:sum(t), date:sum(none), date:sum(t | n))", "P2DT12H"},
        {"concat(date:difference('2000-05-05', '1999-01'), date:difference('1999', '2000-12'))", "-P1Y4MP1Y"},
        {"date:difference('2000-02-28', '2000-03-01T12:00:00')", "P2D"},
        {"date:difference('2000-01-01T23:00:00-11:00', '2000-01-05T01:00:00+11:00')", "P2DT4H"},
        {"concat(date:duration(90061.5), date:duration(-60), date:duration(1 div 0), date:duration('x'))",
         "P1DT1H1M1.5S-PT1M"},
        {"date:duration(3599.99999999999)", "PT1H"},
        {"concat(date:seconds('-P1DT0.09S'), ' ', date:seconds('1970-01-01+11:00'))", "-86400.09 -39600"},
    });
    for (const std::string duration : {"P", "PT", "P1DT", "P1M", "P1H", "P1.5D", "PT.S", "PT1S1M", "P-1D",
                                       "P99999999999999999999999999999999999999999D"}) {
        CAPTURE(duration);
        CHECK(evaluate("date:seconds('" + duration + "')") == "NaN");
    }
}

TEST_CASE("format-date() writes each pattern letter") {
    check_rows({
        {"date:format-date('2001-07-04T12:08:56-07:00', 'EEE, d MMM yyyy HH:mm:ss Z')",
         "Wed, 4 Jul 2001 12:08:56 -0700"},
        {"date:format-date('2001-07-04T12:08:56.0239+05:30', 'yyyyy.MMMMM.dd G EEEE S SSS z')",
         "02001.July.04 AD Wednesday 23 023 GMT+05:30"},
        {"date:format-date('2001-07-04', 'yy y M MM D F w W')", "01 2001 7 07 185 1 27 2"},
        {"date:format-date('00:00:00Z', 'H k K h a z')", "0 24 0 12 AM GMT"},
        {"date:format-date('13:00:00', 'H k K h a')", "13 13 1 1 PM"},
        {"date:format-date('-0044', 'y G, MM-dd HH:mm')", "44 BC, 01-01 00:00"},
        {"date:format-date('--03--', '[yyyy|MM|dd|E|HH|z]')", "[|03|01||00|]"},
        {"date:format-date('2001-02-30', 'yyyy')", ""},
        {"date:format-date('12:00:00', translate('hh ~o~~clock~ ~~ä', '~', substring(u/@b, 1, 1)))", "12 o'clock 'ä"},
    });
    check_failures({
        {"date:format-date('2001', 'yyyy-MM-ddTHH')", ErrorCode::evaluation, "unknown letter T"},
        {"date:parse-date('2001', u/@b)", ErrorCode::evaluation, "not closed"},
    });
}

TEST_CASE("parse-date() gives the least specific type that holds what was read") {
    check_rows({
        {"date:parse-date('Wed, 4 Jul 2001 12:08:56 PDT', 'EEE, d MMM yyyy HH:mm:ss z')", "2001-07-04T12:08:56-07:00"},
        {"date:parse-date('2019 1 Mon', 'yyyy w EEE')", "2018-12-31"},
        {"date:parse-date('2022 52', 'yyyy w')", "2022-12-26"},
        {"date:parse-date('2020 53 Sun', 'yyyy w EEE')", "2021-01-03"},
        {"date:parse-date('2021 53', 'yyyy w')", ""},
        {"date:parse-date('2018-12-31 1', 'yyyy-MM-dd w')", "2018-12-31"},
        {"date:parse-date('20010704', 'yyyyMMdd')", "2001-07-04"},
        {"date:parse-date('july 44 BC', 'MMM yyyy G')", "-0044-07"},
        {"date:parse-date('2024 366', 'yyyy D')", "2024-12-31"},
        {"date:parse-date('2 Tuesday 2024-09', 'F E yyyy-MM')", "2024-09-10"},
        {"date:parse-date('12:30 AM +0530', 'h:mm a Z')", "00:30:00+05:30"},
        {"date:parse-date('1.250 pm GMT', 'K.SSS a z')", "13:00:00.25Z"},
        {"date:parse-date('March 9', 'MMMM H')", "0001-03-01T09:00:00"},
        {"concat(date:parse-date('29/2', 'd/M'), date:parse-date('2', 'M'), date:parse-date('31', 'd'))",
         "--02-29--02-----31"},
        {"concat(date:parse-date('2001-02-29', 'yyyy-MM-dd'), date:parse-date('2001x', 'yyyy'))", ""},
        {"concat(date:parse-date('Mon 2001-07-04', 'E yyyy-MM-dd'), date:parse-date('24', 'H'))", ""},
    });
}

}  // namespace lathe::test
