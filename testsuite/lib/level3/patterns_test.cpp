// The patterns, keys and accumulators of XSLT 3.0.
#include "testsuite/lib/level3/expected_results.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

// The positions of the items that match.
std::string matching(const std::string& pattern, const std::string& items) {
    return "<xsl:variable name='alone' as='node()*'><a n='1'><a n='x'><b/></a></a><xsl:attribute name='n'/>"
           "<xsl:namespace name='q'>urn:q</xsl:namespace></xsl:variable><xsl:variable name='v' select='reverse(//b)'/>"
           "<xsl:template mode='m' match='.'/>"
           "<xsl:template mode='m' priority='2' match=\"" +
           pattern + "\">{position()};</xsl:template>" +
           root_rule("<xsl:apply-templates mode='m' select=\"" + items + "\"/>");
}

TEST_CASE("patterns match parentless nodes and other items (§5.5.3)") {
    const std::string alone = "$alone, $alone//a, $alone//b";
    check_results({.source = "<r><b/><c/><b/></r>"},
                  {{matching("a", alone), "1;4;"},
                   {matching("a[1]", alone), "1;4;"},
                   {matching("(a|b)[last()]/a", alone), "4;"},
                   {matching("//a", alone), ""},
                   {matching("/a", alone), ""},
                   {matching("descendant::a", alone), "4;"},
                   {matching("@n[1]", alone), "2;"},
                   {matching("namespace::q", alone), "3;"},
                   {matching("node() except b", alone), "1;4;"},
                   {matching("root()", alone), "1;2;3;"},
                   {matching("document-node(element(r))", "/, /*"), "1;"},
                   {matching("$v", "/r/*"), "1;3;"},
                   {matching("r/($v)[1]", "/r/*"), "3;"},
                   {matching("$v except descendant-or-self::b", "/r/*"), "1;3;"},
                   {matching("*[some $s in ../* satisfies $s >> .]", "/r/*"), "1;2;"},
                   {matching(".[. instance of map(*)]", "1, map{}, /"), "2;"},
                   {matching(".[2]", "1, 2"), ""}});
}

TEST_CASE("an error in a pattern means no match, but a circularity is reported (§5.5.4)") {
    check_results({.source = "<r><a n='x'/><a n='1'/></r>"},
                  {{matching("a[xs:integer(@n) = 1]", "//a"), "2;"},
                   {matching("descendant-or-self::a[xs:integer(@n) = 1]", "//a"), "2;"},
                   {matching(".[. gt 1]", "'a', 2, 1"), "2;"},
                   {"<xsl:variable name='g'><xsl:apply-templates select='/r'/></xsl:variable>"
                    "<xsl:template match='r[$g = 1]'/>" +
                        root_rule("{$g}"),
                    "XTDE0640"}});
}

TEST_CASE("an expression outside the grammar of patterns is refused (§5.5.2)") {
    for (const char* text : {"..", "./a", "a/.", "(.)", "a | .[1]", "a/$v", "a/id('x')", "following::a", "root(.)",
                             "id(@n)", "'x' => id()", "count(a)", "a, b", "a[", "1"})
        check_results({}, {{matching(text, "."), "XTSE0340"}});
    check_results({}, {{matching("a[current-group()]", "."), "XTSE1060"}});
}

TEST_CASE("patterns have their default priorities (§6.5)") {
    std::string rules;
    for (const std::string pattern : {".[true()]", "/r", "element(r, xs:anyType)", "(r)", "*:r", "* except a", "."})
        rules += "<xsl:template mode='m' match='" + pattern + "'>" + pattern + ";<xsl:next-match/></xsl:template>";
    check_results({}, {{rules + root_rule("<xsl:apply-templates mode='m'/>"),
                        ".[true()];/r;element(r, xs:anyType);(r);*:r;* except a;.;"}});
}

constexpr std::string_view pattern_grammar = R"(
pattern = %path ; %path ; %path ; %path | %path ; %path except %path ; %path intersect %path
path = %step ; %step ; %steps ; %steps ; /%steps ; //%steps ; $v ; $v/%step ; $v[%test]//%step ; root()//%step
steps = %step ; %step/%step ; %step//%simple ; %simple/%simple//%simple
step = %simple ; %simple ; %simple[%test] ; (%group) ; (%group)[%test]
group = %part ; %part | %part ; %part except %part ; %part intersect %part
part = %simple ; %simple ; %simple ; %simple/%simple ; $v ; /*/%simple
simple = %plain ; %plain[%test]
plain = a ; b ; * ; * ; node() ; @k ; @* ; *:a ; text() ; descendant::a ; descendant::* ; self::b ; descendant-or-self::*
test = @k ; 1 ; last() ; position() mod 2 = 0 ; not(b) ; number(@n) > 3 ; if (@k) then 2 else true() ; $flag
)";

TEST_CASE("a pattern matches what its expression selects") {
    RandomText random(pattern_grammar);
    for (const std::uint32_t seed : seeds(60)) {
        random.seed(seed);
        const std::string pattern = random.expand("%pattern");
        const std::string declarations =
            "<xsl:variable name='v' select='//b'/><xsl:param name='flag' select='true()'/>"
            "<xsl:variable name='copy' as='element()'><xsl:copy-of select='/*'/></xsl:variable>"
            "<xsl:template mode='m' match='.'/><xsl:template mode='m' priority='2' match=\"" +
            pattern + "\"><xsl:sequence select='.'/></xsl:template>" +
            root_rule(
                "<xsl:variable name='found' as='node()*'><xsl:apply-templates mode='m' select='/ | //node() | //@*'/>"
                "</xsl:variable><xsl:variable name='wanted' select=\"//(" +
                pattern +
                ")\"/><xsl:variable name='alone' as='node()*'><xsl:apply-templates mode='m' select='$copy//(. | @*)'/>"
                "</xsl:variable>{count(($found except $wanted) | ($wanted except $found))};{$alone ! (name(), @id)}");
        const Setup setup{.source = random.document(seed % 4 == 0 ? 20 : 8)};
        CAPTURE(seed, pattern);
        const Outcome fast = transform(expanding_stylesheet(declarations), setup);
        CHECK((fast.errors.empty() ? fast.output.substr(0, 2) : fast.report()) == "0;");
        // A leading slash is an error in the parentless copy, and which of its nodes that affects is not fixed.
        if (fast.warnings.empty() && pattern.find(" /") == std::string::npos &&
            pattern.find("(/") == std::string::npos && pattern[0] != '/')
            CHECK(transform(expanding_stylesheet(declarations), {.source = setup.source, .optimize = false}).output ==
                  fast.output);
    }
}

TEST_CASE("keys compare typed values (§20.2)") {
    const auto key = [](const std::string& attributes, const std::string& arguments) {
        return "<xsl:key name='k' match='e' " + attributes + "/>" + root_rule("{key('k', " + arguments + ")/@id}");
    };
    check_results({.source = "<r><e id='a' n='0.1' s='X'/><g><e id='b' n='9007199254740993' s='x'/><e id='c' "
                             "n='9007199254740992'/></g></r>"},
                  {{key("use='xs:decimal(@n)'", "9007199254740993"), "b"},
                   {key("use='xs:decimal(@n)'", "9007199254740992e0"), "b c"},
                   {key("use='xs:decimal(@n)'", "xs:float(0.1)"), "a"},
                   {key("use='@n'", "0.1"), ""},
                   {key("use='@n' version='1.0'", "0.1"), "a"},
                   {key("use='number(@s)'", "number('NaN')"), ""},
                   {key("use='@s' collation='http://www.w3.org/2013/collation/UCA?strength=primary'", "'x'"), "a b"},
                   {key("use='@s, @id' composite='yes'", "('x', 'b')"), "b"},
                   {key("use='@s' composite='yes'", "()"), "c"},
                   {key("use='@s'", "('x', 'X'), /r/g"), "b"},
                   {key("use=\"key('k', 1)\"", "1"), "XTDE0640"},
                   {key("use='.' collation='urn:none'", "1"), "XTSE1210"},
                   {key("", "1"), "XTSE1205"},
                   {"<xsl:key name='k' match='e'><xsl:variable name='i' select='@id'/>{$i}!</xsl:key>" +
                        root_rule("{key('k', 'b!')/@s}"),
                    "x"}});
}

TEST_CASE("accumulators follow the traversal (§18.2)") {
    const auto accumulator = [](const std::string& name, const std::string& initial, const std::string& rules) {
        return "<xsl:accumulator name='" + name + "' initial-value='" + initial + "'>" + rules + "</xsl:accumulator>";
    };
    const auto rule = [](const std::string& match, const std::string& select, const std::string& phase = "start") {
        return "<xsl:accumulator-rule match='" + match + "' phase='" + phase + "' select=\"" + select + "\"/>";
    };
    const std::string all = "<xsl:mode use-accumulators='#all'/>";
    const std::string depth = accumulator("d", "0", rule("*", "$value + 1") + rule("*", "$value - 1", "end"));
    const std::string both = root_rule("{//*/(accumulator-before('d') || '-' || accumulator-after('d'))}");
    check_results(
        {.source = "<r><a><b/></a><c/></r>"},
        {{all + depth + both, "1-0 2-1 3-2 2-1"},
         {depth + both, "XTDE3362"},
         {"<xsl:mode use-accumulators='e'/>" + depth, "XTSE3300"},
         {all + accumulator("d", "1", rule("a", "accumulator-before('e') + 1")) +
              accumulator("e", "5", rule("b", "accumulator-before('d') * 2")) + root_rule("{accumulator-after('e')}"),
          "12"},
         {all + accumulator("d", "0", rule("a", "../accumulator-after('d')")) + both, "XTDE3400"},
         {accumulator("d", "0", rule("a", "accumulator-before('d') + 1")), "XTDE3400"},
         {all + accumulator("d", "0", rule("a", "1 idiv $value") + rule("r", "0")) +
              root_rule("{r/accumulator-before('d')}"),
          "0"},
         {all + accumulator("d", "0", rule("a", "1 idiv $value") + rule("c", "7")) +
              root_rule("{accumulator-after('d')}"),
          "FOAR0001"},
         {all + depth +
              root_rule("<xsl:variable name='c' as='node()'><xsl:copy-of select='//a' "
                        "copy-accumulators='yes'/></xsl:variable>"
                        "{$c/b/accumulator-before('d')}"),
          "3"},
         // Long values grow in place, and the earlier ones stay as they were.
         {accumulator("s", "()' as='xs:double*", rule("e", "$value, @n")) +
              accumulator("n", "()' as='element()*", rule("e", "$value, .")) +
              accumulator("t", "()", rule("e", "$value || @n || ','")) +
              root_rule("<xsl:variable name='t'><xsl:for-each select='1 to 900'><e n='{.}'/></xsl:for-each>"
                        "</xsl:variable>{(900, 700) ! (let $n := . return $t/e[$n] ! (sum(accumulator-after('s')), "
                        "accumulator-after('s')[last()] instance of xs:double, sum(accumulator-after('n')/@n), "
                        "sum(tokenize(accumulator-after('t'), ',')[.] ! number())))}"),
          "405450 true 405450 405450 245350 true 245350 245350"},
         // The values outlive the trees that they come from.
         {accumulator(
              "m", "map{}",
              rule("e", "map:put($value, string(.), .)\" xmlns:map=\"http://www.w3.org/2005/xpath-functions/map")) +
              "<xsl:function name='p:f'><xsl:param name='i'/><xsl:variable name='t'><e>{$i}</e></xsl:variable>"
              "<xsl:sequence select=\"$t/accumulator-after('m')\"/></xsl:function>" +
              root_rule("{sum(((1 to 2000) ! p:f(.))?*)}"),
          "2.001E6"},
         {accumulator("s", "()", rule("e", "$value, string(.)")) + accumulator("n", "()", rule("e", "$value, .")) +
              root_rule(
                  "<xsl:variable name='t'><xsl:for-each select='1 to 600'><e>{.}</e></xsl:for-each></xsl:variable>"
                  "{$t/e[300]/sum(accumulator-after('n'))} {$t/accumulator-after('s')[last()]} "
                  "{$t/e[200]/accumulator-before('s')[last()]}"),
          "45150 600 200"}});
}

}  // namespace
}  // namespace lathe::testing
