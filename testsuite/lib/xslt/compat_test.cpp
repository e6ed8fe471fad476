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
    });
}

TEST_CASE("with --compat, a language without a system locale sorts by code point") {
    check({
        {root_rule("<xsl:for-each select='r/*/text()[normalize-space()]'><xsl:sort lang='zz'/><xsl:value-of "
                   "select=\".\"/></xsl:for-each>"),
         "Cab"},
        {root_rule("<xsl:for-each select='r/*/text()[normalize-space()]'><xsl:sort lang='en_US'/><xsl:value-of "
                   "select=\".\"/></xsl:for-each>"),
         "Cab"},
        {root_rule("<xsl:for-each select='r/*/text()[normalize-space()]'><xsl:sort lang='zz-ZZ' "
                   "case-order='lower-first'/><xsl:value-of select=\".\"/></xsl:for-each>"),
         "Cab"},
    });
}

TEST_CASE("with --compat, white space and stray content are dropped as in xsltproc") {
    check({
        {root_rule("<xsl:variable name='v'><xsl:text/></xsl:variable><xsl:value-of select=\"boolean($v)\"/>"), "false"},
        {root_rule("<xsl:param name='a'/>;<xsl:param name='b' select='1'/><xsl:value-of select=\"$b\"/>"), "1"},
    });
}

TEST_CASE("with --compat, documents, imports and the focus of a function are those of xsltproc") {
    check({
        {"<xsl:include href='sub/read.xsl'/>", "topsub"},
    });
}

}  // namespace
}  // namespace lathe::testing
