// Templates, variables, functions and sequence constructors in XSLT 3.0. Every case runs with the optimiser and
// without.
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing {
namespace {

void check_core(const std::vector<ExpectedResult>& cases, const std::string& source = "<r a='1'><b>x</b><b>y</b></r>") {
    for (const auto& [declarations, result] : cases) {
        const std::string text =
            "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' "
            "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:err='http://www.w3.org/2005/xqt-errors' "
            "exclude-result-prefixes='#all' expand-text='yes'><xsl:output omit-xml-declaration='yes'/>" +
            declarations + "</xsl:stylesheet>";
        // XTDE0540 and XTDE0555 have no place where only built-in rules led to them.
        check_result(text, {.source = source}, result, result != "XTDE0540" && result != "XTDE0555");
    }
}

TEST_CASE("content is joined as §5.7 says") {
    check_core({
        {root_rule("<e><xsl:sequence select='1, 2'/><xsl:value-of select='3'/><xsl:sequence select='[4, [5]]'/></e>"),
         "<e>1 234 5</e>"},
        {root_rule("<e><xsl:sequence select='1'/><xsl:text/><xsl:sequence select='2'/></e>"), "<e>12</e>"},
        {root_rule("<e a='{1 to 3}' b='{//b/text()}' c='{}{(: } :)}{map{1:2}?1}'/>"), R"(<e a="1 2 3" b="xy" c="2"/>)"},
        {root_rule(
             "<xsl:value-of separator='-'><xsl:sequence select='1, 2'/>a<xsl:text>b</xsl:text><i>c</i></xsl:value-of>"),
         "1-2-ab-c"},
        {root_rule("<xsl:value-of select='//b' version='1.0'/>"), "x"},
        {root_rule("<e>t<xsl:attribute name='a'/></e>"), "XTDE0410"},
        {root_rule("<xsl:copy-of select='//@a'/>"), "SENR0001"},
        {root_rule("<e><xsl:sequence select='map{}'/></e>"), "XTDE0450"},
    });
}

TEST_CASE("a typed variable holds parentless nodes, or the nodes that it was given (§9.3)") {
    const auto with = [](const std::string& content, const std::string& text) {
        return root_rule("<xsl:variable name='v' as='item()*'>" + content + "</xsl:variable>" + text);
    };
    check_core({
        {with("<e/>t<xsl:attribute name='a'/><xsl:namespace name='n'>u</xsl:namespace>",
              "{count($v)} {count($v/..)} {$v ! name()}"),
         "4 0 e  a n"},
        {with("<xsl:sequence select='r'/><xsl:copy-of select='r'/>", "{$v[1] is r} {$v[2] is r}"), "true false"},
        {with("<xsl:for-each select='1 to 20000'><e>{.}</e></xsl:for-each>", "{count($v)} {$v[1]} {$v[last()]}"),
         "20000 1 20000"},
        {root_rule("<xsl:variable name='v' as='xs:integer'>4</xsl:variable>{$v idiv 3}"), "1"},
        {root_rule("<xsl:variable name='v' as='xs:integer' select='1, 2'/>{$v}"), "XTTE0570"},
    });
}

TEST_CASE("an error in a variable counts where it is read, and no later xsl:try catches it (§2.14, §8.3)") {
    const std::string bad = "<xsl:variable name='v' select='count(r) idiv 0'/>";
    check_core({
        {root_rule(bad + "fine"), "fine"},
        {root_rule(bad + "{$v}"), "FOAR0001"},
        {root_rule(bad + "<xsl:try select='$v'><xsl:catch/></xsl:try>"), "FOAR0001"},
        {bad + root_rule("<xsl:try select='$v'><xsl:catch/></xsl:try>"), "FOAR0001"},
        {root_rule("<xsl:try>" + bad + "<e>{$v}</e><xsl:catch>{$err:code}</xsl:catch></xsl:try>"), "err:FOAR0001"},
    });
}

TEST_CASE("xsl:try takes back what was written, and passes on what it does not catch") {
    const std::string raise = "<e><f>{error(xs:QName('p:x'), 'why', (1, 2))}</f></e>";
    check_core({
        {root_rule("<o><xsl:try>" + raise +
                   "<xsl:catch errors='p:*'>{$err:code, $err:description, $err:value}</xsl:catch></xsl:try></o>"),
         "<o>p:x why 1 2</o>"},
        {root_rule("<xsl:try>" + raise + "<xsl:catch errors='err:*'/></xsl:try>"), "Q{urn:p}x"},
    });
    const Outcome endless =
        transform(stylesheet("<xsl:function name='p:f'><xsl:try select='p:f()'><xsl:catch/></xsl:try></xsl:function>" +
                                 root_rule("<xsl:sequence select='p:f()'/>"),
                             "3.0"));
    REQUIRE(endless.errors.size() == 1);
    CHECK(endless.errors.front().code == ErrorCode::limit_exceeded);
}

TEST_CASE("modes, tunnel parameters and xsl:next-match choose and feed rules (§6, §10.1.3)") {
    check_core({
        {"<xsl:mode on-no-match='shallow-copy'/><xsl:template match='b[1]'/>", R"(<r a="1"><b>y</b></r>)"},
        {"<xsl:mode on-no-match='fail'/>", "XTDE0555"},
        {"<xsl:mode on-multiple-match='fail'/><xsl:template match='r'/><xsl:template match='r'/>", "XTDE0540"},
        {"<xsl:template match='b' priority='1'>[<xsl:next-match/>]</xsl:template><xsl:template "
         "match='b[2]'>2</xsl:template>",
         "[x][2]"},
        {root_rule(
             "<xsl:apply-templates mode='m'><xsl:with-param name='t' select='7' tunnel='yes'/></xsl:apply-templates>") +
             "<xsl:template match='b' mode='#all'><xsl:param name='t' tunnel='yes'/>{$t}</xsl:template>",
         "77"},
        {root_rule("<xsl:apply-templates select='1, [2, r]'/>") +
             "<xsl:template match='.[. instance of xs:integer]'>({.})</xsl:template>",
         "(1)(2)xy"},
        {root_rule("<xsl:call-template name='t'/>") +
             "<xsl:template name='t'><xsl:param name='q' required='yes'/></xsl:template>",
         "XTSE0690"},
    });
}

TEST_CASE("functions are typed, overloaded by arity and remembered on request (§10.3)") {
    const std::string fibonacci =
        "<xsl:function name='p:f' as='xs:integer' cache='yes'><xsl:param name='n' as='xs:integer'/>"
        "<xsl:sequence select='if ($n lt 2) then $n else p:f($n - 1) + p:f($n - 2)'/></xsl:function>";
    check_core({
        {fibonacci + "<xsl:function name='p:f'>none</xsl:function>" + root_rule("{p:f(90), p:f(), p:f#1(r/@a)}"),
         "2880067194370816120 none 1"},
        {"<xsl:function name='p:f' as='xs:date'>x<e/></xsl:function>" + root_rule("{p:f()}"), "XTTE0780"},
        {"<xsl:function name='p:f'>{.}</xsl:function>" + root_rule("{p:f()}"), "XPDY0002"},
    });
}

TEST_CASE("a remembered call may have temporary arguments (§10.3.7, §10.3.8)") {
    const auto function = [](const std::string& attributes, const std::string& body) {
        return "<xsl:function name='p:f' " + attributes + "><xsl:param name='n'/>" + body + "</xsl:function>";
    };
    const auto with_trees = [](const std::string& expression) {
        return root_rule(
            "<xsl:for-each select='1 to 3'><xsl:variable name='t'><xsl:for-each select='1 to . * 30'><e i='{.}'/>"
            "</xsl:for-each></xsl:variable>{" +
            expression + "};</xsl:for-each>");
    };
    check_core({
        // Without the cache this takes 2^90 calls.
        {function("cache='yes'",
                  "<xsl:sequence select='if ($n) then max((1, 2) ! p:f($n/following-sibling::e[1])) + 1 else 0'/>") +
             with_trees("p:f($t/e[1])"),
         "30;60;90;"},
        {function("new-each-time='no'", "<made/>") + with_trees("p:f($t) is p:f($t), p:f($t) is p:f($t/e[1])"),
         "true false;true false;true false;"},
        {function("cache='yes'", "<xsl:sequence select='[$n/e[last()]]'/>") + with_trees("p:f($t)?1/@i, p:f($t)?1/@i"),
         "30 30;60 60;90 90;"},
        {function("cache='yes'", "<xsl:sequence select='[$n]'/>") +
             root_rule("<xsl:for-each select='1, 2, 1'><xsl:if test='position() = 3'>{p:f('b' || . || '!')?1}</xsl:if>"
                       "{p:f('a' || . || '!')?1}</xsl:for-each>"),
         "a1!a2!b1!a1!"},
    });
}

TEST_CASE("an error keeps its value through a variable and out of transform() (§8.3)") {
    const auto caught = [](const std::string& tried) {
        return root_rule("<xsl:try xmlns:err='http://www.w3.org/2005/xqt-errors'>" + tried +
                         "<xsl:catch>{$err:code, $err:value}</xsl:catch></xsl:try>");
    };
    const auto inner = [](const std::string& select) {
        return "<xsl:variable name='s'><xsl:element name='xsl:stylesheet'><xsl:attribute name='version'>3.0"
               "</xsl:attribute><xsl:element name='xsl:template'><xsl:attribute name='name'>xsl:initial-template"
               "</xsl:attribute><xsl:element name='xsl:sequence'><xsl:attribute name='select' expand-text='no'>" +
               select + "</xsl:attribute></xsl:element></xsl:element></xsl:element></xsl:variable>";
    };
    const std::string failing = "error(QName('urn:q', 'q:e'), 'text', (1, parse-xml('&lt;a>b&lt;/a>')))";
    const std::string output = "transform(map{'stylesheet-node': $s, 'delivery-format': 'raw'})?output";
    check_core({
        {caught("<xsl:variable name='v' select=\"" + failing + "\"/>{$v}"), "q:e 1 b"},
        {caught("<xsl:variable name='v'><xsl:message terminate='yes'>m</xsl:message></xsl:variable>{$v}"),
         "err:XTMM9000 m"},
        {inner(failing) + caught("{" + output + "}"), "q:e 1 b"},
        {inner("error(QName('urn:q', 'q:e'), 'text', function() {1})") +
             root_rule("<xsl:try select=\"" + output +
                       "\"><xsl:catch>{$Q{http://www.w3.org/2005/xqt-errors}value()}</xsl:catch></xsl:try>"),
         "FOXT0001"},
        {inner("function() {" + failing + "}") + caught("{" + output + "()}"), "q:e 1 b"},
    });
}

TEST_CASE("xsl:iterate carries its parameters through a long loop (§7.2)") {
    const auto loop = [](const std::string& turn) {
        return root_rule(
            "<xsl:iterate select='1 to 20000'><xsl:param name='m' select='map{}'/>"
            "<xsl:on-completion>{count($m?*)} {$m(1)}</xsl:on-completion>" +
            turn + "</xsl:iterate>");
    };
    const std::string next =
        "<xsl:next-iteration><xsl:with-param name='m' xmlns:m='http://www.w3.org/2005/xpath-functions/map' "
        "select='m:put($m, ., \"v\" || .)'/></xsl:next-iteration>";
    check_core({
        {loop(next), "20000 v1"},
        {loop("<xsl:choose><xsl:when test='. = 3'><xsl:break select='$m(2)'/></xsl:when><xsl:otherwise>" + next +
              "</xsl:otherwise></xsl:choose>"),
         "v2"},
        {loop(next + "<e/>"), "XTSE3120"},
    });
}

TEST_CASE("conditional content depends on what its siblings give (§8.4)") {
    const auto around = [](const std::string& select) {
        return root_rule(
            "<xsl:on-non-empty><xsl:variable name='h'>[</xsl:variable>{$h}</xsl:on-non-empty>"
            "<xsl:variable name='v' select='" +
            select +
            "'/><xsl:sequence select='$v'/>"
            "<xsl:on-non-empty>{count($v)}]</xsl:on-non-empty><xsl:on-empty>none</xsl:on-empty>");
    };
    check_core({
        {around("//b/text()"), "[xy2]"},
        {around("string(//c)"), "none"},
        {root_rule("<xsl:where-populated><e a='1'/><f>t</f></xsl:where-populated>"), "<f>t</f>"},
    });
}

TEST_CASE("namespaces are fixed up, and can be kept from children (§5.7.3, §11.2)") {
    check_core({
        {root_rule("<xsl:variable name='v'><xsl:element name='q:e' namespace='one'><xsl:namespace "
                   "name='q'>two</xsl:namespace></xsl:element></xsl:variable>"
                   "{namespace-uri($v/*), $v/*/namespace::q}"),
         "one two"},
        {root_rule("<xsl:variable name='v'><xsl:element name='q:e' namespace='one' "
                   "inherit-namespaces='no'><f/></xsl:element></xsl:variable>"
                   "{in-scope-prefixes($v//f)}"),
         "xml"},
        {root_rule("<e><xsl:namespace name='q'>1</xsl:namespace><xsl:namespace name='q'>2</xsl:namespace></e>"),
         "XTDE0430"},
    });
}

}  // namespace
}  // namespace lathe::testing
