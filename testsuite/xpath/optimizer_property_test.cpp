// Random expressions and patterns, on documents large enough for the indexes and caches and in loops long enough to
// build them. An optimisation for a new idiom needs that idiom in the grammar.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

// A `near` expression looks at a few nodes and a `far` one at a whole document. Far ones hold only near ones, so that
// the plain evaluator stays quadratic.
constexpr std::string_view grammar = R"text(
name = a ; a ; a ; b ; b ; c ; * ; * ; p:a ; p:* ; absent
test = %name ; %name ; %name ; %name ; %name ; node() ; text() ; comment() ; processing-instruction('pi')
field = @k ; @k ; @n ; @n ; @id ; @ref ; @p:k ; text() ; @* ; ../@k ; *[1]/@n ; @absent
word = 'x' ; 'y' ; 'z' ; '1' ; '2' ; '' ; 'i7' ; 'x y' ; '02'
digit = 1 ; 1 ; 2 ; 2 ; 3 ; 0 ; 5 ; 17 ; 2.5 ; -1 ; (0 div 0) ; (1 div 0)
order = &lt; ; &lt;= ; > ; >=
relation = = ; = ; = ; != ; %order
arithmetic = + ; - ; * ; div ; mod

few = $one ; $one ; $few ; $given_few ; $none ; current()
many = $set ; $set ; $outer_set ; $inner_set ; $given_set ; $global_set ; $parameter_set ; $other_set ; $tree_set
string_variable = $string ; $given_string ; $global_string ; $parameter_string ; $text ; $constant
number_variable = $number ; $given_number ; $global_number ; $parameter_number
variable = %string_variable ; %string_variable ; %number_variable ; %number_variable ; $truth ; $given_truth ; $fragment
variable = $anything ; $anything
wanted = current()/%field ; current()/%field ; current()/@ref ; %variable ; %variable ; %few/%field ; %word ; %digit
wanted = concat('i', %number_variable) ; %number_variable + 1 ; string(current()/%field) ; number(current()/@n)

near = %field ; . ; .. ; %few ; self::%test ; ancestor::%name[%position] ; ancestor-or-self::%name ; parent::%name
near = id(@ref) ; key('id', %wanted) ; namespace::* ; (%near | %near) ; %near/%field ; (%near)[%predicate] ; %field/..
near_string = %word ; %string_variable ; string(%field) ; name(%near) ; local-name() ; concat(%field, %near_string)
near_string = substring(%near_string, %near_number) ; substring(%field, %digit, %digit) ; normalize-space(%field)
near_string = substring-after(%field, %word) ; substring-before(%near_string, %word) ; namespace-uri(%near)
near_string = translate(%near_string, 'xyé', 'Y𝄞') ; string(%near_number) ; format-number(%near_number, '0.0')
near_number = %digit ; %number_variable ; number(%field) ; count(%near) ; string-length(%near_string) ; -%field
near_number = (%near_number %arithmetic %near_number) ; (@n %arithmetic %digit) ; round(@n) ; floor(%near_number)
near_number = position() ; last() ; sum(%field) ; ceiling(%variable)
near_value = %field ; %field ; %near_string ; %near_number ; %variable ; (%condition)

key = %field ; %field ; %field ; @id ; @id ; name() ; number(@n) ; concat(@k, @n) ; string(@k) ; self::text()
join = %key = %wanted ; %key = %wanted ; %wanted = %key ; %key %relation %wanted
stable = %field ; %field = %word ; @n %relation %digit ; not(%field) ; * ; self::%name ; @k = ../@k ; lang('en')
condition = %stable ; %stable ; %join ; %join ; %near ; not(%condition) ; %near_value %relation %near_value ; true()
condition = %condition and %condition ; (%condition or %condition) ; starts-with(%field, %near_string) ; false()
condition = contains(%near_string, %word) ; count(%near) %relation %digit ; string-length(%field) %relation %digit
condition = generate-id() %relation generate-id(%near) ; count(. | %few) %relation count(%few) ; count(. | $one) = 1
condition = generate-id() = generate-id(key('k', @k)[1]) ; boolean(%variable)
position = 1 ; 1 ; 1 ; last() ; %digit ; %number_variable ; position() %relation %digit ; last() - %digit ; $anything
position = position() %relation last() ; position() %relation %number_variable ; %digit %relation position()
position = position() mod 2 = 0 ; position() > %digit and position() &lt; 9 ; number(@n) ; position() = @n
position = position() %relation %variable ; position() > 1 and %condition ; position() = current()/@n ; last() > 3
predicate = %condition ; %join ; %stable ; %position ; %position
predicates = [%predicate] ; [%join] ; [%join] ; [%stable] ; [%position] ; [%stable][%position] ; [%join][%position]
predicates = [%stable][%join] ; [%join and %condition] ; [%predicate][%predicate] ; [%predicate]%predicates
step = %test ; %test%predicates ; %test%predicates ; %test%predicates

sideways = preceding-sibling ; following-sibling ; preceding ; following
top = / ; / ; / ; $other/ ; $tree/ ; exsl:node-set($big_fragment)/ ; document('other.xml')/ ; current()/ancestor::r/../
path = %sideways::%step ; %sideways::%step ; %sideways::%step ; %top/%step ; %top/%step ; %top*/%step ; %top*/*/%step
path = ../%step ; ../../%step ; .//%step ; descendant-or-self::%step ; %step ; ancestor::*/%step ; %top/@*%predicates
path = %few/%sideways::%step ; %field/%sideways::%step ; %many ; %many%predicates ; %many%predicates ; %many/%step
path = key('k', %wanted) ; key('n', %wanted)%predicates ; key('id', %many/@ref) ; id(%many/@ref) ; (@* | node())
path = (%name | text() | @k) ; %top*/%name//%step ; $tree//%step ; %many/ancestor::%step
far = %path ; %path ; %path ; %path ; %path/%field ; (%path)%predicates ; (%path | %path) ; %path/.. ; %path/%step
far = (%path)[%position]/%sideways::%step ; %path/self::%step ; (%path | %near)[%position]

far_condition = %far ; not(%far) ; %field = %sideways::%name/%field ; not(@k = preceding-sibling::%step/@k)
far_condition = not(text() = preceding::text()) ; %near_value %relation %path/%field ; %path/%field %relation %near_value
far_condition = %many/%field %relation %path/%field ; count(%far) %relation %digit ; count(%sideways::%step) mod 2 = 0
far_condition = count(. | $set) = count($set) ; count($given_set) != count($given_set | %near) ; count(. | //a) = count(//a)
far_condition = count($few | $global_set) = count($global_set) ; generate-id(%far) = generate-id(%near)
far_condition = %far_condition and %condition ; %condition or %far_condition
scalar = count(%far) ; count(%far) ; count(%sideways::%step) ; sum(%path/@n[. > 0]) ; string(%path/%field) ; name(%far)
scalar = %far_condition ; boolean(%far_condition) ; count(%far) %arithmetic %near_number ; %near_value
scalar = count(%few[%far_condition]) ; concat(count(%far), %near_string)

show = <xsl:value-of select="concat(name(), @id, '^', ../@id, self::text(), ' ')"/>
use = <xsl:value-of select="%scalar"/> ; <xsl:value-of select="%scalar"/> ; <xsl:if test="%far_condition">yes</xsl:if>
use = <xsl:for-each select="%far">%show</xsl:for-each> ; <xsl:apply-templates select="%far" mode="show"/>
use = <xsl:variable name="v" select="%far"/><xsl:value-of select="concat(count($v), $v[last()]/@id, $v/@id)"/>
use = <xsl:for-each select=".. | /*"><xsl:value-of select="concat(count(%step), sum(.//%narrowed/@f))"/></xsl:for-each>
use = <xsl:for-each select="%few | $other/*/*[2]"><xsl:value-of select="%scalar"/></xsl:for-each>

# The idioms that must not be quadratic, in forms that mostly select something.
common = a ; a ; b ; * ; *
same = @k = current()/@k ; @n = current()/@n ; @id = current()/@ref ; @n = %number_variable ; @k = %string_variable
same = @n = number(current()/@n) ; number(@n) = current()/@n ; @n = $anything ; @k = $few/@k ; text() = $text
narrowed = %common ; %common[%stable] ; %common[%same] ; %common[%same] ; %common[%stable and %same]
idiom_path = %sideways::%narrowed ; %sideways::%narrowed ; %sideways::%narrowed[%position] ; %top/%narrowed ; ../%narrowed
idiom_path = %top*/%narrowed ; %many[%same] ; %many[%same][%position] ; %many[%position] ; .//%narrowed
idiom_value = count(%idiom_path) ; count(%idiom_path) ; string(%idiom_path/@id) ; (%idiom_path)[last()]/@id
idiom_value = sum(%idiom_path/@n[. > 0]) ; %field = %sideways::%narrowed/%field ; %field %relation %many/%field
idiom_value = %many/%field %relation %idiom_path/%field ; count(%near | $set) = count($set)
idiom = <xsl:value-of select="%idiom_value"/> ; <xsl:for-each select="%idiom_path">%show</xsl:for-each>
idiom = <xsl:value-of select="%idiom_value"/> ; <xsl:value-of select="%idiom_value"/> ; <xsl:number level="%level" %counted %from/>
idiom = <xsl:value-of select="%planned"/> ; <xsl:value-of select="%planned"/> ; <xsl:value-of select="%planned"/>
idiom = <xsl:value-of select="%planned"/> ; <xsl:for-each select="%searched">%show</xsl:for-each>
bound = %number_variable ; current()/@n ; current()/@n ; $few/@n ; $anything ; $text ; %number_variable + 1
ordered = @n %order %bound ; %bound %order @n ; number(@n) %order %bound ; */@n %order %bound ; count(*) %order %bound
piece = current()/@ref ; current()/@id ; $string ; concat(current()/@ref, ' ', current()/@id) ; $text
probe = %same ; %same ; %same ; %join ; %ordered ; %ordered ; contains(@id, %piece) ; contains(%piece, @id) ; %identity
probe = starts-with(@ref, %piece) ; starts-with(%piece, @k) ; *[%probe] ; %field[. = %wanted] ; *[%probe]/@k ; (%probe or %clause)
probe = @ref = str:tokenize(%piece) ; str:tokenize(@k) = %wanted ; @id = //*[@ref = current()/@id]/@ref ; (%probe and %clause)
identity = generate-id(..) = generate-id(%few) ; count(preceding-sibling::b[1] | current()) = 1 ; count(. | %few) = 1
identity = count(. | %many) = count(%many) ; count(. | $few) = count($few) ; count(.. | $few) = count($few)
identity = count(. | $inner_set) = count($inner_set) ; generate-id(following-sibling::b[1]) = generate-id(current())
clause = %probe ; %probe ; %probe ; %stable ; %variable ; not($truth) ; @k != %string_variable
window = not(position() > %digit) ; position() = 1 or position() = %digit ; position() &lt; 9 and %clause ; last() ; 1
window = position() &lt;= $place ; position() > $place ; not(position() %relation %bound) ; $place ; %position
search = [%probe] ; [%probe] ; [%probe and %clause] ; [%clause][%probe] ; [%probe or %clause] ; [%ordered and %ordered]
search = [%probe][%window] ; [%ordered][last()] ; [%window] ; [%same and %same and %ordered]
scope = %sideways::%common ; %sideways::%common ; %top/%common ; %top/%common ; %many ; %many ; ../%common ; $above//%common
scope = ancestor::*/%common ; key('k', @k) ; (%sideways::%common) ; (%sideways::a | %sideways::b) ; %top*/%common ; $before
searched = %scope%search ; %scope%search ; %scope%search ; (%scope%search)[last()] ; %scope%search/%sideways::%common
probe = @k = str:tokenize($global_words) ; @id = str:tokenize('i1 i2 i30 i31 i77')
planned = boolean(str:tokenize($global_words)[. = %wanted]) ; %field = str:tokenize($global_words) ; count(%common[%clause])
planned = count(%top/@k[. = %wanted]) ; count(%many/@*[. = %wanted][%position]) ; count(%path/@n[. %order %bound]/..)
planned = substring-before(concat(%variable, ' '), ' ') ; substring-before(concat($few, 'x'), %word)
addend = .//@f ; descendant::a/@n[. > 0] ; @n[. > 0] ; @n[. = floor(.)] ; @n[. = floor(.)] ; @n ; */@n[. > 0] ; @absent ; @f ; @f
part = %sideways::%narrowed ; %sideways::%common ; %sideways::%common ; $before ; %many[%window] ; ../*[%window] ; key('k', @k)
total = sum(%part/%addend) ; sum(%part/%addend) ; sum(%part/%addend | %addend) ; sum((. | %part)/%addend) ; count(%part/*)
total = math:max(%part/%addend) ; math:min(%part/%addend) ; sum(%part) ; count(%near | %part)
planned = count(%searched) ; count(%searched) ; string(%searched/@id) ; boolean(%searched) ; %total ; %total ; %total
planned = %bound %relation %sideways::%common/%field ; boolean(%sideways::%common/*[%probe]) ; %scope/%field = %wanted
planned = count(ancestor::*[count(.//%common[%clause]) mod 2 = 0]) ; count(set:intersection(%part, %part))
level = single ; multiple ; any ; any
counted = format="1.1" ; count="%common" ; count="*" ; count="%pattern" ; count="%pattern" ; count="%name[%join]" ; count="%name[$number]"
from = lang="en" ; from="%name" ; from="%pattern"

loop = (//*)%sample ; (//*)%sample ; (//a)%sample ; (/*/* | /*/*/*)%sample ; (//node() | //@k)[position() mod 23 = 1]
loop = (//a | $other//a | $tree//a)%sample ; ($tree//*)%sample ; (//* | //namespace::q)%sample
sample = [position() mod 7 = 1] ; [position() &lt; 30] ; [position() > last() - 30]
sort = <!--forward--> ; <xsl:sort select="-position()" data-type="number"/> ; <xsl:sort select="@ref"/>
anything = @k ; string(@k) ; number(@n) ; position() ; @n > 1 ; $fragment ; $text ; $few/@n

# Patterns have no variables and no current().
own_condition = %stable ; %stable ; not(%stable) ; %stable and %own_position ; %stable or %stable ; %name ; id(@ref)
own_condition = not(absent) ; count(.//%name) mod 2 = 0 ; %sideways::*[1][%stable] ; @k = preceding-sibling::%name/@k ; count(../%name) > 3 ; @n = /*/*[2]/@n
own_position = 1 ; 2 ; last() ; %digit ; position() %relation %digit ; position() mod 2 = 0 ; last() - 1 ; number(@n)
own_position = position() %relation last() ; last() > 3 ; count(*)
own_predicates = [%own_condition] ; [%own_position] ; [%own_position] ; [%own_position]%own_predicates
own_predicates = [%own_condition]%own_predicates
inner_step = %name ; %name ; %name%own_predicates ; child::%name ; node()
last_step = %test ; %test%own_predicates ; %test%own_predicates ; %inner_step ; @k ; @*%own_predicates ; attribute::node()
relative = %last_step ; %last_step ; %inner_step/%relative ; %inner_step//%relative
anchor = id('i1 i2 i3 i40') ; key('k', %word) ; key('n', '2')
alternative = %relative ; %relative ; %relative ; %relative ; /r/%relative ; //%relative ; /%relative ; %anchor
alternative = %anchor/%relative ; %anchor//%relative ; %relative ; %relative ; /
pattern = %alternative ; %alternative ; %alternative | %alternative
)text";

constexpr std::string_view keys = R"text(
<xsl:output method="text"/>
<xsl:key name="id" match="*" use="@id"/>
<xsl:key name="k" match="a | b" use="@k"/>
<xsl:key name="n" match="*[@k]" use="@n | text()"/>
)text";

// `%use` is evaluated with variables of every type and scope. Those that are given have no type until then.
constexpr std::string_view expression_in_loops = R"text(
<xsl:param name="parameter_string"/>
<xsl:param name="parameter_number"/>
<xsl:param name="parameter_set"/>
<xsl:variable name="constant" select="%word"/>
<xsl:variable name="global_string" select="string(//b/@k)"/>
<xsl:variable name="global_number" select="count(/*/*) mod 4"/>
<xsl:variable name="global_set" select="//%name"/>
<xsl:variable name="global_words"><xsl:for-each select="//b/@*"><xsl:value-of select="concat(., ' ')"/></xsl:for-each></xsl:variable>
<xsl:variable name="none" select="/.."/>
<xsl:variable name="other" select="document('other.xml')"/>
<xsl:variable name="other_set" select="$other//a"/>
<xsl:variable name="big_fragment"><xsl:copy-of select="$other"/></xsl:variable>
<xsl:variable name="tree" select="exsl:node-set($big_fragment)"/>
<xsl:template match="/">
  <xsl:variable name="outer_set" select="//%name"/>
  <xsl:for-each select="/ | $other">
    <xsl:variable name="copy"><xsl:copy-of select="."/></xsl:variable>
    <xsl:call-template name="loop">
      <xsl:with-param name="outer_set" select="$outer_set"/>
      <xsl:with-param name="tree_set" select="exsl:node-set($copy)//%name"/>
      <xsl:with-param name="given_set" select="//%name"/>
      <xsl:with-param name="given_few" select="(//b)[position() &lt; 4]"/>
      <xsl:with-param name="given_string" select="string((//@k)[9])"/>
      <xsl:with-param name="given_number" select="position()"/>
      <xsl:with-param name="given_truth" select="position() = 1"/>
    </xsl:call-template>
  </xsl:for-each>
</xsl:template>
<xsl:template match="node() | @* | /" mode="show"><xsl:value-of select="position()"/>%show</xsl:template>
<xsl:template name="loop" xmlns:math="http://exslt.org/math" xmlns:set="http://exslt.org/sets"
              xmlns:str="http://exslt.org/strings">
  <xsl:param name="outer_set"/><xsl:param name="tree_set"/><xsl:param name="given_set"/><xsl:param name="given_few"/>
  <xsl:param name="given_string"/><xsl:param name="given_number"/><xsl:param name="given_truth"/>
  <xsl:variable name="set" select="//%name"/>
  <xsl:for-each select="%loop">%sort
    <xsl:variable name="one" select="."/>
    <xsl:variable name="few" select=". | id(@ref) | *[1]"/>
    <xsl:variable name="inner_set" select="../*"/>
    <xsl:variable name="string" select="string(%field)"/>
    <xsl:variable name="number" select="position() mod 5"/>
    <xsl:variable name="place" select="3 * position()"/>
    <xsl:variable name="above" select="ancestor::*[last()]"/>
    <xsl:variable name="before" select="preceding::a"/>
    <xsl:variable name="truth" select="@n > 1"/>
    <xsl:variable name="text"><xsl:value-of select="@n"/></xsl:variable>
    <xsl:variable name="fragment"><e><xsl:value-of select="@k"/></e></xsl:variable>
    <xsl:variable name="anything" select="%anything"/>
    <xsl:value-of select="concat('&#10;', @id, ': ')"/>
)text";

// A source for each seed, from a few that are made once.
Setup setup_for(std::uint32_t seed) {
    static const std::vector<std::string> documents = [] {
        RandomText random("");
        std::vector<std::string> made;
        for (std::uint32_t index = 0; index < 23; ++index) {
            random.seed(index);
            made.push_back(random.document(index == 0 ? 12 : 100 + 10 * index));
        }
        return made;
    }();
    return {.source = documents[seed % documents.size()],
            .files = {{"other.xml", documents[1 + seed % 7]}},
            .parameters = {{"parameter_string", "y"}, {"parameter_number", 2}, {"parameter_set", Expression("//b")}}};
}

TEST_CASE("an expression has the same value with the optimiser on and off") {
    RandomText random(grammar);
    for (const std::uint32_t seed : seeds(2000)) {
        random.seed(seed);
        const std::string use = random.expand(seed % 4 == 1 ? "%use" : "%idiom");
        // A later version, so that xsl:number's patterns may use current().
        const std::string text = stylesheet(
            std::string(keys) + random.expand(expression_in_loops) + use + "</xsl:for-each></xsl:template>", "1.1");
        CAPTURE(seed, use);
        Setup setup = setup_for(seed);
        setup.compat = seed % 8 == 0;
        CHECK(optimizer_difference(text, setup) == "");
    }
}

// XSLT 1.0 §5.2: what the pattern selects from any context.
std::string definition_of(const std::string& alternative) {
    const bool anchored =
        alternative.starts_with('/') || alternative.starts_with("id(") || alternative.starts_with("key(");
    return anchored ? "(" + alternative + ")" : "//" + alternative;
}

TEST_CASE("a pattern matches exactly the nodes that it selects as an expression") {
    RandomText random(grammar);
    const std::string show = "<xsl:value-of select='concat(generate-id(), \" \")'/>";
    for (const std::uint32_t seed : seeds(500)) {
        random.seed(seed);
        std::string pattern = random.expand("%alternative");
        std::string definition = definition_of(pattern);
        if (seed % 4 == 0) {
            const std::string second = random.expand("%relative");
            pattern.insert(0, second + " | ");
            definition += " | " + definition_of(second);
        }
        const std::string sort = random.expand("%sort");
        const std::string by_rule =
            root_rule("<xsl:apply-templates mode='m' select='. | //node() | //@*'>" + sort + "</xsl:apply-templates>") +
            "<xsl:template mode='m' match='node() | @* | /' priority='-9'/>" + "<xsl:template mode='m' match=\"" +
            pattern + "\">" + show + "</xsl:template>";
        const std::string by_expression =
            root_rule("<xsl:for-each select=\"" + definition + "\">" + sort + show + "</xsl:for-each>");
        CAPTURE(seed, pattern);
        Setup setup = setup_for(seed);
        const Outcome matched = transform(stylesheet(std::string(keys) + by_rule), setup);
        setup.optimize = false;
        const Outcome selected = transform(stylesheet(std::string(keys) + by_expression), setup);
        CHECK(matched.report() + selected.report() == "");
        CHECK(matched.output == selected.output);
        if (seed % 5 == 0) CHECK(transform(stylesheet(std::string(keys) + by_rule), setup).output == selected.output);
    }
}

}  // namespace
}  // namespace lathe::testing
