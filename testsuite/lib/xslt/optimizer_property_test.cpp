// Random stylesheets. An optimisation of templates or variables needs what it looks for in the grammar.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

// $u, $v and $w hold anything and $nodes a node-set. All are global too, so a reference is always bound, and the
// stylesheet's version lets one local variable hide another. `call` and `mode` are defined for each template.
constexpr std::string_view grammar = R"text(
name = u ; v ; w
variable = $u ; $v ; $w ; $u ; $v ; $option ; $fixed
word = 'x' ; 'y' ; 'z' ; '1' ; '2' ; ''
field = @k ; @n ; @id ; text() ; ../@k
nodes = *[position() &lt; 3] ; . ; $nodes ; $nodes[1] ; $nodes[position() > 1] ; id(@ref) ; .. ; @k | text() ; /..
nodes = following-sibling::*[1] ; key('k', %value)[position() &lt; 3] ; (//b[@k = %variable])[1] ; %tree/node()[1]
nodes = document('other.xml')/*/*[2] ; $nodes[@k = current()/@k] ; (%tree//*)[last()]
tree = exsl:node-set($tree)
value = %word ; %word ; %variable ; %variable ; %variable ; %field ; string(%field) ; 1 ; 2 ; position() ; last()
value = name() ; concat(%value, '-', %value) ; count(%nodes) ; %variable + 1 ; (%test) ; string-length(%variable)
value = substring(%variable, 2, 5) ; exsl:object-type(%variable) ; count(exsl:node-set(%variable)/node())
value = translate(%variable, 'xy', 'y') ; normalize-space(%variable) ; string($nodes/@id) ; p:f(%value)
test = %variable ; %variable = %word ; %variable != '' ; %field = %word ; not(%test) ; %nodes ; true() ; 1 = 2
test = %value = %value ; %test and %test ; (%test or %test) ; position() = last() ; %variable > 1 ; $option = 'x'
test = function-available('exsl:node-set') ; self::a ; contains(%variable, 'x')

text = t ; x ; 1 ; &lt;&amp;é ; <xsl:text> </xsl:text> ; <xsl:text/> ; <xsl:value-of select="%value"/>
text = <xsl:value-of select="%value"/> ; <xsl:value-of select="%variable"/> ; <xsl:number/>
text = <xsl:number level="any" count="a | b" format="i"/> ; <xsl:if test="%test">%text</xsl:if> ; %text%text
message = <xsl:message>%text</xsl:message>
content = %text ; %text ; %body ; %call ; %message%text ; <e>%text</e> ; <xsl:copy-of select="%variable"/>
binding = <xsl:variable name="%name" select="%value"/> ; <xsl:variable name="%name">%content</xsl:variable>
binding = <xsl:variable name="%name">%content</xsl:variable> ; <xsl:variable name="%name"/>
binding = <xsl:variable name="nodes" select="%nodes"/> ; <xsl:variable name="unused">%content</xsl:variable>
binding = <xsl:variable name="unused" select="%value"/> ; <xsl:variable name="tree"><e k="x">%body</e></xsl:variable>
pass_u = <!----> ; <xsl:with-param name="u" select="%value"/> ; <xsl:with-param name="u">%content</xsl:with-param>
pass_u = <xsl:with-param name="u" select="%word"/>
pass_v = <!----> ; <xsl:with-param name="v" select="%value"/> ; <xsl:with-param name="undeclared">%content</xsl:with-param>
arguments = <!----> ; %pass_u ; %pass_u%pass_v ; %pass_v%pass_u ; %pass_u<xsl:with-param name="nodes" select="%nodes"/>
take_u = <xsl:param name="u"/> ; <xsl:param name="u" select="%value"/> ; <xsl:param name="u">%content</xsl:param>
take_v = <xsl:param name="v" select="%word"/> ; <xsl:param name="v" select="$u"/> ; <xsl:param name="v">%content</xsl:param>
parameters = <!----> ; %take_u ; %take_u%take_v ; %take_v%take_u ; %take_u<xsl:param name="nodes" select="."/>

attribute = <xsl:attribute name="k">%text</xsl:attribute> ; <xsl:attribute name="p:{name(/*)}">%content</xsl:attribute>
attribute = <xsl:copy-of select="@*"/> ; <xsl:if test="%test">%attribute</xsl:if> ; %attribute%attribute
element = <e/> ; <e k="{%value}" m="1">%body</e> ; <e k="0">%attribute%body</e> ; <p:e><f g="&lt;">x<g/></f>%body</p:e>
element = <xsl:element name="n{count(%nodes)}">%attribute%body</xsl:element> ; <e xsl:use-attribute-sets="set">%body</e>
element = <e><xsl:copy>%body</xsl:copy></e> ; <e xmlns="urn:d"><f>%body</f></e> ; <e>%call%attribute</e>
sort = <!----> ; <!----> ; <xsl:sort select="%value"/> ; <xsl:sort select="@n" data-type="number" order="descending"/>
when = <xsl:when test="%test">%body</xsl:when> ; %when%when
on_u = <xsl:when test="$u = %word">%instruction</xsl:when> ; %on_u%on_u ; %on_u%on_u ; <xsl:when test="$u = 1">1</xsl:when>
on_k = <xsl:when test="@k = %word">%instruction</xsl:when> ; %on_k%on_k ; <xsl:when test="%word = @k or @k = 'z'">k</xsl:when>
on_name = <xsl:when test="name() = 'a'">%text</xsl:when> ; <xsl:when test="self::b">%text</xsl:when> ; %on_name%on_name
branches = %when ; %when ; %on_u%on_u%on_u ; %on_k%on_k%on_k ; %on_name%on_name ; %on_u%when%on_u
otherwise = <!----> ; <xsl:otherwise>%body</xsl:otherwise>
apply = <xsl:apply-templates select="%nodes" mode="%mode">%sort%arguments</xsl:apply-templates>
instruction = %text ; %text ; %message ; %element ; %element ; %call ; %call ; %apply ; <xsl:if test="%test">%body</xsl:if>
instruction = <xsl:choose>%branches%otherwise</xsl:choose> ; <xsl:for-each select="%nodes">%sort%body</xsl:for-each>
instruction = <e><xsl:copy-of select="%variable"/></e> ; <xsl:comment>%text</xsl:comment>
instruction = <xsl:value-of select="%value" disable-output-escaping="yes"/>
body = %instruction ; %instruction%body ; %binding%body ; %binding%instruction%body ; %instruction%instruction
match = a ; b ; * ; a[@k = 'x'] ; *[1] ; b/a ; text() | @* ; p:* ; *[last()] ; a//b ; node()

# What a long recursion carries from each call to the next.
carried = select="$u" ; select="concat(substring($u, 2, 40), $count)" ; select="$count" ; select="$v" ; select="$nodes"
carried = select="exsl:node-set($made)/e" ; select="$made" ; select="$nodes[1]/@k" ; select="substring-after($rest, ' ')"
carried_nodes = $nodes ; $nodes[position() > 1] ; $nodes[position() != 1] | $nodes[1]/*[1] ; exsl:node-set($made)/e
carried_nodes = ($nodes | exsl:node-set($made)/e)[position() &lt; 4] ; $nodes[@k != $count] ; //a[@n = $count mod 4]
turn = <xsl:value-of select="substring($u, 1, 3)"/> ; <xsl:value-of select="count($nodes[@k = 'x'])"/> ; <!---->
turn = <xsl:if test="$count mod 50 = 0">%message</xsl:if> ; <xsl:value-of select="$nodes[$count mod 3]/@id"/>
turn = <xsl:value-of select="substring-before($rest, ' ')"/> ; <xsl:value-of select="concat(name(), @id, position())"/>
next = <xsl:call-template name="loop">%onward</xsl:call-template>
next = <xsl:apply-templates select="%focus" mode="loop">%onward</xsl:apply-templates>
focus = . ; exsl:node-set($made)/e ; exsl:node-set($made)/e ; (following::* | /*)[last()]
onward = <xsl:with-param name="count" select="$count - 1"/>%pass_rest%pass_carried
pass_rest = <xsl:with-param name="rest" select="substring-after($rest, ' ')"/> ; <xsl:with-param name="rest" select="$rest"/>
pass_carried = %carry_u<xsl:with-param name="v" %carried/><xsl:with-param name="nodes" select="%carried_nodes"/>
carry_u = <xsl:with-param name="u" %carried/> ; <xsl:with-param name="u"><xsl:copy-of select="$made"/>t</xsl:with-param>
carry_u = <xsl:with-param name="u"><xsl:value-of select="substring($u, 1, 300)"/>+</xsl:with-param>
)text";

constexpr std::string_view fixed_part = R"text(
<xsl:param name="option" select="'y'"/>
<xsl:variable name="fixed" select="%word"/>
<xsl:variable name="u" select="string(//@k)"/>
<xsl:variable name="v"><xsl:message>v</xsl:message><e>2</e></xsl:variable>
<xsl:variable name="w">x</xsl:variable>
<xsl:variable name="nodes" select="(//a)[position() &lt; 4]"/>
<xsl:variable name="tree"><e k="y">1<f/></e></xsl:variable>
<xsl:key name="k" match="*" use="@k"/>
<xsl:attribute-set name="set"><xsl:attribute name="s"><xsl:value-of select="concat(@k, $u)"/></xsl:attribute></xsl:attribute-set>
<f:function name="p:f" xmlns:f="http://exslt.org/functions" xsl:extension-element-prefixes="f">
  <xsl:param name="u"/>
  <xsl:if test="$u = %word"><xsl:message>f</xsl:message></xsl:if>
  <f:result select="concat($u, %field)"/>
</f:function>
)text";

constexpr std::string_view recursion = R"text(
<xsl:template match="/">
  <out>
    <xsl:call-template name="loop">
      <xsl:with-param name="count" select="400"/>
      <xsl:with-param name="rest"><xsl:for-each select="//@*"><xsl:value-of select="concat(., ' ')"/></xsl:for-each></xsl:with-param>
      <xsl:with-param name="nodes" select="//*"/>
    </xsl:call-template>
  </out>
</xsl:template>
<xsl:template name="loop" match="node() | /" mode="loop">
  <xsl:param name="count"/><xsl:param name="rest"/><xsl:param name="nodes"/><xsl:param name="u" select="'start'"/><xsl:param name="v"/>
  <xsl:variable name="made"><e k="x" id="m{$count}"><xsl:value-of select="substring($u, 1, 20)"/></e></xsl:variable>
  <xsl:value-of select="@id"/>%turn%turn
  <xsl:choose>
    <xsl:when test="$count > 0">%next<!--after--></xsl:when>
    <xsl:otherwise><xsl:value-of select="concat($u, $v, $rest)"/><xsl:copy-of select="$nodes[self::*][1]"/></xsl:otherwise>
  </xsl:choose>
</xsl:template>
)text";

// Templates call only those of lower levels, so every run ends.
std::string layered_templates(RandomText& random) {
    random.define("call = %text\nmode = none");
    std::string text;
    for (const std::string level : {"1", "2"}) {
        for (const std::string name : {"a", "b"}) {
            text += random.expand("<xsl:template name='" + name + level + "'>%parameters%body</xsl:template>\n");
            text +=
                random.expand("<xsl:template mode='m" + level + "' match=\"%match\">%parameters%body</xsl:template>\n");
        }
        random.define("call = <xsl:call-template name='%callee'>%arguments</xsl:call-template>\ncallee = a1 ; a" +
                      level + " ; b" + level + "\nmode = m" + level);
    }
    return text + random.expand(root_rule(
                      "<out><xsl:for-each select='//*'><e>%binding%call%apply%body</e></xsl:for-each></out>"));
}

void check_stylesheets(std::uint32_t cases, std::size_t elements, std::string (*templates)(RandomText&)) {
    RandomText random(grammar);
    for (const std::uint32_t seed : seeds(cases)) {
        random.seed(seed);
        Setup setup{.source = random.document(elements), .files = {{"other.xml", random.document(5)}}};
        if (seed % 2 == 0) setup.parameters.emplace_back("option", "x");
        const std::string declarations = random.expand(fixed_part);
        const std::string text = stylesheet(declarations + templates(random), "1.1");
        CAPTURE(seed, text, setup.source);
        CHECK(optimizer_difference(text, setup) == "");
    }
}

TEST_CASE("a stylesheet gives the same output and messages with the optimiser on and off") {
    check_stylesheets(600, 16, layered_templates);
}

TEST_CASE("a long recursion gives the same output and messages with the optimiser on and off") {
    check_stylesheets(150, 60, [](RandomText& random) { return random.expand(recursion); });
}

// Tail calls move their parameters as they free memory, with the optimiser or without.
TEST_CASE("tail calls give the same output as calls that keep their frames") {
    RandomText random(grammar);
    for (const std::uint32_t seed : seeds(100)) {
        random.seed(seed);
        const Setup setup{.source = random.document(60), .files = {{"other.xml", "<r/>"}}};
        std::string text = stylesheet(random.expand(std::string(fixed_part).append(recursion)), "1.1");
        CAPTURE(seed, text);
        const Outcome tail = transform(text, setup);
        text.insert(text.find("<!--after-->"), "<xsl:if test='$count = -1'>never</xsl:if>");
        const Outcome nested = transform(text, setup);
        CHECK(tail.errors.empty());
        CHECK(tail.output == nested.output);
        CHECK(tail.messages == nested.messages);
    }
}

}  // namespace
}  // namespace lathe::testing
