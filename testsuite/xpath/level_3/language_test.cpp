// The language of XPath 3.1 and its core functions, where processors commonly go wrong. Sections are XPath 3.1's.
#include "testsuite/xpath/level_3/evaluation.hpp"

namespace lathe::testing {
namespace {

const Document& sample() {
    static const Document document = Document::parse_string(
        "<r xmlns:p='urn:p'><a id='1' n='10'>x</a><b id='2' n='9'><p:a id='3'/></b><a id='4' "
        "n='abc'>y</a><!--c--></r>");
    return document;
}

TEST_CASE("operators bind as §A.4 says, and tokens part as §A.2 says") {
    check_outcomes({
        {"1 to 2 + 1, 1 || 2 = '12', -2 ! (. * 2)", "1 2 3 true -4"},
        {"-1 => abs(), '2' cast as xs:integer instance of xs:int", "1 false"},
        {"4 treat as item() + - 5", "-1"},
        {"1 (: a (: nested :) comment :) + 1", "2"},
        {"'it''s', \"a\"\"b\"", "it's a\"b"},
        {"let $if := 1, $for := 2 return if ($if) then $for else 3", "2"},
        {"Q{ http://www.w3.org/2005/xpath-functions }count((1, 2))", "2"},
        {"1 = 1 = true()", "!XPST0003"},
        {"10div 3", "!XPST0003"},
        {"1 + if (1) then 1 else 2", "!XPST0003"},
        {"1 (: open", "!XPST0003"},
        {"$x", "!XPST0008"},
        {"p:f()", "!XPST0081"},
        {"count(1, 2)", "!XPST0017"},
        {"1 cast as xs:NOTATION", "!XPST0080"},
        {"1 instance of xs:untyped", "!XPST0051"},
        {"function($a, $a) {1}", "!XQST0039"},
    });
}

TEST_CASE("XPath 1.0 names a later construct, and the option that allows it") {
    const Outcomes table{{"1 to 2", "'to' needs XPath 2.0"},  {"map {}", "a map needs XPath 3.1"},
                         {"a ! b", "'!' needs XPath 3.0"},    {"a instance of b", "'instance of' needs XPath 2.0"},
                         {"*:a", "'*:name' needs XPath 2.0"}, {"upper-case('a')", "upper-case() needs XPath 2.0"},
                         {"1 (: c :)", "needs XPath 2.0"},    {"a/(b | c)", "a step in parentheses needs XPath 2.0"}};
    for (const auto& [expression, message] : table) {
        CAPTURE(expression);
        CHECK_THROWS_WITH(evaluate_xpath(expression, sample().root()),
                          Catch::Matchers::Predicate<std::string>([&, wanted = message](const std::string& said) {
                              return said.find(wanted + "; give --xpath-version 3.1") != std::string::npos;
                          }));
    }
    CHECK(evaluate_xpath("count(for | if | to | map | return)", sample().root()).number() == 0);
}

TEST_CASE("integers and decimals are exact at any size") {
    check_outcomes({
        {"0.1 + 0.2, 1.10 * 3, 7 mod -2, -7 idiv 2, 5.5 mod 2", "0.3 3.3 1 -3 1.5"},
        {"9223372036854775807 + 1, -9223372036854775808 - 1, -9223372036854775808 idiv -1",
         "9223372036854775808 -9223372036854775809 9223372036854775808"},
        {"fold-left(1 to 25, 1, function($a, $b) { $a * $b })", "15511210043330985984000000"},
        {"2 div 3, 100 div 8", "0.666666666666666667 12.5"},
        {"round(2.5), round(-2.5), round(1234.567, -2), round-half-to-even(0.125, 2), round(35.425e0, 2)",
         "3 -2 1200 0.12 35.42"},
        {"100000000000000000000.5 - 100000000000000000000 eq 0.5", "true"},
        {"1e6, 999999e0, 1e-7, -0e0, xs:float(0.1), 1 div 0e0", "1.0E6 999999 1.0E-7 -0 0.1 INF"},
        {"xs:decimal(0.5e0), xs:integer(-1.9), xs:unsignedLong('18446744073709551615')", "0.5 -1 18446744073709551615"},
        {"1 div 0", "!FOAR0001"},
        {"xs:byte(128)", "!FORG0001"},
        {"'1' + 1", "!XPTY0004"},
    });
}

TEST_CASE("dates and durations keep their time zones") {
    check_outcomes({
        {"xs:date('2024-01-31') + xs:yearMonthDuration('P1M')", "2024-02-29"},
        {"xs:dateTime('1999-12-31T24:00:00Z'), xs:time('23:30:00+01:00') + xs:dayTimeDuration('PT1H')",
         "2000-01-01T00:00:00Z 00:30:00+01:00"},
        {"xs:dateTime('2000-01-01T12:00:00-05:00') - xs:dateTime('2000-01-01T00:00:00Z')", "PT17H"},
        {"xs:time('12:00:00+01:00') eq xs:time('11:00:00Z')", "true"},
        {"xs:dayTimeDuration('PT2H10M') * 2.1, xs:yearMonthDuration('P3Y4M') div xs:yearMonthDuration('-P1Y4M')",
         "PT4H33M -2.5"},
        {"adjust-date-to-timezone(xs:date('2002-03-07-07:00'), xs:dayTimeDuration('-PT10H'))", "2002-03-06-10:00"},
        {"xs:date('2023-02-29')", "!FORG0001"},
        {"xs:duration('P1D') lt xs:duration('P2D')", "!XPTY0004"},
    });
}

TEST_CASE("paths order their nodes, and other sequences keep theirs (§3.3, §3.4)") {
    check_outcomes(
        {
            {"(a[2], b, a[1], b)", "a4 b2 a1 b2"},
            {"(a[2], b, a[1], b)/.", "a1 b2 a4"},
            {"(a[2], b, a[1])/string(@id), (a[2], b)[1]", "4 2 1 a4"},
            {"* except a, * intersect (a[2], b), //*:a", "b2 b2 a4 a1 p:a3 a4"},
            {"element(a)[last()], */attribute(n)[. = '9']/.., count(comment()), self::document-node()", "a4 b2 1"},
            {"a[1] << b, a[1] is *[1], () is b", "true true"},
            {"a[1]/@n > b/@n, a[1]/@n > 9", "false true"},
            {"a[2]/@n > 9", "!FORG0001"},
            {"a eq 'x'", "!XPTY0004"},
            {"*/(., 1)", "!XPTY0018"},
            {"(1, 2)/a", "!XPTY0019"},
            {"1 ! a", "!XPTY0020"},
            {"analyze-string('a', 'a')/(/)", "!XPDY0050"},
            {"document-uri(json-to-xml('1'))", ""},
            {"if ((1, 2)) then 1 else 2", "!FORG0006"},
        },
        sample().document_element());
    check_outcomes({{".", "!XPDY0002"}, {"position() = 1", "!XPDY0002"}, {"function() { . }()", "!XPDY0002"}});
}

TEST_CASE("the compatibility mode takes first items and makes doubles (§3.1.5.2, §3.5, §3.7.2)") {
    check_outcomes({{"string-length(a), a/@n + 1, () + 1, '2' * 2", "1 11 NaN 4"},
                    {"'10' > '9', a = true(), '1.0' = 1", "true true true"}},
                   sample().document_element(), {.version = XPathVersion::v3_1_backwards});
}

TEST_CASE("functions are values that capture their variables (§3.1.5 to §3.1.7)") {
    check_outcomes(
        {
            {"(for $n in 1 to 3 return function($x) { $x * $n }) ! .(10)", "10 20 30"},
            {"let $a := 1 return function($b) { function($c) { $a, $b, $c } }(2)(3)", "1 2 3"},
            {"substring(?, 2, ?)('abcd', 2), concat#3('a', 1, ()), xs:integer#1('07')", "bc a1 7"},
            {"let $f := function($self, $n) { if ($n = 0) then 1 else $n * $self($self, $n - 1) } return $f($f, 5)",
             "120"},
            {"(* ! name#0) ! .()", "a b a"},
            {"function($a as xs:double) { $a }(1) instance of xs:double", "true"},
            {"abs#1 instance of function(xs:integer) as item()*, [1] instance of function(xs:string) as item()*",
             "true false"},
            {"for-each(1, function($a as xs:string) { $a })", "!XPTY0004"},
            {"abs#1(1, 2)", "!XPTY0004"},
            {"data(abs#1)", "!FOTY0013"},
        },
        sample().document_element());
}

TEST_CASE("maps keep the order of their keys, and no change shows in an earlier version (§3.11)") {
    check_outcomes({
        {"map {'z': 1, 'a': (2, 3), 1: []}", "{z:1,a:2 3,1:[]}"},
        {"let $m := map {'a': 1, 'b': 2} return (map:put($m, 'a', 3), map:remove($m, 'a'), $m)",
         "{a:3,b:2} {b:2} {a:1,b:2}"},
        {"map {1: 'i'}(1e0), map {0.5: 'h'}(xs:float(0.5)), map {0.1: 'no'}(0.1e0), map {number('x'): "
         "'n'}(xs:float('NaN'))",
         "i h n"},
        {"map:merge((map {1: 1}, map {1: 2}), map {'duplicates': 'combine'})", "{1:1 2}"},
        {"let $a := [1, (2, 3)] return (array:append($a, 4), array:put($a, 1, ()), $a?2, array { $a?* })",
         "[1,2 3,4] [,2 3] 2 3 [1,2,3]"},
        {"([map {'k': 1}, map {'k': 2}]?*)[?k = 2]?k, [1, [2]] = 2", "2 true"},
        {"map {1: 1, 1.0: 2}", "!XQDY0137"},
        {"[1](2)", "!FOAY0001"},
    });
}

TEST_CASE("an error shows its code beside its place") {
    const XPathOptions options{.version = XPathVersion::v3_1};
    CHECK_THROWS_WITH(
        select_xpath("1 + upper-case(2)", {}, options),
        "expression:1:16: error[XPTY0004]: argument 1 of upper-case() must be xs:string?, but is the xs:integer '2'\n"
        "    1 | 1 + upper-case(2)\n"
        "      |                ^\n");
    CHECK(outcome_of("error(QName('urn:e', 'e:late'), 'too late')") == "!Q{urn:e}late");
    const auto says = [&](const std::string& expression, const std::string& advice) {
        CHECK_THROWS_WITH(select_xpath(expression, {}, options),
                          Catch::Matchers::Predicate<std::string>(
                              [&](const std::string& said) { return said.find(advice) != std::string::npos; }));
    };
    says("uper-case('a')", "did you mean upper-case()?");
    says("map:key(map {})", "did you mean map:keys()?");
    says("sqrt(2)", "did you mean math:sqrt()?");
    says("let $total := 1 return $totl", "did you mean $total?");
}

TEST_CASE("a sequence outlives its evaluation, and can be given to another") {
    const XPathOptions options{.variables = {{"factor", 3}}, .version = XPathVersion::v3_1};
    const Sequence made =
        select_xpath("map {'f': function($x) { $x * $factor }, 't': analyze-string('ab', 'b')}", {}, options);
    const XPath use("$m?f(2), $m?t/*:match/string(), . + 1", {.version = XPathVersion::v3_1});
    CHECK(shown(use.select(select_xpath("41", {}, options), {{"m", made}})) == "6 b 42");
    CHECK(made.entries().at(1).second.type_name() == "element()");
    CHECK_THROWS_AS(made.string(), Error);
    CHECK_THROWS_AS(made[1], Error);
    CHECK(evaluate_xpath("sum(1 to 4)", sample().root(), options).number() == 10);
    CHECK_THROWS_AS(evaluate_xpath("1 to 4", sample().root(), options), Error);
    CHECK_THROWS_AS(evaluate_xpath("$m", sample().root(), {.variables = {{"m", made}}}), Error);
}

TEST_CASE("loops, quantifiers and sequences are searched where they repeat") {
    const Outcomes rewrites{
        {"some $b in //b satisfies $b/@id eq @to",
         "(some $b in (let $b := . return {once /descendant::b for /}[{join attribute::id = $b/attribute::to}]) "
         "satisfies true())"},
        {"for $b in //b return if ($b/@id eq @to) then 1 else ()",
         "(for $b in {nodes (let $b := . return {once /descendant::b for /}[{join attribute::id = $b/attribute::to}])} "
         "return xs:integer('1'))"},
        {"index-of(//@id, string(@to))",
         "{search index-of({given}, string(attribute::to)) in {once {convert /descendant-or-self::node()/attribute::id "
         "to xs:anyAtomicType*} for /}}"},
        {"max(preceding::b/@n)", "{running-max attribute::n along {index preceding::b[attribute::n]}}"},
        {"sum(for $b in preceding::b return count($b/@*))",
         "{running-sum (. ! count(attribute::*)) along {index preceding::b}}"},
    };
    for (const auto& [expression, explained] : rewrites)
        CHECK(explain_xpath("/a ! (" + expression + ")", {.version = XPathVersion::v3_1}) ==
              "(/child::a ! " + explained + ")\n");
}

TEST_CASE("typed terms become those of XPath 1.0 where their types allow") {
    const Outcomes rewrites{
        {"/a[@k = 'x']", "/child::a[(attribute::k = 'x')]"},
        {"/a[@k eq 'x']", "/child::a[(attribute::k = 'x')]"},
        {"/a[b eq 'x']", "/child::a[(child::b eq 'x')]"},
        {"/a[@n = 1]", "/child::a[{typed (attribute::n = xs:integer('1'))}]"},
        {"/a[2]", "/child::a[(position() = 2)]"},
        {"/a[position() lt last()]", "/child::a[(position() < last())]"},
        {"/a[count(b) gt 0]", "/child::a[boolean(child::b)]"},
        {"/a[empty(b)]", "/child::a[not(child::b)]"},
        {"/a[number(@n) * 2 gt 1]", "/child::a[((number({convert attribute::n to xs:anyAtomicType?}) * 2) > 1)]"},
        {"/a[contains(name(), 'x')]", "/child::a[contains(name(.), 'x')]"},
        {"if (1 = 1) then xs:date('2026-01-01') else /a", "xs:date('2026-01-01')"},
        {"1 div 0", "{typed (xs:integer('1') div xs:integer('0'))}"},
        {"for $r in /a return //b[@id = $r/@to]",
         "(for $r in /child::a return {once /descendant::b for /}[{join attribute::id = $r/attribute::to}])"},
    };
    for (const auto& [expression, explained] : rewrites)
        CHECK(explain_xpath(expression, {.version = XPathVersion::v3_1}) == explained + "\n");
}

}  // namespace
}  // namespace lathe::testing
