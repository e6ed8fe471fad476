// Variables and arguments that wait until they are read.
#include <regex>

#include "testsuite/lib/level3/expected_results.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

bool waits(const std::string& binding, const std::string& version) {
    const std::string text = stylesheet(
        "<xsl:key name='k' match='a' use='@k'/><xsl:key name='failing' match='a' use='document(@k)'/><xsl:template "
        "match='/'>"
        "<xsl:param name='p'/>" +
            binding + "</xsl:template><xsl:template name='t'/>",
        version);
    return Stylesheet::compile_string(text).explain().find("(on demand)") != std::string::npos;
}

TEST_CASE("a binding waits if it searches and has no effects") {
    const auto selecting = [](const std::string& select) {
        return "<xsl:variable name='v' select=\"" + select + "\"/>";
    };
    const auto holding = [](const std::string& content) {
        return "<xsl:variable name='v'>" + content + "</xsl:variable>";
    };
    const std::vector<std::tuple<std::string, bool, bool>> cases{
        {selecting("//a[contains(., $p)][1]"), true, true},
        {selecting("count(preceding::a | $p)"), true, true},
        {"<xsl:apply-templates><xsl:with-param name='w' select='sum(../a/@n)'/></xsl:apply-templates>", true, true},
        {holding("<xsl:for-each select='//a'><xsl:value-of select='@k'/></xsl:for-each>"), true, true},
        {selecting("@k"), false, false},
        {selecting("$p + 1"), false, false},
        {selecting("key('k', $p)[b]"), true, true},
        {selecting("key('failing', $p)[b]"), false, true},
        {selecting("//a[generate-id() = $p]"), false, true},
        {selecting("document(//a/@href)"), false, true},
        {holding("<xsl:for-each select='//a'><e/></xsl:for-each>"), true, true},
        {holding("<xsl:copy-of select='//a'/>"), true, true},
        {holding("<xsl:copy-of select='//@k'/>"), false, true},
        {holding("<xsl:for-each select='//a'><xsl:message/></xsl:for-each>"), false, false},
        {holding("<xsl:for-each select='//a'><xsl:call-template name='t'/></xsl:for-each>"), false, false},
    };
    for (const auto& [binding, at_1, at_3] : cases) {
        CAPTURE(binding);
        CHECK(waits(binding, "1.0") == at_1);
        CHECK(waits(binding, "3.0") == at_3);
    }
}

// §2.14 allows each of these, and Saxon gives them.
TEST_CASE("in XSLT 3.0 an error waits with the value") {
    const auto calling = [](const std::string& argument, const std::string& parameter, const std::string& body) {
        return root_rule("<xsl:call-template name='t'><xsl:with-param name='v' select='" + argument +
                         "'/></xsl:call-template>") +
               "<xsl:template name='t'><xsl:param name='v' " + parameter + "/>" + body + "</xsl:template>";
    };
    check_results(
        {.source = "<r n='x'><a n='y'/></r>"},
        {{calling("//a[xs:integer(@n) = 1]", "", "<xsl:if test='b'>{$v}</xsl:if>ok"), "ok"},
         {calling("//a[xs:integer(@n) = 1]", "", "{$v}"), "FORG0001"},
         {calling("xs:integer(r/@n)", "", "{$v}"), "FORG0001"},
         {calling("//a/@n", "as='xs:string'", "{$v instance of xs:string}"), "true"},
         // §8.3: xsl:try does not catch an error in a variable that is bound outside it.
         {calling("//a[xs:integer(@n) = 1]", "", "<xsl:try>{$v}<xsl:catch>caught</xsl:catch></xsl:try>"), "FORG0001"},
         {root_rule("<xsl:for-each-group select='//@n' group-by='.'>"
                    "<xsl:variable name='v' select='//*[@n = current-grouping-key()]/name()'/>"
                    "<xsl:for-each-group select='1' group-by='.'>{$v}</xsl:for-each-group>"
                    "</xsl:for-each-group>"),
          "ra"}});
}

// Values are first read under other marks, foci and frames than they were bound under, and read again afterwards.
// $s is a string and $n a node-set, except where `wrong` puts something else in it. `~` ends a bound expression.
constexpr std::string_view grammar = R"text(
nodes = //a[@k = $s] ; preceding::*[@n > 1] ; $n ; $n/.. ; $n[@k != current()/@k] ; ancestor::*[1]/b ; . ; //b[last()]
nodes = (following-sibling::* | $n)[position() &lt; 4] ; $n/*[count(. | $n) > 1]
string = $s ; string((%nodes)[1]/@k) ; concat(position(), '/', last(), count(%nodes)) ; 'x' ; name((%nodes)[1])
string = concat(substring($s, 1, 9), (%nodes)[last()]/@id) ; string(count(//*[@n = current()/@n]))
text = t ; <xsl:value-of select="%string"/> ; <xsl:for-each select="(%nodes)[position() &lt; 3]">%binding%text</xsl:for-each>
text = <xsl:if test="%nodes">%text</xsl:if> ; %text%text
wrong = %nodes
nodes = key('k', $s)[@n]
made = <xsl:copy-of select="(%nodes)[1]/self::*"/> ; <e k="{%string}">%text</e> ; %made%made
trees = <xsl:variable name="one">%made</xsl:variable><xsl:variable name="two">%made</xsl:variable>
binding = <xsl:variable name="s" select="%string~"/> ; <xsl:variable name="n" select="%nodes~"/>
binding = <xsl:variable name="s">%text</xsl:variable> ; <xsl:variable name="unread" select="%nodes~"/>
pass_s = <!----> ; <xsl:with-param name="s" select="%string~"/> ; <xsl:with-param name="s">%text</xsl:with-param>
pass_s = <xsl:with-param name="s"><e><xsl:value-of select="%string"/></e></xsl:with-param>
pass_n = <!----> ; <xsl:with-param name="n" select="%nodes~"/> ; <xsl:with-param name="n" select="%wrong~"/>
parameters = <xsl:param name="s" select="string((//@k)[1])~"/><xsl:param name="n" select="//*[@k = $s]~"/>
instruction = %text ; %call ; %call ; <xsl:message><xsl:value-of select="%string"/></xsl:message>
instruction = <xsl:for-each select="(%nodes)[position() &lt; 3]">%body</xsl:for-each> ; <xsl:if test="@k = 'x'">%body</xsl:if>
instruction = <xsl:variable name="tree"><e k="{%string}">%body</e></xsl:variable><xsl:copy-of select="$tree"/>
instruction = <xsl:number level="any" count="%counted"/> ; <xsl:number count="%counted"/>
counted = a[@k = $s] ; *[@k = $s][@n] | c ; a[$s = @k] | b[@k = $n/@k] ; *[@n > string-length($s)] ; a[@k = $s][1]
in_order = <e>%trees%body<xsl:copy-of select="$two, $one"/></e>
instruction = %in_order
body = %instruction ; %binding%body ; %binding%binding%instruction%body ; %instruction%body
turn = <!----> ; <xsl:if test="$count mod 97 = 0">%text</xsl:if> ; <xsl:value-of select="count($n)"/>
)text";

constexpr std::string_view recursion = R"text(
<xsl:template name="loop">
  <xsl:param name="count"/>%parameters%binding%turn
  <xsl:choose>
    <xsl:when test="$count > 0">
      <xsl:call-template name="loop">
        <xsl:with-param name="count" select="$count - 1"/>%pass_s%pass_n
      </xsl:call-template>
    </xsl:when>
    <xsl:otherwise><xsl:value-of select="concat($s, count($n))"/></xsl:otherwise>
  </xsl:choose>
</xsl:template>
)text";

std::string random_templates(RandomText& random) {
    random.define("call = %text");
    std::string text = "<xsl:variable name='s' select=\"'y'\"/><xsl:variable name='n' select='/*'/>";
    text += "<xsl:key name='k' match='*' use='@k'/>" + random.expand(recursion);
    for (const std::string level : {"1", "2"}) {
        text += random.expand("<xsl:template name='t" + level + "' match='*' mode='m" + level +
                              "'>%parameters%body</xsl:template>");
        random.define("call = <xsl:call-template name='t" + level + "'>%pass_s%pass_n</xsl:call-template> ; " +
                      "<xsl:apply-templates select='*[position() &lt; 3]' mode='m" + level +
                      "'>%pass_s%pass_n</xsl:apply-templates>");
    }
    return text + random.expand(root_rule(
                      "<out><xsl:for-each select='(//*)[position() mod 9 = 1]'>%binding%call%body</xsl:for-each>"
                      "<xsl:for-each select='(//*)[5]'><xsl:call-template name='loop'>"
                      "<xsl:with-param name='count' select='300'/></xsl:call-template></xsl:for-each></out>"));
}

std::string ending_bindings_with(const std::string& templates, const std::string& end, const std::string& version) {
    return stylesheet(std::regex_replace(templates, std::regex("~"), end), version);
}

TEST_CASE("in XSLT 1.0 waiting changes no output, message or error") {
    RandomText random(grammar);
    random.define(R"(wrong = %nodes ; %nodes ; %nodes ; %nodes ; %nodes ; %string
in_order = <e>%trees%body<xsl:copy-of select="exsl:node-set($two)/* | exsl:node-set($one)/*"/></e>)");
    std::size_t failures = 0;
    for (const std::uint32_t seed : seeds(200)) {
        random.seed(seed);
        Setup setup{.source = random.document(40), .compat = seed % 2 == 0};
        const std::string text = ending_bindings_with(random_templates(random), "", "1.1");
        CAPTURE(seed, text, setup.source);
        const Outcome waiting = transform(text, setup);
        setup.optimize = false;
        const Outcome eager = transform(text, setup);
        REQUIRE(eager.compiled);
        CHECK(waiting.output == eager.output);
        CHECK(waiting.messages == eager.messages);
        CHECK(waiting.errors.size() == eager.errors.size());
        failures += eager.errors.size();
    }
    CHECK(failures != 0);
}

TEST_CASE("in XSLT 3.0 waiting gives what evaluating at once does") {
    RandomText random(grammar);
    for (const std::uint32_t seed : seeds(100)) {
        random.seed(seed);
        Setup setup{
            .source = std::regex_replace(random.document(40),
                                         std::regex(" n=(\"[^\"]*[^0-9\"][^\"]*\"|\"\"|'[^']*[^0-9'][^']*'|'')"), "")};
        const std::string templates = random_templates(random);
        CAPTURE(seed, templates, setup.source);
        const Outcome waiting = transform(ending_bindings_with(templates, "", "3.0"), setup);
        setup.optimize = false;
        // A call with effects cannot wait.
        const Outcome eager = transform(ending_bindings_with(templates, ", trace((), '')", "3.0"), setup);
        CHECK(eager.report() == "");
        CHECK(waiting.output == eager.output);
    }
}

}  // namespace
}  // namespace lathe::testing
