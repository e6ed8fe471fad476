// Static variables, use-when, shadow attributes and the modules of XSLT 3.0.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {
namespace {

struct StaticCase {
    std::string declarations;
    std::string result;   // The output, or the code of the first error.
    std::string other{};  // The declarations of other.xsl.
};

std::string text_rule(const std::string& body) {
    return "<xsl:output method='text'/><xsl:template match='/' expand-text='yes'>" + body + "</xsl:template>";
}

std::string static_variable(const std::string& name, const std::string& select) {
    return "<xsl:variable name='" + name + "' static='yes' select=\"" + select + "\"/>";
}

void check_static(const std::vector<StaticCase>& cases) {
    for (const auto& [declarations, result, other] : cases) {
        const Outcome outcome =
            transform(stylesheet(declarations, "3.0"),
                      {.files = {{"other.xsl", stylesheet(other, "3.0")}, {"d.xml", "<d><e>1</e><f>2</f></d>"}}});
        CAPTURE(declarations, outcome.report());
        CHECK((outcome.errors.empty() ? outcome.output : outcome.errors.front().w3c_code) == result);
    }
}

TEST_CASE("use-when excludes an element with its errors (§3.13.1)") {
    check_static({
        {text_rule("a<xsl:none use-when='false()' xmlns:q='urn:q'/> <b xsl:use-when='1 = 2'>{$x}</b>c"), "ac"},
        {"<xsl:include href='none.xsl' use-when='false()'/>" + text_rule("{count(document('')/*/xsl:include)}"), "1"},
        {text_rule("<a xsl:use-when='.'/>"), "XPDY0002"},
        {"<xsl:function name='p:f'/>" + text_rule("<a xsl:use-when='p:f()'/>"), "XPST0017"},
        {"<xsl:variable name='v'/>" + text_rule("<a xsl:use-when='$v'/>"), "XPST0008"},
    });
}

TEST_CASE("a shadow attribute takes the place of its namesake (§3.13.2)") {
    check_static({
        {static_variable("n", "2") + text_rule("<xsl:value-of select='(' _select='{$n} * 3'/>"), "6"},
        {static_variable("n", "'other'") + "<xsl:import _href='{$n}.xsl'/>", "other", text_rule("{$n}")},
        {"<xsl:variable _name='{\"v\"}' _static='{true()}' _select='{1}'/>" + text_rule("<a xsl:use-when='$v'>y</a>"),
         "y"},
        {text_rule("<xsl:value-of __select='1'/>"), "XTSE0090"},
    });
}

TEST_CASE("static variables come into scope in tree order (§9.6)") {
    const std::string import = "<xsl:import href='other.xsl'/>";
    check_static({
        {import + static_variable("b", "$a + 1") + text_rule("{$b}"), "2", static_variable("a", "1")},
        {static_variable("b", "$a") + import, "XPST0008", static_variable("a", "1")},
        {static_variable("a", "2") + import + text_rule("{$a}"), "2", static_variable("a", "1")},
        {import + static_variable("a", "2"), "XTSE3450", static_variable("a", "1")},
        {"<xsl:param name='a' static='yes' required='yes'/>", "XTDE0050"},
    });
}

TEST_CASE("a static variable can hold nodes and functions") {
    check_static({
        {static_variable("d", "doc('d.xml'), parse-xml('&lt;g>3&lt;/g>')") +
             static_variable("f", "function($n) { $d/d/f + $n }") + text_rule("{$d/d/e} {$d/g} {$f(5)}"),
         "1 3 7"},
    });
}

TEST_CASE("static parameters are given to the compiler, and need not outlive it") {
    const auto compiled = [] {
        const Document given = Document::parse_string("<g>x</g>");
        return Stylesheet::compile_string(
            stylesheet("<xsl:param name='s' static='yes' as='Q{http://www.w3.org/2001/XMLSchema}integer'/>"
                       "<xsl:param name='e' static='yes'/><xsl:param name='p:n' static='yes'/>" +
                           text_rule("{$s idiv 2} {$e} <a xsl:use-when='$p:n/g'>{$p:n/g}</a>"),
                       "3.0"),
            {.static_parameters = {{"s", "7"}, {"e", Expression("xs:int(1) to 2")}, {"{urn:p}n", given.root()}}});
    }();
    CHECK(compiled.transform(Document::parse_string("<r/>")) == "3 1 2 x");
}

TEST_CASE("an error in a preprocessed module keeps its place") {
    const Outcome outcome = transform(stylesheet(
        "<xsl:key use-when='false()'/>\n" + root_rule("<xsl:value-of _separator='' select='1 + $x'/>"), "3.0"));
    REQUIRE(outcome.errors.size() == 1);
    CHECK(outcome.errors.front().location.line == 3);
    CHECK(outcome.errors.front().location.column == 65);
}

TEST_CASE("the errors of modules have their codes (§3.7 to §3.11)") {
    check_static({
        {"text", "XTSE0120"},
        {"<xsl:include href='none.xsl'/>", "XTSE0165"},
        {"<xsl:include href='d.xml'/>", "XTSE0165"},
        {root_rule("<xsl:include href='other.xsl'/>"), "XTSE0170"},
        {"<xsl:include href='other.xsl'/>", "XTSE0180", "<xsl:include href='other.xsl'/>"},
        {"<xsl:import href='other.xsl'/>", "XTSE0210", "<xsl:import href='other.xsl'/>"},
    });
}

}  // namespace
}  // namespace lathe::testing
