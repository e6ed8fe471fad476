// Where a case has two results, the first is the Recommendation's and the second xsltproc's.
#include <cmath>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "lathe/error.hpp"
#include "testsuite/support/catch.hpp"
#include "xpath/text/collator.hpp"
#include "xpath/text/pictures/decimal_format.hpp"
#include "xpath/text/pictures/number_format.hpp"

namespace lathe::xpath {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

std::string format_number(double value, std::string_view picture, bool compat, const DecimalSymbols& symbols = {}) {
    tree::TextBuffer out;
    DecimalPicture(picture, symbols, compat).format(value, out);
    return std::string(out.view());
}

std::string number(const NumberStyle& style, const std::vector<double>& numbers) {
    tree::TextBuffer out;
    NumberFormat(style).format(numbers, out);
    return std::string(out.view());
}

TEST_CASE("format-number follows the picture") {
    struct Case {
        double value;
        std::string picture;
        std::string expected;
        std::optional<std::string> with_compat{};
    };
    for (const Case& each : std::initializer_list<Case>{
             {1234.5, "#,##0.00", "1,234.50"},
             {12, "0,000", "0,012"},
             {1234567, "#,###,##", "1,23,45,67"},
             {0, "#", "0"},
             {0.5, "#.#", "0.5"},
             {0.5, "#.0", ".5"},
             {0, ".#", ".0"},
             {1, "#.", "1."},
             {0.004, "0.0###", "0.004"},
             {2.5, "0", "3"},
             {-2.5, "0", "-3"},
             {1.005, "0.00", "1.00"},
             {9.996, "0.##", "10"},
             {-0.04, "0.#", "-0"},
             {-0.0, "0", "0"},
             {0.256, "#.0%", "25.6%"},
             {0.256, "‰#", "‰256"},
             {-3, "a#b", "-a3b"},
             {-3, "0.0;(#)", "(3.0)"},
             {-3, "#;", "-3", "3"},
             {-0.5, "#%;(#)", "(50)"},
             {-0.5, "0.0;0%", "0.5%", "50.0%"},
             {3, "''#", "'3"},
             {3, "'#'#", "#3", "##3"},
             {3, "#' o''clock; 0%'", "3 o'clock; 0%", "3 o'clock"},
             {std::nan(""), "a#b", "NaN"},
             {-infinity, "a#b", "-aInfinityb", "-Infinity"},
             {0x1p90, "#", "1237940039285380300000000000", "1237940039285380648664468064"},
             {1234.565, "0.00000000000000000000", "1234.56500000000000000000", "1234.56500000000005466222"},
         }) {
        CAPTURE(each.value, each.picture);
        CHECK(format_number(each.value, each.picture, false) == each.expected);
        CHECK(format_number(each.value, each.picture, true) == each.with_compat.value_or(each.expected));
    }
}

TEST_CASE("format-number rounds the shortest decimal form when the picture asks for more than 15 digits") {
    CHECK(format_number(99999999999999.95, "0.0", false) == "100000000000000.0");
    CHECK(format_number(199999999999999.97, "0.0", false) == "200000000000000.0");
    CHECK(format_number(1e308, "0.0", false) == std::string("1").append(308, '0').append(".0"));
    CHECK(format_number(5e-324, std::string("0.").append(400, '#'), false) ==
          std::string("0.").append(323, '0').append("5"));
    CHECK(format_number(0, std::string("0.").append(400, '#'), true) == "0");
}

TEST_CASE("every decimal-format symbol can be replaced, also outside the BMP") {
    const DecimalSymbols symbols{U'𝄞', U'٬', U'−', 'c', 'm', U'𝟘', '!', '|', 'e', "∞", "?"};
    CHECK(format_number(-1234.5, "#!٬!!𝟘𝄞𝟘𝟘;", false, symbols) == "−#𝟙٬𝟚𝟛𝟜𝄞𝟝𝟘;");
    CHECK(format_number(-0.12, "!c|(!c)", false, symbols) == "(𝟙𝟚c)");
    CHECK(format_number(0.12, "!m", false, symbols) == "𝟙𝟚𝟘m");
    CHECK(format_number(-infinity, "!", false, symbols) == "−∞");
    CHECK(format_number(std::nan(""), "!", false, symbols) == "?");
}

TEST_CASE("a malformed picture is an error, which compat tolerates") {
    for (const auto& [picture, with_compat] : std::initializer_list<std::pair<std::string, std::string>>{
             {"0#", "1234.565"},
             {"0.#0", "1234.565"},
             {"0.0.0", "1234.565"},
             {"a#b#", "1234.565"},
             {"#%‰", "1234.565"},
             {"#'", "1234.565"},
             {"", "1235"},
             {"a", "a1235"},
             {"#,", "1235"},
             {"0.0,0", "1234.57"},
             {"¤#", "¤1235"},
             {"#;#;#", "1235"},
         }) {
        CAPTURE(picture);
        CHECK_THROWS_AS(format_number(1, picture, false), Error);
        CHECK(format_number(1234.565, picture, true) == with_compat);
    }
}

TEST_CASE("xsl:number pairs numbers with format tokens and separators") {
    struct Case {
        std::string format;
        std::vector<double> numbers;
        std::string expected;
        std::optional<std::string> with_compat{};
    };
    for (const Case& each : std::initializer_list<Case>{
             {"", {1, 2}, "1.2"},
             {"(1) ", {1, 2, 3}, "(1.2.3) "},
             {"A-i:1]", {2}, "B]"},
             {"A-i:01", {1, 2, 3, 4}, "A-ii:03:04"},
             {"«1—a»", {1, 2}, "«1—b»"},
             {"001", {7, 1234}, "007.1234"},
             {"٠١", {3, 28}, "٠٣.٢٨"},
             {"a", {0, 1, 26, 27, 702, 703}, "0.a.z.aa.zz.aaa"},
             {"I", {0, 4, 9, 49, 1994, 3888, 5000, 5001}, "0.IV.IX.XLIX.MCMXCIV.MMMDCCCLXXXVIII.MMMMM.5001"},
             {"x-2-00-é", {3, 3, 3, 3}, "3-3-3-3"},
             {"aa", {3}, "3", "c"},
             {"α", {3}, "γ", "3"},
             {"*", {3}, "*3*", "*3"},
             {"(1)", {}, ""},
             {"1", {0x1p90}, "1237940039285380300000000000", "1237940039285380648664468064"},
         }) {
        CAPTURE(each.format);
        CHECK(number({.format = each.format}, each.numbers) == each.expected);
        CHECK(number({.format = each.format, .compat = true}, each.numbers) ==
              each.with_compat.value_or(each.expected));
    }
}

TEST_CASE("xsl:number groups digits only if both the size and the separator are given") {
    CHECK(number({.format = "0001", .grouping_separator = "’", .grouping_size = 2}, {3, 12345}) == "00’03.1’23’45");
    CHECK(number({.grouping_separator = ","}, {12345}) == "12345");
    CHECK(number({.grouping_size = 3}, {12345}) == "12345");
}

TEST_CASE("xsl:number knows the sequences of other scripts") {
    struct Case {
        NumberStyle style;
        std::vector<double> numbers;
        std::string expected;
    };
    const auto traditional = [](std::string_view token) {
        return NumberStyle{.format = token, .letter_value = "traditional"};
    };
    for (const Case& each : std::initializer_list<Case>{
             {{.format = "𝟘𝟙"}, {7, 120}, "𝟘𝟟.𝟙𝟚𝟘"},
             {{.format = "๑"}, {25}, "๒๕"},
             {{.format = "α", .letter_value = "alphabetic"}, {6, 18, 24, 25}, "ζ.σ.ω.αα"},
             {traditional("α"), {6, 90, 666, 2026, 10000}, "ϛ.ϟ.χξϛ.\u0375βκϛ.10000"},
             {{.format = "А"}, {2, 28}, "Б.Я"},
             {traditional("а"), {2, 10, 12, 21, 1706}, "в.і.ві.ка.\u0482аѱѕ"},
             {{.format = "\u05D0"}, {11}, "\u05DB"},
             {traditional("\u05D0"),
              {11, 15, 116, 786},
              "\u05D9\u05D0.\u05D8\u05D5.\u05E7\u05D8\u05D6.\u05EA\u05E9\u05E4\u05D5"},
             {traditional("ა"), {8, 1999, 10001}, "ჱ.ჩშჟთ.ჵა"},
             {{.format = "Ա"}, {1975}, "ՌՋՀԵ"},
             {{.format = "ア"}, {2, 48, 49}, "イ.ン.アア"},
             {{.format = "イ"}, {2, 47}, "ロ.ス"},
             {{.format = "あ-い"}, {3, 3}, "う-は"},
             {{.format = "一"}, {10, 111, 2026, 10000, 100000005}, "十.百十一.二千二十六.一万.一億五"},
             {{.format = "一", .lang = "zh-CN"},
              {12, 111, 2026, 100010, 100000005},
              "十二.一百一十一.二千零二十六.十万零一十.一亿零五"},
             {{.format = "①"}, {20, 21}, "⑳.21"},
             {{.format = "a", .lang = "SV-fi"}, {27, 30}, "å.aa"},
             {{.format = "a", .lang = "en"}, {27}, "aa"},
         }) {
        CAPTURE(each.style.format);
        CHECK(number(each.style, each.numbers) == each.expected);
    }
}

TEST_CASE("sort keys follow the language and the case order") {
    struct Case {
        std::string lang;
        CaseOrder case_order;
        std::vector<std::string> ascending;
    };
    const std::string long_text(1000, 'x');
    for (const Case& each : std::initializer_list<Case>{
             {"en", CaseOrder::upper_first, {"", "A", "a", "B", "b"}},
             {"en", CaseOrder::lower_first, {"a", "A", "b", "B"}},
             {"de", CaseOrder::unspecified, {"a", "ä", "ab", "z"}},
             {"sv-SE", CaseOrder::unspecified, {"a", "z", "å", "ä"}},
             {"cs", CaseOrder::unspecified, {"cz", "h", "ch"}},
             {"not a tag!", CaseOrder::unspecified, {"a", "ä", "B"}},
             {"", CaseOrder::unspecified, {long_text + "a", long_text + "É", long_text + "f"}},
         }) {
        const Collator collator(each.lang, each.case_order);
        std::optional<std::string> previous;
        for (const std::string& text : each.ascending) {
            CAPTURE(each.lang, text);
            tree::TextBuffer key;
            collator.append_key(text, key);
            if (previous) CHECK(*previous < key.view());
            previous = key.view();
        }
    }
}

}  // namespace
}  // namespace lathe::xpath
