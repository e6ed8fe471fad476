// The values that XPath 1.0 prescribes where processors commonly go wrong, and the optimiser's rewrites.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {
namespace {

using Table = std::vector<std::pair<std::string, std::string>>;

// A node-set is shown as the names of its nodes.
void check_values(const Table& table) {
    const auto document = Document::parse_string(
        "<!DOCTYPE r [<!ATTLIST b id ID #IMPLIED><!ATTLIST c d CDATA 'default'>]><?i d?>"
        "<r xmlns:p='urn:p' xml:lang='en-GB'><a k='1' p:k='2'><b id='x'>1</b><c>2<![CDATA[.]]>5</c></a>"
        "<div xmlns='urn:d'><e xmlns='' xml:lang='de'/></div><b id='y'>x y</b></r>");
    for (const auto& [expression, expected] : table) {
        for (const bool optimize : {true, false}) {
            CAPTURE(expression, optimize);
            const Value result = evaluate_xpath(expression, document.document_element(),
                                                {.namespaces = {{"d", "urn:d"}, {"q", "urn:p"}}, .optimize = optimize});
            if (result.type() != Value::Type::node_set) {
                CHECK(result.string() == expected);
                continue;
            }
            std::string names;
            for (const Node node : result.nodes())
                names += (names.empty() ? "" : " ") + std::string(node.name().qualified);
            CHECK(names == expected);
        }
    }
}

TEST_CASE("axes from every kind of node follow §2.2 and §5") {
    check_values({
        {"a/@k/following::*", "b c div e b"},
        {"//e/@*/preceding::*", "a b c"},
        {"a/@k/ancestor::*", "r a"},
        {"a/@k/following-sibling::node() | a/@q:k/preceding-sibling::node() | a/@k/node()", ""},
        {"a/@k/self::* | a/@k/self::k", ""},
        {"a/@k/descendant-or-self::node()", "k"},
        {"a/namespace::p/following::*", "b c div e b"},
        {"d:div/namespace::p/preceding::*", "a b c"},
        {"a/namespace::p/..", "a"},
        {"count(a/namespace::*)", "2"},
        {"count(d:div/namespace::*)", "3"},
        {"count(//e/namespace::*)", "2"},
        {"count(//namespace::p)", "7"},
        {"string(namespace::xml)", "http://www.w3.org/XML/1998/namespace"},
        {"concat(namespace::p, '|', namespace-uri(namespace::p), '|', local-name(namespace::p))", "urn:p||p"},
        {"a/b | a/@k | a/namespace::p | a", "a p k b"},
        {"@* | a/c/@*", "xml:lang d"},
        {"div | a/@q:*", "p:k"},
        {"count(a/c/text())", "1"},
        {"/processing-instruction('i') | /processing-instruction('j')", "i"},
    });
}

TEST_CASE("positions count along the axis, and in document order in a filter (§2.4, §3.3)") {
    check_values({
        {"b/preceding::*[1]", "e"},
        {"(b/preceding::*)[1]", "a"},
        {"//e/ancestor-or-self::*[last()]", "r"},
        {"count(//b[1])", "2"},
        {"count(/descendant::b[1])", "1"},
        {"*[position() > 1][1]", "div"},
        {"*[1.5] | *[0 div 0]", ""},
        {"*['0']", "a div b"},
    });
}

TEST_CASE("comparisons convert as §3.4 says") {
    check_values({
        {"//b = 1 and //b != 1", "true"},
        {"absent = absent or absent != absent or absent = '' or absent != ''", "false"},
        {"absent = false() and absent < true()", "true"},
        {"a/* < a/* and a/* != a/*", "true"},
        {"a/b != a/b", "false"},
        {"'1' = '1.0'", "false"},
        {"'1' = 1.0 and '2' < '10' and 'a' = true()", "true"},
        {"'a' < 'b' or 'a' >= 'a'", "false"},
        {"0 div 0 != 0 div 0", "true"},
        {"3 > 2 > 1", "false"},
        {"1 or 0 and 0", "true"},
    });
}

TEST_CASE("a name is an operator only after an operand (§3.7)") {
    check_values({
        {"div div div", "NaN"},
        {"* * *", "156.25"},
        {"count(a-b | and | text)", "0"},
        {"a/c -a/b", "1.5"},
        {"count ( child :: a / @ k )", "1"},
        {"--1. + .5", "1.5"},
        {"-a/b | a/c", "-1"},
    });
}

TEST_CASE("numbers are IEEE 754 and are written in full with the fewest digits (§3.5, §4.2, §4.4)") {
    check_values({
        {"0.1 + 0.2", "0.30000000000000004"},
        {"1 div 3", "0.3333333333333333"},
        {"1000000 * 1000000 * 1000000 * 1000", "1000000000000000000000"},
        {"1 div 10000000", "0.0000001"},
        {"9007199254740993", "9007199254740992"},
        {"-2147483648 - 0.5", "-2147483648.5"},
        {"-0", "0"},
        {"concat(1 div -0, 1 div round(-0.5), 1 div ceiling(-0.1), 1 div number('-0'))",
         "-Infinity-Infinity-Infinity-Infinity"},
        {"1 div (-4 mod 2)", "-Infinity"},
        {"concat(5 mod -2, -5 mod 2, 5.5 mod 2, 1 mod 0)", "1-11.5NaN"},
        {"concat(round(2.5), round(-2.5), round(0.49999999999999994), floor(-0.5))", "3-20-1"},
        {"round(4503599627370497)", "4503599627370497"},
        {"concat(number(' 1 '), number('1e3'), number('+1'), number('- 1'), number(''), number('Infinity'))",
         "1NaNNaNNaNNaNNaN"},
        {"concat(sum(a/*), sum(absent), sum(b))", "3.50NaN"},
    });
}

TEST_CASE("string functions count characters (§4.2)") {
    check_values({
        {"string-length('a𝄞é')", "3"},
        {"substring('a𝄞éb', 2, 2)", "𝄞é"},
        {"translate('a𝄞éb', '𝄞aab', 'x𝄢y')", "𝄢xé"},
        {"substring('12345', 1.5, 2.6)", "234"},
        {"substring('12345', 0, 3)", "12"},
        {"substring('12345', 0 div 0, 3)", ""},
        {"substring('12345', -42, 1 div 0)", "12345"},
        {"substring('12345', -1 div 0, 1 div 0)", ""},
        {"substring('12345', -1 div 0)", "12345"},
        {"concat(substring-after('ab', ''), substring-before('ab', ''), contains('', ''), starts-with('a', ''))",
         "abtruetrue"},
        {"normalize-space(' a\t\r\n b\u00a0 ')", "a b\u00a0"},
    });
}

TEST_CASE("node-set and boolean functions follow §4.1 and §4.3") {
    check_values({
        {"concat(count(id(' y  x y z')), id('y x')/@id, count(id(//b)))", "2x2"},
        {"concat(name(a/@q:k), local-name(a/@q:k), namespace-uri(a/@k), name(/), name(absent))", "p:kk"},
        {"concat(lang('EN'), lang('en-gb'), lang('e'), lang('en-US'))", "truetruefalsefalse"},
        {"//e[lang('de')] | a/@k[lang('en')]", "k e"},
        {"concat(boolean('false'), boolean(0 div 0), boolean(-0), boolean(//e))", "truefalsefalsetrue"},
    });
}

// The expression stands in a loop. $set is bound outside it, and $string and $number inside.
void check_rewrites(const Table& table) {
    for (const auto& [expression, expected] : table) {
        const std::string text = stylesheet(
            "<xsl:variable name='one' select='1'/><xsl:variable name='global' select='//a'/>" +
            root_rule("<xsl:variable name='set' select='a'/><xsl:for-each select='*'>"
                      "<xsl:variable name='string' select='name()'/><xsl:variable name='number' select='last()'/>"
                      "<xsl:copy-of select=\"" +
                      expression + "\"/></xsl:for-each>"));
        const std::string explained = Stylesheet::compile_string(text).explain();
        const std::string_view label = "select: ";
        const std::size_t begin = explained.rfind(label) + label.size();
        CAPTURE(expression);
        CHECK(explained.substr(begin, explained.find('\n', begin) - begin) == expected);
    }
}

TEST_CASE("expressions are simplified where that keeps their value") {
    check_rewrites({
        // fold_constants, inline_constant_variable
        {"1 + 2 * 3", "7"},
        {"concat('a', $one)", "'a1'"},
        // number_predicate_to_position_test, order_comparison
        {"$set[$number]", "$set[(position() = $number)]"},
        {"3 > position()", "(position() < 3)"},
        // drop_self_step, join_descendant_steps, union_to_one_pass
        {"./a/.", "child::a"},
        {"//a[b]", "{once /descendant::a[child::b] for /}"},
        {"//a[1]", "{once /descendant-or-self::node()/child::a[(position() = 1)] for /}"},
        {"@* | node()", "{one-pass attribute::*, child::node()}"},
        // drop_constant_operands, drop_conversion
        {"true() and a", "boolean(child::a)"},
        {"a or true() or b", "(child::a or true())"},
        {"string(string(a))", "string(child::a)"},
        {"boolean(a) and b", "(child::a and child::b)"},
        // count_to_existence
        {"count(a) > 0", "boolean(child::a)"},
        {"0 = count(a)", "not(child::a)"},
        {"count(a) > 1", "({once count(child::a) for .} > 1)"},
        {"string-length(a) != 0", "boolean(string(child::a))"},
        {"normalize-space(a) = ''", "not(normalize-space(child::a))"},
        // counted_union_to_membership, identifiers_to_same_node
        {"count(. | $set) = count($set)", "{member ., $set}"},
        {"count($set) != count($set | a)", "not({member child::a, $set})"},
        {"generate-id() = generate-id(a)", "{same-node ., child::a}"},
    });
}

TEST_CASE("a term is evaluated once for the values that it depends on") {
    check_rewrites({
        {"sum(/a/@n)", "{once sum(/child::a/attribute::n) for /}"},
        {"count($global/a)", "{once count($global/child::a)}"},
        {"count($set/a)", "{once count($set/{index child::a}) for $set}"},
        {"count(../a)", "{once count({given}/{index child::a}) for parent::node()}"},
        {"sum(key('k', @k)/@n)", "{once {running-sum attribute::n along {given}} for key('k', attribute::k)}"},
        {"count(//a[@k != $string])", "{once count(/{index descendant::a}[(attribute::k != $string)]) for /, $string}"},
        {"ancestor::a[not(b)]", "ancestor::a[{once not(child::b) for .}]"},
        {"count(a)", "{once count(child::a) for .}"},
        {"@k = exsl:node-set($global)", "(attribute::k = {once exsl:node-set($global)})"},
        {"key('k', @k)/@n", "key('k', attribute::k)/attribute::n"},
    });
}

TEST_CASE("a predicate is planned as a whole") {
    check_rewrites({
        {"$set[@id = current()/@ref]", "$set[{join attribute::id = current()/attribute::ref}]"},
        {"/a/b[$string = @id]", "{once /child::a/child::b for /}[{join attribute::id = $string}]"},
        {"../a[@id = $string and b]", "parent::node()/{index child::a[child::b][{join attribute::id = $string}]}"},
        {"$set[@k = $string][@n = $number]", "$set[({join attribute::k = $string} and {join attribute::n = $number})]"},
        {"$set[@k = $string or @all or not($string)]",
         "{once $set[({join attribute::k = $string} or {join attribute::all} or {join not($string)})] for $set, "
         "$string, not($string)}"},
        {"$set[@lo &lt;= $number and $number &lt; @hi]",
         "{once $set[({join attribute::lo <= $number} and {join attribute::hi > $number})] for $set, $number, "
         "$number}"},
        {"$set[b[. = $string]]", "{once $set[{join child::b = $string}] for $set, $string}"},
        {"$set[b[@k = $string]/c]",
         "{once $set[{search {index child::b[{join attribute::k = $string}]}/{index child::c} by {join (child::b ! "
         "attribute::k) = $string}}] for $set, $string}"},
        {"$set[contains($string, @k)]", "{once $set[{join attribute::k within $string}] for $set, $string}"},
        {"$set[starts-with(@k, $string)]",
         "{once $set[{search starts-with(attribute::k, $string) by {join attribute::k contains $string}}] for $set, "
         "$string}"},
        {"$set[generate-id(..) = generate-id(current())]", "$set[{join parent::node() same-node current()}]"},
        {"$set[count(.. | current()) = 1]",
         "{once $set[{join parent::node() same-or-absent current()}] for $set, current()}"},
        {"a[count(. | $set) = count($set)]", "{index child::a[{join . member $set}]}"},
        {"//@k[. = $string]",
         "{once {once /descendant-or-self::node()/attribute::k for /}[{join . = $string}] for /, $string}"},
        {"//a[$number]", "{once /descendant::a/parent::node() for /}/{index child::a}[(position() = $number)]"},
        {"//a[@k = $string][1]",
         "{once {once /descendant::a for /}[{join attribute::k = $string}]/parent::node()/{index child::a[{join "
         "attribute::k = $string}]}[(position() = 1)] for /, $string}"},
    });
}

TEST_CASE("a step to one side is a range of one list") {
    check_rewrites({
        {"preceding-sibling::a[b][1]", "{index preceding-sibling::a[child::b]}[(position() = 1)]"},
        {"preceding::a[1][b]", "{index preceding::a}[(position() = 1)][child::b]"},
        {"preceding::a/@k", "{index preceding::a[attribute::k]}/attribute::k"},
        {"preceding::a | preceding::b", "{index preceding::*[(self::a or self::b)]}"},
        {"(following::a)[@k = $string]", "{index following::a[{join attribute::k = $string}]}"},
        {"@k = preceding::a/@n", "{any {index preceding::a[{join attribute::n = {given}}]}, attribute::k}"},
        {"sum(preceding::a/@n)", "{running-sum attribute::n along {index preceding::a[attribute::n]}}"},
        {"sum(following::a/@n | @n)",
         "{running-sum attribute::n along {index following::a[attribute::n]}, attribute::n along .}"},
        {"count(preceding::a/b)", "{running-count child::b along {index preceding::a[child::b]}}"},
    });
}

}  // namespace
}  // namespace lathe::testing
