// Loops around tests, and recursions through long strings, at both levels.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

// The outer loop binds $one, $k, $n and $ref.
constexpr std::string_view loop_grammar = R"text(
name = a ; * ; *
list = //%name ; //%name ; $all ; ../%name ; preceding::%name ; following-sibling::%name ; %name ; key('k', 'x') ; /r/*/%name
list = (//a | document('other.xml')//a) ; following::%name[@k = $k] ; $all[position() > $n]
order = &lt; ; >=
probe = @k = $k ; @id = $ref ; current()/@ref = $one/@id ; count(*) %order $n ; generate-id() = generate-id($one) ; @k = 'x'
probe = contains(@id, $ref) ; count(. | $one) = 1 ; *[@k = $k] ; *[@k = current()/@k] ; $own = $k ; $own = $ref ; @absent
test = %probe ; %probe ; %probe and %probe ; %probe or %probe ; position() = $n ; position() %order $n + 2 ; position() = last()
test = position() > $n and %probe ; not(%probe)
body = <xsl:value-of select="concat(@id, ':', position(), '/', last(), ' ')"/> ; <xsl:message><xsl:value-of select="@id"/></xsl:message>
if = <xsl:if test="%test">%body</xsl:if>
when = <xsl:when test="%test">%body</xsl:when>
branches = %if ; %if ; %if ; %if%if ; <xsl:choose>%when</xsl:choose> ; <xsl:choose>%when%when</xsl:choose> ; %if.
branches = <xsl:choose>%when<xsl:otherwise>-</xsl:otherwise></xsl:choose>
value = @k ; string(@id) ; current()/@k ; concat(@k, '') ; ../@k
variables = <!----> ; <!----> ; <xsl:variable name="own" select="%value"/>
variables = <xsl:variable name="k" select="%value"/><xsl:variable name="own" select="$k"/>
inner = <xsl:for-each select="%list">%variables%branches</xsl:for-each>
loop = %inner ; %inner ; <xsl:for-each select="/r">%inner</xsl:for-each>
)text";

constexpr std::string_view loops = R"text(
<xsl:output method="text"/>
<xsl:key name="k" match="*" use="@k"/>
<xsl:variable name="all" select="//*"/>
<xsl:variable name="own" select="'y'"/>
<xsl:template match="/">
  <xsl:for-each select="(//*)[position() mod 9 = 2]">
    <xsl:variable name="one" select="."/>
    <xsl:variable name="k" select="@k"/>
    <xsl:variable name="n" select="position() mod 5"/>
    <xsl:variable name="ref" select="string(@ref)"/>
    %loop|
  </xsl:for-each>
</xsl:template>
)text";

constexpr std::string_view walk_grammar = R"text(
word = a ; word ; é ; 語語 ; 𝄞x ; wört
gap = &#32; ; &#32; ; &#32; ; &#32; ; -
words = %word%gap%word%gap%word%gap%word%gap
start = string(/r) ; string(/r/t) ; /r/t ; concat(/r/t, '&#10;  ', /r/u) ; translate(/r/t, 'a', 'ä') ; $lasting
place = $i ; 37 * $i ; string-length($t) - $i ; string-length($t) ; 1030 + $i ; 9000 - 50 * $i
look = substring($t, %place, 3) ; string-length($t) ; string-length(substring($t, %place)) ; substring(/r/u, %place, 2)
look = string-length(substring($t, 5, %place)) ; string-length(normalize-space($t)) ; normalize-space($t) != ''
look = string-length(concat($t, $i)) ; string-length($made)
next = $t ; $t ; substring($t, 24) ; substring($t, 1, string-length($t) - 17) ; substring-after(normalize-space($t), ' ')
next = concat($t, ' é') ; concat('語 ', $t) ; concat(substring($t, 9), substring($t, 1, 8)) ; string($made)
)text";

constexpr std::string_view walks = R"text(
<xsl:output method="text"/>
<xsl:variable name="lasting" select="concat(/r/u, /r/t)"/>
<xsl:template match="/">
  <xsl:for-each select="r/*">
    <xsl:call-template name="walk"><xsl:with-param name="t" select="%start"/></xsl:call-template>
  </xsl:for-each>
</xsl:template>
<xsl:template name="walk">
  <xsl:param name="t"/><xsl:param name="i" select="1"/>
  <xsl:variable name="made"><e><xsl:value-of select="concat(substring('éé', $i mod 3), substring($t, 3))"/></e></xsl:variable>
  <xsl:value-of select="concat(%look, '|', %look, '|')"/>
  <xsl:if test="$i &lt; 60">
    <xsl:call-template name="walk">
      <xsl:with-param name="t" select="%next"/><xsl:with-param name="i" select="$i + 1"/>
    </xsl:call-template>
  </xsl:if>
</xsl:template>
)text";

std::string explained_loop(const std::string& loop) {
    const std::string text =
        Stylesheet::compile_string(stylesheet(root_rule("<xsl:param name='k'/>" + loop))).explain();
    const std::string_view label = "only for: ";
    const std::size_t at = text.find(label);
    return at == std::string::npos ? "" : text.substr(at + label.size(), text.find('\n', at) - at - label.size());
}

TEST_CASE("a loop around tests looks only at the nodes that may pass") {
    const auto loop = [](const std::string& select, const std::string& content) {
        return explained_loop("<xsl:for-each select='" + select + "'>" + content + "</xsl:for-each>");
    };
    const std::string test = "<xsl:if test='@k = $k'>x</xsl:if>";
    CHECK(loop("//a", test) == "{given}[{join attribute::k = $k}]");
    CHECK(loop("following::a", test) == "{index following::a[{join attribute::k = $k}]}");
    CHECK(loop("//a",
               "<xsl:variable name='v' select='current()/@k'/><xsl:choose><xsl:when test='$v = $k'>x</xsl:when>"
               "</xsl:choose>") == "{given}[{join attribute::k = $k}]");
    CHECK(loop("//a", "<xsl:if test='position() = $k'>x</xsl:if>") == "{given}[(position() = $k)]");
    CHECK(loop("//a", test + "y").empty());
    CHECK(loop("//a", "<xsl:sort/>" + test).empty());
}

TEST_CASE("a loop around tests gives the same output and messages with the optimiser on and off") {
    RandomText random(loop_grammar);
    std::size_t sieved = 0;
    const std::vector<std::uint32_t> all = seeds(300);
    for (const std::uint32_t seed : all) {
        random.seed(seed);
        const Setup setup{.source = random.document(140), .files = {{"other.xml", random.document(30)}}};
        const std::string text = stylesheet(random.expand(loops), seed % 2 == 0 ? "1.1" : "3.0");
        CAPTURE(seed, text);
        CHECK(optimizer_difference(text, setup) == "");
        sieved += Stylesheet::compile_string(text).explain().find("only for: ") != std::string::npos ? 1 : 0;
    }
    CHECK(sieved >= all.size() / 4);
}

// $i counts to 60, so the indexes are built long before anything goes wrong. Only the last `a` has no number.
TEST_CASE("an index or a cache neither hides an error nor adds one") {
    std::string source = "<r>";
    for (int at = 1; at < 200; ++at) source += "<a k='k" + std::to_string(at) + "' n='" + std::to_string(at) + "'/>";
    source += "<a k='last' n='x'/></r>";
    const std::vector<std::pair<std::string, std::string>> codes{
        {"//a[@k eq (if ($i lt 50) then 'k1' else $i)]", "XPTY0004"},
        {"//a[@n = (if ($i lt 50) then string($i) else $i)]", "FORG0001"},
        {"//a[@k = concat('k', $i) and xs:integer(@n) lt 1 idiv (50 - $i)]", "FOAR0001"},
        {"//a[@k = concat('k', $i + 140) or @k = 'k1' and xs:integer(@n) = $i]", ""},
        {"//a[@k = concat('z', $i) and @n = string(1 idiv (50 - $i))]", ""},
        {"count(preceding-sibling::a[@n > 5])", ""},
        {"following-sibling::a[position() lt 140][xs:integer(@n) = $i]", ""},
        {"sum(../a[position() le 150 + $i]/@n)", "FORG0001"},
        {"sum(preceding-sibling::a/xs:integer(@n))", ""},
        {"count(//a[@absent and 1 idiv (50 - $i) != count(*)])", ""},
        {"(if ($i lt 50) then 'k1' else $i) = $keys", "XPTY0004"},
    };
    for (const auto& [expression, code] : codes) {
        CAPTURE(expression);
        const std::string text =
            stylesheet("<xsl:variable name='keys' select='//a/string(@k)'/>" +
                           root_rule("<xsl:for-each select='//a[position() le 60]' "
                                     "xmlns:xs='http://www.w3.org/2001/XMLSchema'><xsl:variable name='i' "
                                     "select='position()'/><xsl:value-of select=\"" +
                                     expression + "\"/></xsl:for-each>"),
                       "3.0");
        const Outcome plain = transform(text, {.source = source, .optimize = false});
        const Outcome optimized = transform(text, {.source = source});
        CHECK((optimized.errors.empty() ? "" : optimized.errors.front().w3c_code) == code);
        CHECK(optimized.report() == plain.report());
        CHECK(optimized.output == plain.output);
    }
}

TEST_CASE("what is remembered of a long string gives the lengths and parts that counting does") {
    RandomText random(walk_grammar);
    for (const std::uint32_t seed : seeds(100)) {
        random.seed(seed);
        std::string source = "<r>";
        for (const std::string name : {"t", "u"}) {
            source += "<" + name + ">";
            for (std::size_t count = 80 + random.below(200); count != 0; --count) source += random.expand("%words");
            source += "</" + name + ">";
        }
        const std::string text = stylesheet(random.expand(walks), seed % 2 == 0 ? "1.0" : "3.0");
        CAPTURE(seed, text);
        CHECK(optimizer_difference(text, {.source = source + "</r>"}) == "");
    }
}

}  // namespace
}  // namespace lathe::testing
