// What --compat does differently. Every expected value is the output of Debian's xsltproc 1.1.35.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {
namespace {

struct Case {
    std::string declarations;
    std::string expected;
};

std::string printing(const std::string& expression) {
    return root_rule("<xsl:value-of select=\"" + expression + "\"/>");
}

void check(const std::vector<Case>& cases) {
    Setup setup{.source = "<r><a>b</a><b xmlns=''>C</b><a xml:space='preserve'> <c/>a</a></r>", .compat = true};
    setup.files = {
        {"b.xml", "<b>top</b>"},
        {"sub/b.xml", "<b>sub</b>"},
        {"sub/read.xsl", stylesheet(root_rule("<xsl:variable name='v'><h>b.xml</h></xsl:variable><xsl:value-of "
                                              "select=\"concat(document(exsl:node-set($v)/h), document($v))\"/>"))},
        {"formats.xsl", stylesheet("<xsl:output cdata-section-elements='o'/><xsl:decimal-format NaN='none'/>")},
        {"key.xsl", stylesheet("<xsl:key name='low' match='a' use='generate-id()'/>")},
        {"first.xsl", stylesheet("<xsl:template match='b'>first</xsl:template>")},
        {"second.xsl", stylesheet("<xsl:template match='b'>(<xsl:apply-imports/>)</xsl:template>")},
        {"extends.xsl",
         "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:e='urn:e' "
         "extension-element-prefixes='e'/>"},
        {"function.xsl",
         "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' "
         "xmlns:f='http://exslt.org/functions' extension-element-prefixes='f'><f:function name='p:name'><f:result "
         "select='name()'/></f:function></xsl:stylesheet>"},
    };
    for (const Case& each : cases) {
        for (const bool optimize : {true, false}) {
            setup.optimize = optimize;
            const Outcome outcome = transform(stylesheet(each.declarations), setup);
            CAPTURE(each.declarations, optimize);
            CHECK(outcome.report().empty());
            CHECK(outcome.output == each.expected);
        }
    }
}

TEST_CASE("with --compat, generate-id() numbers nodes in the order of asking") {
    check({
        {printing("concat(generate-id(//b), generate-id(/), generate-id(//b))"), "id1id2id1"},
        {root_rule("<xsl:variable name='v'><a/></xsl:variable><xsl:value-of "
                   "select=\"concat(generate-id(exsl:node-set($v)), generate-id(/))\"/>"),
         "id1id2"},
        {printing("concat(generate-id(*/namespace::xml), ' ', generate-id(*))"), "id1ns786D6C id1"},
        {printing("concat(generate-id(r) = generate-id(//b), generate-id(//c))"), "falseid3"},
        {"<xsl:key name='k' match='a' use='.'/><xsl:key name='all' match='*' use='generate-id()'/>" +
             printing("concat(count(key('k', 'b')), generate-id(//c))"),
         "1id5"},
        {"<xsl:import href='key.xsl'/><xsl:key name='k' match='c' use='generate-id()'/>" +
             printing("concat(count(key('low', 'b')), generate-id(//c))"),
         "0id1"},
    });
}

TEST_CASE("with --compat, namespaces are declared where xsltproc declares them") {
    check({
        {root_rule("<o xmlns=''><i xmlns=''/></o>"), "<o xmlns=\"\"><i/></o>"},
        {root_rule("<p:o xmlns='urn:d'><p:i xmlns=''><j/></p:i></p:o>"),
         "<p:o xmlns=\"urn:d\" xmlns:p=\"urn:p\"><p:i xmlns=\"\"><j/></p:i></p:o>"},
        {"<xsl:template match='/' xmlns=''><o><i/></o></xsl:template>", "<o xmlns=\"\"><i/></o>"},
        {root_rule("<o><xsl:copy-of select='//b'/><xsl:for-each select='//b'><xsl:copy/></xsl:for-each></o>"),
         "<o><b xmlns=\"\">C</b><b xmlns=\"\"/></o>"},
        {root_rule("<o p:x='1'><xsl:attribute name='q:x' namespace='urn:p'>2</xsl:attribute></o>"),
         "<o xmlns:p=\"urn:p\" xmlns:q=\"urn:p\" q:x=\"2\"/>"},
        {"<xsl:include href='extends.xsl'/><xsl:template match='/' "
         "xmlns:e='urn:e'><o><e:x><xsl:fallback>f</xsl:fallback></e:x></o></xsl:template>",
         "<o>f</o>"},
    });
}

TEST_CASE("with --compat, numbers are read and counted as in xsltproc") {
    check({
        {printing("1.14 - 1.1"), "0.04"},
        {printing("concat(round(number('1.235') * 100), ' ', round(1.265 * 100))"), "123 127"},
        {printing("1.14e2 - 114"), "1.4210854715202e-14"},
        {printing("concat(25e-1, ' ', number('2E'), ' ', 0.00000000000000000125)"), "2.5 2 1.25e-18"},
        {root_rule("<xsl:number value='0 div 0' format='(a)'/><xsl:number value='1 div 0' format='1.'/>"),
         "(NaN)Infinity."},
        {root_rule("[<xsl:number/>]"), "[]"},
    });
}

TEST_CASE("with --compat, a language without a system locale is still collated, and case-order alone is ignored") {
    const auto sorted_with = [](const std::string& attributes) {
        return root_rule("<xsl:for-each select='r/*/text()[normalize-space()]'><xsl:sort " + attributes +
                         "/><xsl:value-of select='.'/></xsl:for-each>");
    };
    // The Unicode collation algorithm's root order, and then xsltproc's code points.
    check({{sorted_with("lang='zz'"), "abC"}, {sorted_with("case-order='lower-first'"), "Cab"}});
}

TEST_CASE("with --compat, white space and stray content are dropped as in xsltproc") {
    check({
        {"<xsl:strip-space elements='*'/>" + root_rule("<xsl:copy-of select='r/a[2]'/>"),
         "<a xml:space=\"preserve\"><c/>a</a>"},
        {"<xsl:strip-space elements='d'/>" + printing("count(document('')//d/text())") +
             "<p:data><d xml:space='preserve'> </d></p:data>",
         "0"},
        {root_rule("<xsl:variable name='v'><xsl:text/></xsl:variable><xsl:value-of select=\"boolean($v)\"/>"), "false"},
        {root_rule("<xsl:param name='a'/>;<xsl:param name='b' select='1'/><xsl:value-of select=\"$b\"/>"), "1"},
        {root_rule("x") + "<xsl:template name='unused'><xsl:sequence/><xsl:param name='late'/></xsl:template>", "x"},
    });
}

TEST_CASE("with --compat, documents, imports and the focus of a function are those of xsltproc") {
    check({
        {"<xsl:include href='sub/read.xsl'/>", "topsub"},
        {"<xsl:import href='formats.xsl'/>" +
             root_rule("<o><xsl:value-of select=\"format-number(0 div 0, '0')\"/></o>"),
         "<o>NaN</o>"},
        {"<xsl:include href='formats.xsl'/>" +
             root_rule("<o><xsl:value-of select=\"format-number(0 div 0, '0')\"/></o>"),
         "<o><![CDATA[none]]></o>"},
        {"<xsl:import href='first.xsl'/><xsl:import href='second.xsl'/>" +
             root_rule("<xsl:apply-templates select='//b'/>"),
         "(first)"},
        {"<xsl:include href='function.xsl'/>" +
             root_rule("<xsl:for-each select='r'><xsl:value-of select=\"count(*[p:name() = 'r'])\"/></xsl:for-each>"),
         "3"},
    });
}

}  // namespace
}  // namespace lathe::testing
