// Templates that have a type (XSLT 3.0 §6.1), whose results are written in place where they are sure to fit.
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing {
namespace {

// The content is a rule for <r a="1"> and its attribute, which is applied in an element and in a sequence.
Outcome outcome_of_typed_rule(const std::string& type, const std::string& content, bool optimize) {
    return transform(
        expanding_stylesheet(
            "<xsl:template match='r | @a' as='" + type + "'>" + content +
            "</xsl:template><xsl:template name='e' as='element(e)?'><e/></xsl:template>" +
            root_rule("<xsl:variable name='tree'><o><xsl:sequence select='1'/><xsl:apply-templates/></o></xsl:variable>"
                      "<xsl:variable name='items' as='item()*'><xsl:apply-templates/></xsl:variable>"
                      "{serialize($tree)} {$items ! (name(), count(..))}"
                      "<xsl:try><o><xsl:apply-templates select='r/@a'/></o><xsl:catch>!</xsl:catch></xsl:try>")),
        {.source = "<r xmlns:q='urn:q' a='1'/>", .optimize = optimize});
}

TEST_CASE("a template's type accepts and refuses the same with the optimiser on and off") {
    const std::vector<std::string> contents{
        "",
        "t",
        "<e/><xsl:message>m</xsl:message>",
        "<p:e/>",
        "<e/><xsl:comment/>",
        "<xsl:text/>",
        "<xsl:element name='p:e'/>",
        "<xsl:element name='p:e' namespace='urn:other'/>",
        "<xsl:copy><i/></xsl:copy>",
        "<xsl:if test='@b'><e/></xsl:if>",
        "<xsl:choose><xsl:when test='@b'><e/></xsl:when></xsl:choose>",
        "<xsl:choose><xsl:when test='@b'><e/></xsl:when><xsl:otherwise>t</xsl:otherwise></xsl:choose>",
        "<xsl:for-each select='1, 2'><e/></xsl:for-each>",
        "<xsl:for-each select='1'><xsl:copy/></xsl:for-each>",
        "<xsl:call-template name='e'/>",
        "<e/><xsl:attribute name='b'/><xsl:message>m</xsl:message>",
        "<xsl:if test='1' xml:space='preserve'> <e/></xsl:if>",
    };
    std::size_t refused = 0;
    for (const char* type : {"element()", "element(e)?", "element(p:e)", "element(r)", "element()*", "text()",
                             "node()+", "item()*", "xs:string", "empty-sequence()"}) {
        for (const std::string& content : contents) {
            const Outcome plain = outcome_of_typed_rule(type, content, false);
            const Outcome optimized = outcome_of_typed_rule(type, content, true);
            CAPTURE(type, content);
            REQUIRE(plain.compiled);
            CHECK(optimized.output == plain.output);
            CHECK(optimized.messages == plain.messages);
            CHECK(optimized.report() == plain.report());
            refused += plain.errors.empty() ? 0 : 1;
        }
    }
    CHECK(refused > 50);
    CHECK(refused < 130);
}

TEST_CASE("an argument is converted unless its own call shows that it fits") {
    const auto passing = [](const std::string& first, const std::string& next) {
        const auto call = [](const std::string& count, const std::string& list) {
            return "<xsl:call-template name='t'><xsl:with-param name='n' select='" + count +
                   "'/><xsl:with-param name='list' select='" + list + "'/></xsl:call-template>";
        };
        return "<xsl:template name='t' match='r'><xsl:param name='n' as='xs:integer' select='0'/>"
               "<xsl:param name='list' as='xs:double*'/><xsl:choose><xsl:when test='$n = 0'>"
               "{count($list[. instance of xs:double])};</xsl:when><xsl:otherwise>" +
               call("$n - 1", next) + "</xsl:otherwise></xsl:choose></xsl:template>" +
               root_rule(call("2000", first) +
                         "<xsl:apply-templates><xsl:with-param name='list' select='1, 2'/></xsl:apply-templates>");
    };
    check_results({}, {
                          {passing("1, 2", "$list, 1e0"), "2002;2;"},
                          {passing("1e0", "$list, $n"), "2001;2;"},
                          {passing("1e0", "$list, true()[$n = 1]"), "XTTE0590"},
                          {passing("true()", "$list"), "XTTE0590"},
                      });
}

TEST_CASE("a copy inherits a namespace that its original undeclared, however it is made (§11.9)") {
    const auto copying = [](const std::string& rule) {
        return rule + root_rule(
                          "<xsl:variable name='v'><xsl:apply-templates/></xsl:variable>"
                          "{$v//* ! ('(' || namespace-uri-for-prefix('', .) || ')')}");
    };
    const std::string shallow = "><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>";
    const std::string inherited = "(urn:d) (urn:d) (urn:d) ()";
    check_results({.source = "<d xmlns='urn:d'><x:s xmlns:x='urn:x' xmlns=''><x:t/><u/></x:s></d>"},
                  {
                      {copying("<xsl:template match='*'" + shallow), inherited},
                      {copying("<xsl:template match='*' as='element()'" + shallow), inherited},
                      {copying("<xsl:mode on-no-match='shallow-copy'/>"), inherited},
                      {copying("<xsl:template match='*'><xsl:copy><xsl:copy-of select='*'/></xsl:copy></xsl:template>"),
                       inherited},
                  });
}

TEST_CASE("a template's elements get its namespaces wherever those are not in scope") {
    const std::string declarations =
        "<xsl:template name='t' xmlns:q='urn:q'><e/></xsl:template>" +
        root_rule(
            "<xsl:variable name='v'><a xmlns:q='urn:q'><xsl:call-template name='t'/><xsl:call-template name='t'/>"
            "<b xmlns:q='urn:b'><xsl:call-template name='t'/></b></a><c xmlns:z='urn:z'><xsl:call-template name='t'/>"
            "</c></xsl:variable>{$v//e/namespace::q}");
    check_results({}, {{declarations, "urn:q urn:q urn:q urn:q"}});
}

}  // namespace
}  // namespace lathe::testing
