// Dates, durations, their patterns, format-number() and xsl:number, given two texts.
#include "testsuite/fuzz/target.hpp"

namespace lathe::fuzzing {
namespace {

std::string showing(const std::string& expression) { return "<xsl:value-of select='" + expression + "'/>"; }

// Apart, since an error ends a run.
std::vector<Stylesheet> all_stylesheets() {
    std::string fields;
    for (const std::string name : {"date",
                                   "time",
                                   "year",
                                   "leap-year",
                                   "month-in-year",
                                   "month-name",
                                   "month-abbreviation",
                                   "week-in-year",
                                   "week-in-month",
                                   "day-in-year",
                                   "day-in-month",
                                   "day-of-week-in-month",
                                   "day-in-week",
                                   "day-name",
                                   "day-abbreviation",
                                   "hour-in-day",
                                   "minute-in-hour",
                                   "second-in-minute",
                                   "seconds",
                                   "duration"}) {
        fields += showing("date:" + name + "($a)");
    }
    for (const std::string name : {"add", "add-duration", "difference"}) fields += showing("date:" + name + "($a, $b)");
    std::vector<Stylesheet> all;
    for (const std::string& body : {
             fields + showing("date:sum(str:tokenize(concat($a, \" \", $b)))"),
             showing("date:format-date($a, $b)") + showing("date:parse-date(date:format-date($a, $b), $b)"),
             showing("date:parse-date($a, $b)"),
             showing("format-number($a, $b)") + showing("format-number(math:power(10, $a), $b)"),
             showing("format-number(-1 div $a, $b, \"other\")"),
             std::string("<xsl:number value='$a' format='{$b}' grouping-separator='{$b}' "
                         "grouping-size='{string-length($a) mod 4}'/>"
                         "<xsl:for-each select='//c'><xsl:number level='multiple' count='*' format='{$b}' "
                         "lang='{$a}'/></xsl:for-each>"
                         "<xsl:number value='math:power(10, $a)' format='{$b}' letter-value='traditional'/>"),
         }) {
        for (const bool compat : {false, true}) {
            all.push_back(Stylesheet::compile_string(
                "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'" +
                    std::string(extension_namespaces) +
                    "><xsl:decimal-format name='other' zero-digit='٠' digit='𝒴' decimal-separator=',' "
                    "grouping-separator='.'/>"
                    "<xsl:param name='a'/><xsl:param name='b'/><xsl:template match='/'>" +
                    body + "</xsl:template></xsl:stylesheet>",
                {.compat = compat}));
        }
    }
    return all;
}

}  // namespace

void fuzz(const std::string& input) {
    static const std::vector<Stylesheet> stylesheets = all_stylesheets();
    static const auto source = Document::parse_string("<r><a/><b><c/></b></r>");
    const std::vector<std::string> parts = split(input, 2);
    for (const Stylesheet& stylesheet : stylesheets) {
        try {
            stylesheet.transform(source, {.parameters = {{"a", parts[0]}, {"b", parts[1]}}, .limits = limits});
        } catch (const Error& error) {
            if (error.code() == ErrorCode::invalid_argument) return;
        }
    }
}

}  // namespace lathe::fuzzing
