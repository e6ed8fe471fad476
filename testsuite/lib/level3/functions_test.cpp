// The functions of XSLT 3.0, its messages, regular expressions and dynamic evaluation, and EXSLT at that level. Every
// case runs with the optimiser and without.
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing {
namespace {

struct FunctionCase {
    std::string body;    // Of the rule for the root.
    std::string result;  // The output, or the code of the first error.
    std::string declarations{};
};

std::string stylesheet_of(const FunctionCase& given) {
    return "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' "
           "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:err='http://www.w3.org/2005/xqt-errors' "
           "xmlns:exsl='http://exslt.org/common' xmlns:dyn='http://exslt.org/dynamic' "
           "xmlns:str='http://exslt.org/strings' "
           "xmlns:func='http://exslt.org/functions' xmlns:date='http://exslt.org/dates-and-times' "
           "extension-element-prefixes='func' exclude-result-prefixes='#all' expand-text='yes'>"
           "<xsl:output omit-xml-declaration='yes'/>" +
           given.declarations + root_rule(given.body) + "</xsl:stylesheet>";
}

Setup function_inputs() {
    return {.source = "<!DOCTYPE r [<!ENTITY e PUBLIC 'P' 'urn:e' NDATA n>]><r a='1'><b>x</b><b>y</b><c> </c></r>",
            .files = {{"d.xml", "<d xmlns:n='urn:n'><e xml:id='i'>1</e></d>"}, {"cut.xml", "<!-- > --><d a='>'><e"}}};
}

void check_functions(const std::vector<FunctionCase>& cases) {
    for (const FunctionCase& each : cases) check_result(stylesheet_of(each), function_inputs(), each.result);
}

TEST_CASE("a URI stands for one document (§20.1)") {
    check_functions({
        {"{document('d.xml') is doc('d.xml')} {doc('source.xml') is /} {document('') is doc('')}", "true true true"},
        {"{name(document('d.xml#i'))} {count(document(('d.xml', 'd.xml')))}", "e 1"},
        {"{document('none.xml')}", "FODC0002"},
        {"{document('d.xml#(')}", "XTDE1160"},
        {"{document(1)}", "XPTY0004"},
        {"{stream-available('cut.xml')} {stream-available('none.xml')} {stream-available(())}", "true false false"},
        {"<xsl:source-document href='d.xml'>{d/namespace::n} {id('i')} {last()}</xsl:source-document>", "urn:n 1 1"},
        {"{unparsed-entity-uri('e')} {unparsed-entity-public-id('e', copy-of(/))}", "urn:e P"},
        {"{unparsed-entity-uri('e', copy-of(r))}", "XTDE1370"},
    });
}

TEST_CASE("a snapshot has its ancestors and their attributes, and a copy has none (§18.3, §18.4)") {
    check_functions({
        {"<xsl:copy-of select='snapshot(r/b[2]/text())/root()'/>", R"(<r a="1"><b>y</b></r>)"},
        {"{snapshot(r/@a) ! (name(), name(..), count(../*))}", "a r 0"},
        {"{count(copy-of(r/b)/..)} {copy-of((1, r/b))}", "0 1 x y"},
    });
}

TEST_CASE("a stylesheet can ask about the processor (§20.4, §24)") {
    check_functions({
        {"{system-property('xsl:version')} {system-property('Q{urn:p}version') = ''}", "3.0 true"},
        {"{system-property('q:version')}", "XTDE1390"},
        {"{function-available('key', 3), function-available('key', 4), function-available('exsl:node-set')}",
         "true false true"},
        {"{element-available('xsl:key'), element-available('xsl:none'), type-available('xs:date')}", "true false true"},
        {"<xsl:for-each select='2, 3'>{(1 to 5)[. = current()]}</xsl:for-each>", "23"},
        {"{current#0()}", "XTDE1360"},
        {"{function() { current() }()}", "XTDE1360"},
    });
}

TEST_CASE("xsl:analyze-string partitions its input (§17)") {
    const auto analyze = [](const std::string& attributes, const std::string& on_match) {
        return "<xsl:analyze-string select=\"'a12b3'\" " + attributes + "><xsl:matching-substring>" + on_match +
               "</xsl:matching-substring><xsl:non-matching-substring>{.}{regex-group(0)}</xsl:non-matching-substring>"
               "</xsl:analyze-string>";
    };
    check_functions({
        {analyze("regex='(\\d)(\\d)?'", "[{position()}/{last()} {regex-group(2)}]"), "a[2/4 2]b[4/4 ]"},
        {analyze("regex='\\d*'", "[{.}]"), "[]a[12][]b[3][]"},
        {analyze("regex='\\d+'", "[{regex-group#1(0)}{p:f()}]"), "a[]b[]",
         "<xsl:function name='p:f'>{regex-group(0)}</xsl:function>"},
        {analyze("regex='('", ""), "XTDE1140"},
        {analyze("regex='a' flags='{1}'", ""), "XTDE1145"},
        {"<xsl:analyze-string select='.' regex='a'/>", "XTSE1130"},
    });
}

TEST_CASE("a message is text or XML, and can be caught (§23)") {
    const Outcome outcome = transform(
        stylesheet_of({"<xsl:message select='1, 2'>&lt;</xsl:message><xsl:message><a>&lt;</a></xsl:message>", {}}),
        function_inputs());
    CHECK(outcome.messages == std::vector<std::string>{"1 2<", "<a>&lt;</a>"});
    check_functions({
        {"<xsl:try><xsl:message terminate='{1 = 1}' error-code='p:e'><a/></xsl:message>"
         "<xsl:catch errors='p:e'>{$err:code} {name($err:value/*)}</xsl:catch></xsl:try>",
         "p:e a"},
        {"<xsl:message select='error()'/><xsl:assert test='r'/>on", "on"},
        {"<xsl:message terminate='yes' error-code='1'/>", "XTMM9000"},
        {"<xsl:assert test='error()'/>", "XTMM9001"},
    });
}

TEST_CASE("xsl:evaluate has a context of its own (§10.4)") {
    const std::string functions =
        "<xsl:function name='p:open' visibility='public'>1</xsl:function><xsl:function name='p:shut'>2</xsl:function>";
    check_functions({
        {"<xsl:evaluate xpath=\"'$a + $b + @a'\" context-item='r' with-params='map{xs:QName(\"b\"): 20}'>"
         "<xsl:with-param name='a' select='300'/><xsl:with-param name='b' select='0'/></xsl:evaluate>",
         "321"},
        {"<xsl:evaluate xpath=\"'p:a'\" context-item='.' namespace-context='r'/>", "XTDE3160"},
        {"<xsl:evaluate xpath=\"'count(n:a)'\" context-item='.' namespace-context='doc(\"d.xml\")/d'/>", "0"},
        {"<xsl:evaluate xpath=\"'p:open()'\"/>", "1", functions},
        {"<xsl:evaluate xpath=\"'p:shut()'\"/>", "XTDE3160", functions},
        {"<xsl:variable name='v' select='1'/><xsl:evaluate xpath=\"'$v'\"/>", "XTDE3160"},
        {"<xsl:evaluate xpath=\"'.'\"/>", "XPDY0002"},
    });
}

TEST_CASE("a value outlives the code of xsl:evaluate that the run has no room for") {
    const Outcome outcome = transform(
        stylesheet_of(
            {"<xsl:variable name='pad' select='string-join((1 to 20000) ! \"          \")'/>"
             "<xsl:variable name='all' as='map(*)*'><xsl:for-each select='1 to 40'>"
             "<xsl:evaluate xpath='\"map{1: &apos;t\" || . || \"&apos;}\" || $pad'/></xsl:for-each></xsl:variable>"
             "{$all[1]?1} {$all[39]?1} {$all[40]?1}",
             {}}),
        function_inputs());
    CAPTURE(outcome.report());
    CHECK(outcome.output == "t1 t39 t40");
}

TEST_CASE("decimal formats merge, and white space is stripped by any name test (§4.4.2, §5.4)") {
    check_functions({
        {"{format-number(1234.5, '0,0x0')}", "1,2x3",
         "<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>"
         "<xsl:decimal-format exponent-separator='x'/>"},
        {"", "XTSE1290", "<xsl:decimal-format NaN='a'/><xsl:decimal-format NaN='b'/>"},
        {"", "XTSE1300", "<xsl:decimal-format digit='7'/>"},
        {"", "XTSE1295", "<xsl:decimal-format zero-digit='1'/>"},
        {"{count(r/c/text())}", "0", "<xsl:strip-space elements='*:c'/><xsl:preserve-space elements='*'/>"},
        {"{count(r/c/text())}", "1", "<xsl:strip-space elements='c' xpath-default-namespace='urn:p'/>"},
        {"{count(parse-xml('&lt;c> &lt;/c>')/c/text())}", "1", "<xsl:strip-space elements='*'/>"},
        {"", "XTSE0270", "<xsl:strip-space elements='p:*'/><xsl:preserve-space elements='Q{urn:p}*'/>"},
        {"", "XTSE0812", "<xsl:namespace-alias stylesheet-prefix='q' result-prefix='p'/>"},
        {"", "XTSE1650", "<xsl:import-schema/>"},
    });
}

TEST_CASE("EXSLT works on the values of XPath 3.1") {
    check_functions({
        {"<xsl:variable name='v'><a/></xsl:variable>{exsl:node-set($v) is $v} {exsl:object-type(1)}", "true number"},
        {"{str:tokenize('a b')[2]} {date:year('2020-02-03') + 1}", "b 2021"},
        {"<xsl:variable name='v' select='2'/>{dyn:evaluate('1 to $v')} {dyn:map(r/b, 'position()')}", "1 2 1 2"},
        {"{p:f(2)} {p:g()/a instance of element()}", "t2 4 true",
         "<func:function name='p:f'><xsl:param name='n'/><xsl:for-each select='1 to 3'><xsl:if test='. = $n'>"
         "<func:result select='\"t\" || ., 2 * .'/></xsl:if></xsl:for-each></func:function>"
         "<func:function name='p:g'><func:result><a/></func:result></func:function>"},
    });
}

}  // namespace
}  // namespace lathe::testing
