// Tail calls, the checking of results, remembered results, and functions without effects (XSLT 3.0 §10.3).
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing {
namespace {

// Its parameters are $n and $a.
std::string function_of_two(const std::string& name, const std::string& attributes, const std::string& body) {
    return "<xsl:function name='" + name + "' " + attributes + "><xsl:param name='n'/><xsl:param name='a'/>" + body +
           "</xsl:function>";
}

std::string items(const std::string& select) { return "<xsl:sequence select=\"" + select + "\"/>"; }

std::string unless_zero(const std::string& at_zero, const std::string& otherwise) {
    return "<xsl:choose><xsl:when test='$n = 0'>" + at_zero + "</xsl:when><xsl:otherwise>" + otherwise +
           "</xsl:otherwise></xsl:choose>";
}

TEST_CASE("a function's last call does not count toward the depth of calls") {
    // These tests allow 5,000.
    const std::string deep = root_rule("{p:f(6000, 0)}");
    check_results(
        {},
        {
            {function_of_two("p:f", "as='xs:integer'",
                             items("let $m := $n - 1 return if ($n = 0) then $a else p:f($m, $a + 2)")) +
                 deep,
             "12000"},
            {function_of_two("p:f", "", unless_zero("even", items("p:g($n - 1, 0)"))) +
                 function_of_two("p:g", "", unless_zero("odd", items("p:f($n - 1, 0)"))) + deep,
             "even"},
            {function_of_two("p:f", "as='element()*'",
                             "<xsl:variable name='e' as='element()'><e>{$n}</e></xsl:variable>" +
                                 unless_zero(items("$a"), items("p:f($n - 1, ($a, $e))"))) +
                 root_rule(
                     "{let $all := p:f(3000, ()) return (count($all), xs:integer(sum($all)), $all[1], $all[last()])}"),
             "3000 4501500 3000 1"},
            {function_of_two("p:f", "as='map(*)'",
                             unless_zero(items("$a"), items("p:f($n - 1, map:put($a, $n, 'v' || $n))"))
                                 .insert(11, " xmlns:map='http://www.w3.org/2005/xpath-functions/map'")) +
                 root_rule("{p:f(3000, map{})?(1, 3000)}"),
             "v1 v3000"},
        });
}

TEST_CASE("a function's result is converted, whichever part of it needs that") {
    const auto recursion = [](const std::string& type, const std::string& first, const std::string& last) {
        return function_of_two("p:f", "as='" + type + "'", unless_zero(last, first + items("p:f($n - 1, $a)"))) +
               root_rule("{p:f(2, 'a') ! (., . instance of xs:double)}");
    };
    const auto calling = [](const std::string& outer, const std::string& inner) {
        return function_of_two("p:f", "as='" + outer + "'", items("p:g($n, $a)")) +
               function_of_two("p:g", "as='" + inner + "'", items("1 to $n")) +
               root_rule("{p:f(2, 0) ! (., . instance of xs:double)}");
    };
    check_results({}, {
                          {recursion("xs:double*", "{$n}", items("0")), "2 true 1 true 0 true"},
                          {recursion("xs:double+", items("[]"), items("0e0")), "0 true"},
                          {recursion("xs:double+", "", ""), "XTTE0780"},
                          {recursion("xs:double", items("1e0"), items("0e0")), "XTTE0780"},
                          {recursion("xs:double", "", items("0e0, 1e0")), "XTTE0780"},
                          {recursion("xs:double*", items("$a"), items("0e0")), "XTTE0780"},
                          {recursion("element(e)*", "<f/>", "<e/>"), "XTTE0780"},
                          {calling("xs:double*", "xs:integer*"), "1 true 2 true"},
                          {calling("xs:integer", "xs:integer*"), "XTTE0780"},
                          {calling("xs:integer*", "xs:integer"), "XTTE0780"},
                          {function_of_two("p:f", "",
                                           unless_zero(items("error()"), "<xsl:try>" + items("p:f($n - 1, 0)") +
                                                                             "<xsl:catch>{$n}</xsl:catch></xsl:try>")) +
                               root_rule("{p:f(3, 0)}"),
                           "1"},
                      });
}

TEST_CASE("a remembered result is given again only for identical arguments") {
    const auto same = [](const std::string& one, const std::string& other) {
        return "<xsl:variable name='g' select='map{1: abs#1}'/>" +
               function_of_two("p:f", "new-each-time='no'", "<e/>") +
               root_rule("{p:f(" + one + ") is p:f(" + other + ")}");
    };
    check_results({}, {
                          {same("map{1: [2, /r]}, 1.50", "map{1: [2, /r]}, 1.5"), "true"},
                          {same("$g, true()", "$g, true()"), "true"},
                          {same("map{1: [2]}, 0", "map{1: [3]}, 0"), "false"},
                          {same("[(1, 2), 3], 0", "[1, (2, 3)], 0"), "false"},
                          {same("[], 0", "map{}, 0"), "false"},
                          {same("(1, 2), ()", "1, 2"), "false"},
                          {same("1.5, 0", "15.0, 0"), "false"},
                          {same("0e0, 0", "-0e0, 0"), "false"},
                          {same("true(), 0", "false(), 0"), "false"},
                      });
}

TEST_CASE("calls of a function are as many as its messages and new nodes show") {
    const auto run = [](const std::string& declarations, const std::string& result, std::size_t messages) {
        for (const bool optimize : {true, false}) {
            const Outcome outcome = transform(expanding_stylesheet(declarations), {.optimize = optimize});
            CAPTURE(declarations, optimize, outcome.report());
            CHECK(outcome.output == result);
            CHECK(outcome.messages.size() == messages);
        }
    };
    const std::string thrice = root_rule(
        "{count(distinct-values((1 to 3) ! p:f(1, 0) ! "
        "(if (. instance of node()) then generate-id() else .)))}");
    const auto through_two = [&](const std::string& type, const std::string& body) {
        return function_of_two("p:f", "as='" + type + "'", unless_zero(items("p:g(0, 0)"), items("p:h($n, 0)"))) +
               function_of_two("p:g", "", body) + function_of_two("p:h", "", items("p:f($n - 1, 0)")) + thrice;
    };
    const std::string noisy = "<xsl:template name='t'><xsl:message/>1</xsl:template>";
    run(through_two("xs:integer", "<xsl:message/>1"), "1", 3);
    run(through_two("xs:integer", "<xsl:call-template name='t'/>") + noisy, "1", 3);
    run(through_two("xs:integer", items("p:i#2(0, 0)")) + function_of_two("p:i", "", "<xsl:message/>1"), "1", 3);
    run(through_two("xs:string", "<e xsl:use-attribute-sets='s'/>") +
            "<xsl:attribute-set name='s'><xsl:attribute name='a'><xsl:message/></xsl:attribute></xsl:attribute-set>",
        "1", 3);
    run(through_two("node()", "<e/>"), "3", 0);
    run(through_two("node()", "text"), "3", 0);
    run(through_two("node()", items("parse-xml('&lt;e/>')")), "3", 0);
    run(through_two("xs:string", "<xsl:variable name='v'><e/></xsl:variable>" + items("generate-id($v)")), "3", 0);
    // It would never end.
    run(function_of_two("p:f", "", items("p:f($n, $a), 1")) +
            root_rule("<xsl:variable name='v' select='p:f(0, 0)'/>{if (/r) then 'unread' else $v}"),
        "unread", 0);
}

}  // namespace
}  // namespace lathe::testing
