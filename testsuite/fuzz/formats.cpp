// Dates, durations, their patterns, format-number(), xsl:number, and the pictures and collations of XPath 3.1, given
// two texts.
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

std::vector<XPath> all_expressions() {
    const XPathOptions options{
        .limits = limits,
        .version = XPathVersion::v3_1,
        .decimal_formats = {{"other", {{"zero-digit", "٠"}, {"digit", "𝒴"}, {"exponent-separator", "x"}}}}};
    const std::string moment = "xs:dateTime('2002-12-31T15:08:45.762-05:00')";
    const std::string collate =
        " return (compare($a, $b, $c), collation-key($a, $c), substring-after($b || $a, $a, $c))";
    std::vector<XPath> all;
    for (const std::string& text : std::initializer_list<std::string>{
             "(number($a), xs:float(number($a)), $a[. castable as xs:decimal] ! xs:decimal(.)) ! format-number(., $b)",
             "format-number(-1 div number($a), $b, 'other'), format-number(1, '0', $b)",
             "(0, string-length($a), $a[. castable as xs:integer] ! xs:integer(.)) ! format-integer(., $b, $a)",
             "format-dateTime(" + moment + ", $b, $a, (), $a), format-dateTime(" + moment + ", $b, (), $a, ())",
             "for $c in ('AD', 'OS', 'AM', 'JE') return format-dateTime(xs:dateTime($a), $b, 'de', $c, 'Asia/Tehran')",
             "parse-ietf-date($b)",
             "let $c := 'http://www.w3.org/2013/collation/UCA?' || $b" + collate,
             "let $c := 'http://saxon.sf.net/collation?' || $b" + collate,
         }) {
        all.emplace_back(text, options);
    }
    return all;
}

}  // namespace

void fuzz(const std::string& input) {
    static const std::vector<Stylesheet> stylesheets = all_stylesheets();
    static const std::vector<XPath> expressions = all_expressions();
    static const auto source = Document::parse_string("<r><a/><b><c/></b></r>");
    const std::vector<std::string> parts = split(input, 2);
    for (const Stylesheet& stylesheet : stylesheets) {
        try {
            stylesheet.transform(source, {.parameters = {{"a", parts[0]}, {"b", parts[1]}}, .limits = limits});
        } catch (const Error& error) {
            if (error.code() == ErrorCode::invalid_argument) return;
        }
    }
    for (const XPath& expression : expressions) {
        try {
            expression.select({}, {{"a", parts[0]}, {"b", parts[1]}});
        } catch (const Error&) {
            continue;
        }
    }
}

}  // namespace lathe::fuzzing
