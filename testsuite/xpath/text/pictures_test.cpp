// Results are those of Functions and Operators 3.1. Where it leaves a choice they are Saxon-HE 12.9's, and for other
// languages and calendars those of the Recommendation's examples or of CLDR.
#include "testsuite/xpath/text/outcome.hpp"

namespace lathe::testing {
namespace {

TEST_CASE("format-number() pads, groups and rounds half to even") {
    check_rows("format-number(", {
                                     {"12345.6, '#,###.00'", "12,345.60"},
                                     {"12345678.9, '9,999.99'", "12,345,678.90"},
                                     {"123.9, '9999'", "0124"},
                                     {"0.14, '01%'", "14%"},
                                     {"0.0142, '#‰'", "14‰"},
                                     {"-6, '000'", "-006"},
                                     {"-6, '0;(00)'", "(06)"},
                                     {"-0.001, '0.0'", "-0.0"},
                                     {"-0e0, '0'", "-0"},
                                     {"2.5, '0'", "2"},
                                     {"3.5, '0'", "4"},
                                     {"0.5, '#'", "0"},
                                     {"0.51, '#'", "1"},
                                     {"0.005, '0.00'", "0.00"},
                                     {"0.0051, '0.00'", "0.01"},
                                     {"0.0009, '0.00'", "0.00"},
                                     {"99.995, '0.00'", "100.00"},
                                     {"1.996, '0.##'", "2"},
                                     {"0.15e0, '0.0'", "0.2"},
                                     {"0, '#.#'", ".0"},
                                     {"1, '0.'", "1"},
                                     {"1234567, '####,##0'", "1234,567"},
                                     {"1234567, ',##0'", "1,234,567"},
                                     {"123456789, '#,##,##0'", "1234,56,789"},
                                     {"0.1234567, '0.00,0###,#'", "0.12,3456,7"},
                                     {"0.12, '0.00,##'", "0.12"},
                                     {"(), '0'", "NaN"},
                                     {"-1 div 0e0, 'a0b'", "-aInfinityb"},
                                     {"1e308, '0%'", "Infinity%"},
                                 });
}

TEST_CASE("format-number() keeps every digit that its argument's type has") {
    check_rows("format-number(",
               {
                   {"123456789012345678901234567890, '#,##0'", "123,456,789,012,345,678,901,234,567,890"},
                   {"0.1234567890123456789012345, '0.000000000000000000000%'", "12.345678901234567890123%"},
                   {"9007199254740993, '0'", "9007199254740993"},
                   {"xs:float(0.1), '0.############'", "0.1"},
                   {"0.07e0, '0.################%'", "7.000000000000001%"},
                   {"1e25, '0'", "10000000000000000000000000"},
               });
}

TEST_CASE("format-number() scales to an exponent") {
    check_rows("format-number(", {
                                     {"1234.5678, '00.000e0'", "12.346e2"},
                                     {"0.234, '0.0e0'", "2.3e-1"},
                                     {"0.234, '#.00e0'", "0.23e0"},
                                     {"0.234, '.00e0'", ".23e0"},
                                     {"0.123, '#.e9'", "0.1e0"},
                                     {"0.1, '.9e9'", ".1e0"},
                                     {"0, '0.0e00'", "0.0e00"},
                                     {"4.9e-324, '0e0'", "5e-324"},
                                     {"-12, '0e0e'", "-1e1e"},
                                     {"-12, 'e0'", "-e12"},
                                 });
}

TEST_CASE("format-number() refuses malformed pictures, but only when it is called") {
    for (const std::string picture : {"",     "0;",   "0;0;0", "a",  ".",    "0.0.0", "0%%", "0%‰",  "0a0",  "0,",
                                      "0,.0", "0.,0", "0,,0",  "0#", "0.#0", "0ee0",  "0e#", "0e0%", "0,e0", ".e0"})
        check_rows("format-number(1, '", {{picture, "FODF1310"}}, "')");
    CHECK(outcome("for $n in (1, 2)[. > 2] return format-number($n, '')").empty());
}

TEST_CASE("in XPath 1.0 compatibility mode a string serves as xs:numeric") {
    const XPathOptions options{.version = XPathVersion::v3_1_backwards};
    CHECK(select_xpath("format-number('1.5', '0.00')", {}, options).string() == "1.50");
    CHECK(select_xpath("format-number('x', '0')", {}, options).string() == "NaN");
}

TEST_CASE("format-number() finds a decimal format by its EQName") {
    const XPathOptions options{
        .namespaces = {{"p", "urn:p"}},
        .decimal_formats = {{"ch", {{"grouping-separator", "ʹ"}, {"decimal-separator", "·"}}},
                            {"p:arabic", {{"zero-digit", "٠"}, {"minus-sign", "−"}, {"exponent-separator", "E"}}}}};
    check_rows("format-number(",
               {
                   {"1234.5678, '#ʹ##0·00', 'ch'", "1ʹ234·57"},
                   {"1.5, '0·0', ' Q{}ch '", "1·5"},
                   {"-0.012, '٠.٩E٠', 'p:arabic'", "−١.٢E−٢"},
                   {"12, '٠0', 'Q{urn:p}arabic'", "١٢0"},
                   {"1.5, '0.0', ()", "1.5"},
                   {"1, '0', 'arabic'", "FODF1280"},
                   {"1, '0', 'q:ch'", "FODF1280"},
                   {"1, '0', ''", "FODF1280"},
                   {"1, '0', 'Q{}'", "FODF1280"},
               },
               ")", options);
}

TEST_CASE("format-integer() writes digits, letters and numerals") {
    check_rows("format-integer(", {
                                      {"123, '0000'", "0123"},
                                      {"-123, '99999'", "-00123"},
                                      {"(), '1'", ""},
                                      {"15, \"0'000\"", "0'015"},
                                      {"1000000, \"#'##0\"", "1'000'000"},
                                      {"1234, '#;##0;'", "1;234"},
                                      {"123456789, '0-00,00'", "12345-67,89"},
                                      {"123456789012345678901, '# ##0'", "123 456 789 012 345 678 901"},
                                      {"20, '١'", "٢٠"},
                                      {"7, 'a'", "g"},
                                      {"27, 'A'", "AA"},
                                      {"27, 'a', 'sv'", "å"},
                                      {"0, 'a'", "0"},
                                      {"100000000000000000000, 'a'", "100000000000000000000"},
                                      {"-57, 'I'", "-LVII"},
                                      {"6774, 'I'", "MMMMMMDCCLXXIV"},
                                      {"21, '①'", "㉑"},
                                      {"0, '①'", "⓪"},
                                      {"21, '⑴'", "21"},
                                      {"21, '一'", "二十一"},
                                      {"11, 'α;t'", "ια"},
                                      {"11, 'α;a'", "λ"},
                                      {"3, '#'", "3"},
                                      {"3, 'xyz;o'", "3rd"},
                                  });
    for (const std::string picture : {"", ";o", "0#", "1a", "1١", ",0", "0,", "0,,0", "1;x", "1;to", "1;o()", "1;(a)"})
        check_rows("format-integer(1, '", {{picture, "FODF1310"}}, "')");
}

TEST_CASE("format-integer() writes words and ordinals") {
    check_rows("format-integer(", {
                                      {"123, 'w'", "one hundred and twenty three"},
                                      {"123, 'Ww;o'", "One Hundred and Twenty-Third"},
                                      {"1000001, 'W'", "ONE MILLION AND ONE"},
                                      {"1100, 'w;o'", "one thousand one hundredth"},
                                      {"21, '1;o', 'en'", "21st"},
                                      {"111, '1;o'", "111th"},
                                      {"11, 'w', '@!'", "eleven"},
                                      {"11, 'w', 'xib'", "eleven"},
                                      {"1999, 'w;c(%spellout-numbering-year)'", "nineteen ninety-nine"},
                                      {"14, 'Ww;o(-e)', 'de'", "Vierzehnte"},
                                      {"1, 'w;o(-er)', 'de-AT'", "erster"},
                                      {"121, 'w', 'de'", "einhunderteinundzwanzig"},
                                      {"3, '1;o', 'de'", "3."},
                                      {"2, 'Ww;o', 'it'", "Secondo"},
                                      {"2, 'w;o(-a)', 'it'", "seconda"},
                                      {"2, 'w;o(%spellout-ordinal-feminine)', 'it'", "seconda"},
                                      {"2, '1;o(-º)', 'it'", "2º"},
                                      {"1, '01;o', 'fr'", "01er"},
                                      {"2, 'W', 'tr'", "İKİ"},
                                  });
    CHECK(outcome("(1, 2, 3, 5, 8, 9, 12, 20) ! format-integer(., 'w;o')") ==
          "first second third fifth eighth ninth twelfth twentieth");
}

constexpr const char* new_years_eve = "format-dateTime(xs:dateTime('2002-12-31T15:08:45.762-05:00'), ";

TEST_CASE("a date's picture shows each component") {
    check_rows(new_years_eve,
               {
                   {"'[[[Y0001]-[M01]-[D01]]]'", "[2002-12-31]"},
                   {"'[D1o] [MNn], [Y]'", "31st December, 2002"},
                   {"'[ D 1 ] [MI] [Y01] [Y9,999,*]'", "31 XII 02 2,002"},
                   {"'[YWw]'", "Two Thousand and Two"},
                   {"'[d] [W] [w] [F1] [F]'", "365 1 1 2 tuesday"},
                   {"'[H] [h] [m] [m1] [s] [f]'", "15 3 08 8 45 762"},
                   {"'[P] [PN,*-2] [P,1-1]'", "p.m. PM p"},
                   {"'[E] [C]'", "AD Gregorian"},
                   {"'[MN,*-3] [FNn,*-4] [FNn,9]|'", "DEC Tues Tuesday  |"},
                   {"'[Y,2-2] [Y,6] [M,3] [D,*-1] [Mi,4]|'", "02 002002 012 31 xii |"},
                   {"'[mx] [DN]'", "08 31"},
                   {"'[f01] [f00001] [f1,1-1] [f0#] [f0###] [f,5] [f0.0.0]'", "76 76200 7 76 762 76200 7.6.2"},
               });
    for (const std::string picture : {"[]", "[y]", "[Y", "a]", "[Y,]", "[Y,0]", "[Y,3-2]", "[Y,1-]", "[Y0#]", "[f#0]"})
        check_rows(new_years_eve, {{"'" + picture + "'", "FOFD1340"}});
    check_rows("format-", {
                              {"date(xs:date('2013-02-01'), '[w]'", "5"},
                              {"date(xs:date('2013-02-01'), '[H]'", "FOFD1350"},
                              {"time(xs:time('12:00:00'), '[E]'", "FOFD1350"},
                              {"time(xs:time('00:00:00'), '[h] [f] [Z][z] [ZZ]'", "12 0  J"},
                              {"date((), '[Y]'", ""},
                          });
}

TEST_CASE("a date's picture shows the time zone") {
    check_rows(
        "('-10:00', '-05:00', 'Z', '+05:30', '+13:00') ! format-dateTime(xs:dateTime('2013-01-15T12:00:00' || .), ",
        {
            {"'[Z]'", "-10:00 -05:00 +00:00 +05:30 +13:00"},
            {"'[Z0]'", "-10 -5 +0 +5:30 +13"},
            {"'[Z0:00]'", "-10:00 -5:00 +0:00 +5:30 +13:00"},
            {"'[Z0000]'", "-1000 -0500 +0000 +0530 +1300"},
            {"'[Z00:00t]'", "-10:00 -05:00 Z +05:30 +13:00"},
            {"'[z]'", "GMT-10:00 GMT-05:00 GMT+00:00 GMT+05:30 GMT+13:00"},
            {"'[z,2-2]'", "GMT-10 GMT-05 GMT+00 GMT+05:30 GMT+13"},
            {"'[z0t]'", "GMT-10 GMT-5 Z GMT+5:30 GMT+13"},
            {"'[ZZ]'", "W R Z +05:30 +13:00"},
            {"'[ZN]', (), (), 'us'", "HST EST GMT IST +13:00"},
            {"'[H00]:[m00] [ZN]', (), (), 'America/New_York'", "17:00 EST 12:00 EST 07:00 EST 01:30 EST 18:00 EST"},
        });
    check_rows("format-dateTime(xs:dateTime('2013-07-15T12:00:00Z'), '[H] [ZN]', (), (), ",
               {
                   {"'America/New_York'", "8 EDT"},
                   {"'Europe/Rome'", "14 CEST"},
                   {"'Europe/London'", "13 BST"},
                   {"'Nowhere/Known'", "12 GMT"},
               });
}

TEST_CASE("a date is shown in other languages and calendars, or says that it is not") {
    check_rows(new_years_eve,
               {
                   {"'[D] [MNn], [Y]', 'de', (), ()", "31 Dezember, 2002"},
                   {"'[Dwo] [MNn] [FNn,2-2] [FNn,3-3]', 'de', (), ()", "einunddreißigste Dezember Di Die"},
                   {"'[FNn] [D] [MNn] [Y]', 'sv', (), ()", "Tisdag 31 December 2002"},
                   {"'[D] [Mn]', 'ru', (), ()", "31 декабря"},
                   {"'[Mn]', 'ru', (), ()", "декабрь"},
                   {"'[D] [M] [Y]', 'ar', 'AH', ()", "26 10 1423"},
                   {"'[D] [Mn] [Y]', 'he', 'AM', ()", "26 טבת 5763"},
                   {"'[D] [MNn] [Y]', 'en', 'OS', ()", "18 December 2002"},
                   {"'[D๑] [Mn] [Y๑]', 'th', 'BE', ()", "๓๑ ธันวาคม ๒๕๔๕"},
                   {"'[E] [Y]', 'en', 'Q{}JE', ()", "Heisei 14"},
                   {"'[MNn]', 'xib', (), ()", "[Language: en]December"},
                   {"'[Y]', (), 'CB', ()", "[Calendar: AD]2002"},
                   {"'[Y]', (), 'xs:other', ()", "[Calendar: AD]2002"},
                   {"'[Y]', (), 'ZODIAC', ()", "FOFD1340"},
                   {"'[Y]', (), 'q:AD', ()", "FOFD1340"},
               });
    check_rows("format-date(xs:date('-0043-03-13'), '[D] [Y] [E]', (), ",
               {
                   {"'AD'", "13 44 BC"},
                   {"'CE'", "13 44 BCE"},
                   {"'OS'", "15 44 BC"},
                   {"'ISO'", "13 43 -"},
                   {"'AH'", "[Calendar: AD]13 44 BC"},
               },
               ", ())");
    // Purim, in a common year and in a leap year.
    CHECK(outcome("('2023-03-07', '2024-03-24') ! format-date(xs:date(.), '[D] [M] [MNn]', 'en', 'AM', ())") ==
          "14 6 Adar 14 7 Adar II");
}

TEST_CASE("no picture makes much more text than the limit on its length") {
    const std::string zeros = "string-join((1 to 10001) ! '0'))";
    check_rows("format-", {{"number(1, ", "limit"}, {"integer(1, ", "limit"}, {"time(current-time(), ", "limit"}},
               zeros);
    check_rows(new_years_eve, {
                                  {"'[Y,10001]'", "limit"},
                                  {"'[Y,6000][MN,6000]'", "limit"},
                                  {"'[f,99999999999999999999999]'", "limit"},
                                  {"'[f,1-99999999999999999999999]'", "762"},
                              });
}

TEST_CASE("parse-ietf-date() reads the dates of mail and HTTP") {
    check_rows("parse-ietf-date('",
               {
                   {"Wed, 06 Jun 1994 07:29:35 GMT", "1994-06-06T07:29:35Z"},
                   {"Wed Jun 06 11:54:45 EST 2013", "2013-06-06T11:54:45-05:00"},
                   {"Sunday, 06-Nov-94 08:49:37 GMT", "1994-11-06T08:49:37Z"},
                   {" jun - 6 1:54 0070 ", "0070-06-06T01:54:00Z"},
                   {"6 JUN 94 07:29:35.25pdt", "1994-06-06T07:29:35.25-07:00"},
                   {"6 Jun 94 07:29 +5", "1994-06-06T07:29:00+05:00"},
                   {"6 Jun 94 07:29 -530 ( EST )", "1994-06-06T07:29:00-05:30"},
                   {"6 Jun 94 07:29 +05:", "1994-06-06T07:29:00+05:00"},
                   {"31 Dec 94 24:00", "1995-01-01T00:00:00Z"},
               },
               "')");
    for (const std::string text : {"", "Wed,6 Jun 94 07:29", "6 June 94 07:29", "6 Jun 994 07:29", "31 Feb 94 07:29",
                                   "0 Jun 94 07:29", "6 Jun 94 24:01", "6 Jun 94 07:60", "6 Jun 94 07:29:60",
                                   "6 Jun 94 07:2", "6 Jun 94 07:29:35.", "6 Jun 94 07:29 CET", "6 Jun 94 07:29 +1401",
                                   "6 Jun 94 07:29 +05:0", "6 Jun 94 07:29 +5 (x)", "6 Jun 94 07:29 GMT (GMT)"})
        check_rows("parse-ietf-date('", {{text, "FORG0010"}}, "')");
}

}  // namespace
}  // namespace lathe::testing
