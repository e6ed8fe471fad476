// What streams, and that a streamed run gives the bytes of one in memory, through windows of any size.
#include <sstream>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"
#include "testsuite/support/random_text.hpp"

namespace lathe::testing {
namespace {

Stylesheet compiled(std::string_view version, const std::string& body, bool compat = false) {
    const bool has_rule =
        body.find("<xsl:template") != std::string::npos || body.find("<xsl:mode") != std::string::npos;
    return Stylesheet::compile_string(
        "<xsl:stylesheet xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' "
        "xmlns:math='http://exslt.org/math' exclude-result-prefixes='math' version='" +
            std::string(version) + "'>" + (has_rule ? body : "<xsl:template match='/'>" + body + "</xsl:template>") +
            "</xsl:stylesheet>",
        {.uri = "s.xsl", .compat = compat});
}

// With a window of 0 it runs in memory.
std::string through(const Stylesheet& stylesheet, const std::string& source, std::uint64_t window,
                    Streaming streaming = Streaming::always) {
    std::istringstream bytes(source);
    return stylesheet.transform(UnparsedSource(bytes, {.uri = "d.xml"}),
                                {.streaming = window == 0 ? Streaming::never : streaming, .stream_above = window});
}

std::string failure_of(const Stylesheet& stylesheet, const std::string& source, std::uint64_t window) try {
    return "no error: " + through(stylesheet, source, window);
} catch (const Error& error) {
    const Location& at = error.location();
    return at.file + ":" + std::to_string(at.line) + ":" + std::to_string(at.column) + ": " + error.message();
}

const std::string identity =
    "<xsl:template match='@*|node()'><xsl:copy><xsl:apply-templates select='@*|node()'/></xsl:copy></xsl:template>";
const std::string as_text = "<xsl:output method='text'/>";
const std::string table =
    "<t u='m'><g n='1'><r k='a'><v>1</v></r><r k='a'><v>2</v></r></g><g n='2'><r k='b'><v>4</v></r></g></t>";

TEST_CASE("the usual forms of a conversion stream") {
    struct Row {
        const char* version;
        std::string body;
        const char* expected;
    };
    const std::vector<Row> rows{
        {"1.0",
         "[<xsl:for-each select='t/g/r'><xsl:value-of select='concat(position(), v, ../@n, /t/@u)'/>;</xsl:for-each>]",
         "[111m;221m;342m;]"},
        {"1.0", "<xsl:apply-templates select='//r[v > 1][1]'/>", "24"},
        {"1.0", "<xsl:copy-of select='*/g/r[@k = \"a\"]'/>", "12"},
        {"1.0", "<xsl:if test='//t'><xsl:value-of select='sum(//v) * 2'/></xsl:if>", "14"},
        {"1.0", "<xsl:value-of select='math:max(t/g/r/v)'/>", "4"},
        {"1.0",
         "<xsl:variable name='n' select='count(//r)'/><xsl:template match='/'><xsl:value-of "
         "select='$n'/></xsl:template>",
         "3"},
        {"1.0", identity + "<xsl:template match='v'><xsl:value-of select='count(../v) + .'/></xsl:template>", "235"},
        {"3.0", "<xsl:value-of select='avg(t/g/r[@k = \"a\"]/(v * 2))'/>", "3"},
        {"3.0", "<xsl:for-each select='outermost(//r) ! snapshot()'><xsl:value-of select='../@n, v'/>;</xsl:for-each>",
         "1 1;1 2;2 4;"},
        {"3.0",
         "<xsl:iterate select='//r'><xsl:param name='s' select='0'/><xsl:value-of select='$s'/><xsl:next-iteration>"
         "<xsl:with-param name='s' select='string(v)'/></xsl:next-iteration></xsl:iterate>",
         "012"},
        {"3.0",
         "<xsl:for-each-group select='t/g/r' group-adjacent='@k'><xsl:value-of select='current-grouping-key(), "
         "sum(current-group()/v)'/>;</xsl:for-each-group>",
         "a 3;b 4;"},
        {"3.0",
         "<xsl:mode use-accumulators='s' on-no-match='shallow-skip'/><xsl:accumulator name='s' initial-value='0'>"
         "<xsl:accumulator-rule match='v/text()' select='$value + .'/></xsl:accumulator><xsl:template match='g'>"
         "<xsl:apply-templates/><xsl:value-of select='accumulator-before(\"s\"), "
         "accumulator-after(\"s\")'/>;</xsl:template>",
         "0 3;3 7;"},
    };
    for (const Row& row : rows) {
        INFO(row.body);
        const bool has_rule = row.body.find("<xsl:template") != std::string::npos;
        const Stylesheet stylesheet = compiled(
            row.version, as_text + (has_rule ? row.body : "<xsl:template match='/'>" + row.body + "</xsl:template>"));
        CHECK(stylesheet.explain().find("streaming: yes") != std::string::npos);
        // The parent of <v> must fit in the window to be known as a record.
        for (const std::uint64_t window : {row.body.starts_with(identity) ? 30 : 1, 40, 4096})
            CHECK(through(stylesheet, table, window) == row.expected);
    }
}

TEST_CASE("what does not stream is refused with its reason, and otherwise runs in memory") {
    const std::vector<std::pair<std::string, const char*>> rows{
        {"<xsl:for-each select='t/g'><xsl:value-of select='last()'/></xsl:for-each>", "last() must count"},
        {"<xsl:for-each select='t/g'><xsl:sort select='@n'/>x</xsl:for-each>", "sorting needs"},
        {"<xsl:for-each select='t/g'><xsl:number/></xsl:for-each>", "xsl:number counts"},
        {"<xsl:for-each select='t/g'><xsl:value-of select='following-sibling::g/@n'/></xsl:for-each>", "siblings"},
        {"<xsl:value-of select='count(//r)'/><xsl:apply-templates select='//r'/>", "the same nodes as an earlier part"},
        {"<xsl:variable name='v'><xsl:apply-templates/></xsl:variable><xsl:value-of select='$v'/>", "held in memory"},
        {"<xsl:for-each select='//r'><xsl:value-of select='id(@k)'/></xsl:for-each>", "searches"},
        {identity + "<xsl:template match='g[1]'/>", "a position in a pattern"},
        {identity + "<xsl:template match='g'><xsl:value-of select='count(../g)'/></xsl:template>", "all of <t>"},
    };
    for (const auto& [body, reason] : rows) {
        INFO(body);
        const Stylesheet stylesheet = compiled("1.0", body);
        const std::string failure = failure_of(stylesheet, table, 1);
        INFO(failure);
        CHECK(failure.starts_with("s.xsl:1:"));
        CHECK(failure.find(reason) != std::string::npos);
        CHECK(through(stylesheet, table, 1, Streaming::automatic) == through(stylesheet, table, 0));
    }
}

TEST_CASE("a malformed source has the same error, wherever the window ends") {
    const Stylesheet stylesheet = compiled("1.0", identity);
    for (const std::string ending :
         {"<b></c></r></t>", "</r>", "<!-- <a> ", "<![CDATA[ <a> ", "<?p <a> ", "<b x='<'/></r></t>", "&e;</r></t>",
          "\xFF</r></t>", "</r></t><t/>", "</r></t><!--c-->x", "</r <", "<q:b/></r></t>"}) {
        const std::string source = "<t a='&lt;'>\r\n<r>é</r>\n<r x='1'>\n é<a/>é" + ending;
        const std::string expected = failure_of(stylesheet, source, 0);
        INFO(ending);
        CHECK(expected.starts_with("d.xml:4:"));
        for (const std::uint64_t window : {1, 7, 30}) CHECK(failure_of(stylesheet, source, window) == expected);
    }
}

TEST_CASE("entities, defaults, namespaces and encodings do not mind the window") {
    const Stylesheet stylesheet = compiled("1.0", identity);
    const std::string text =
        "<!--a--><!DOCTYPE t [<!ENTITY e 'x<r>y</r>z'><!ATTLIST r d CDATA 'a&#38;#38;b' i NMTOKENS #IMPLIED>]><?p q?>"
        "<t a='1&amp;2' xmlns='urn:&#97;'>&e;<r i=' a  b ' xmlns:p='urn:1'><p:r "
        "p:a='&#10;'/>&e;</r>a<![CDATA[<b>]]>c\r\n"
        "<r xmlns:p='urn:2'><p:r p:a=''>&e;&e;</p:r><!-- < --></r></t><!--z-->";
    std::string wide = "\xFF\xFE";
    for (const char c : text) wide.append({c, '\0'});
    const std::string latin = "<?xml version='1.0' encoding='windows-1252'?><t><r>\x80</r><r>\xE9</r></t>";
    for (const std::string& source : {text, wide, latin}) {
        for (const std::uint64_t window : {1, 5, 16, 50})
            CHECK(through(stylesheet, source, window) == through(stylesheet, source, 0));
    }
}

TEST_CASE("indentation that is held in a file can still be taken back") {
    std::string rows;
    while (rows.size() < (3U << 20)) rows += "<tr><td>x</td><td><b/></td></tr>";
    for (const char* method : {"xml", "html"}) {
        const Stylesheet stylesheet = compiled("1.0", identity + "<xsl:output indent='yes' method='" + method + "'/>");
        for (const char* ending : {"</table></body></html>", "late</table><p/></body></html>"}) {
            const std::string source = "<html><head/><body><table>" + rows + ending;
            CHECK((through(stylesheet, source, 1 << 20) == through(stylesheet, source, 0)));
        }
    }
}

// Most of it keeps to a record, and a little looks outside. The stylesheet's version lets one variable hide another.
constexpr std::string_view grammar = R"text(
name = a ; b ; c ; p:a ; * ; a ; b
filter = %none ; %none ; %none ; [@k] ; [@n > 2] ; [%name] ; [2] ; [position() > 1] ; [@k = $v] ; [../@k = 'x'] ; [text()]
step = %name%filter ; %name%filter ; node() ; text() ; *
path = %step ; %step ; %step/%step ; .//%step ; @* | node() ; %step | %step ; */%step ; %step/@k ; . ; %step/%step | %step
path = node() ; * ; %rare
rare = //%step ; /*/%step ; /* ; .. ; descendant::%name ; following-sibling::*[1] ; ancestor::a/b ; $top/@* ; self::a
value = @k ; @id ; name() ; position() ; generate-id() ; generate-id(..) ; ../@id ; count(ancestor::*) ; $v ; $p ; /*/@id
value = concat(%value, %value) ; count(@*) ; name(ancestor::*[2]) ; $top/@k ; count(namespace::*) ; %content
content = . ; count(%path) ; sum(%path/@n) ; last() ; string(%step) ; count(../b) ; generate-id(%step)
start = <xsl:value-of select="%value"/> ; x ; <xsl:value-of select="%value"/> ; <e v="{%value}"/> ; %none
pass = <xsl:apply-templates/> ; <xsl:apply-templates select="%path" %mode>%with</xsl:apply-templates>
pass = <xsl:for-each select="%path">%body</xsl:for-each> ; <xsl:copy-of select="*%filter"/> ; <xsl:apply-templates/>
pass = <xsl:copy><xsl:copy-of select="@*"/>%pass</xsl:copy> ; <o>%pass</o> ; %start ; %later
pass = <xsl:choose><xsl:when test="@k = 'x'">%pass</xsl:when><xsl:otherwise>%pass</xsl:otherwise></xsl:choose>
body = %start ; <xsl:if test="@k = $v">%start%pass</xsl:if> ; %start%pass%start ; %start%pass%start ; <xsl:variable name="v" select="%value"/>%pass<xsl:value-of select="$v"/>
mode = %none ; %none ; mode="m"
with = %none ; <xsl:with-param name="p" select="%value"/>
pattern = a ; b ; c ; p:a ; a/b ; b//c ; %name[@k = 'y'] ; text() ; /*/* ; c[a] ; /* ; *
rule = <xsl:template match="%pattern" %mode><xsl:param name="p"/>%body</xsl:template>
top = %none ; %none ; <xsl:strip-space elements="*"/> ; <xsl:output indent="yes"/>
later = <xsl:call-template name="t"/> ; <xsl:number count="c"/>
)text";

constexpr std::string_view grammar_3 = R"text(
top = <xsl:mode on-no-match="%built" use-accumulators="#all"/>%accumulator
built = shallow-copy ; shallow-skip ; text-only-copy
accumulator = <xsl:accumulator name="s" initial-value="''"><xsl:accumulator-rule match="a | text()" select="substring(name() || string-length($value) || $value, 1, 9)"/><xsl:accumulator-rule match="b" phase="end" select="string(@id)"/></xsl:accumulator>
copies = %none ; %none ; /copy-of() ; !snapshot()
later = <xsl:call-template name="t"/> ; <xsl:value-of select="max(%step/string(@id))"/>
later = <xsl:if test="self::*"><xsl:value-of select="accumulator-before('s')"/>%pass<xsl:value-of select="accumulator-after('s')"/></xsl:if>
later = <xsl:iterate select="(%path)%copies"><xsl:param name="p" select="()"/><xsl:on-completion select="$p"/>%body<xsl:choose><xsl:when test="@n = '7'"><xsl:break/></xsl:when><xsl:otherwise><xsl:next-iteration><xsl:with-param name="p" select="string(@id)"/></xsl:next-iteration></xsl:otherwise></xsl:choose></xsl:iterate>
later = <xsl:for-each-group select="%members%copies" %grouping><g n="{position(), current-group()/@id, current-group()/generate-id(), count(current-group()/..)}">%start<xsl:copy-of select="current-group()[2]"/></g></xsl:for-each-group>
members = * ; */* ; %name ; node()
grouping = group-adjacent="string(@k)" ; group-starting-with="a" ; group-ending-with="b[@k]"
)text";

TEST_CASE("random stylesheets give the same result streamed") {
    std::size_t streamed = 0;
    const std::vector<std::uint32_t> all = seeds(1500);
    for (const std::uint32_t seed : all) {
        RandomText random(grammar);
        random.define("none = ");
        random.seed(seed);
        const bool is_xslt_3 = seed % 2 == 0;
        if (is_xslt_3) random.define(grammar_3);
        std::string body = random.expand(
            "%top<xsl:variable name='v' select='\"x\"'/><xsl:variable name='p' select='1'/><xsl:variable name='top' "
            "select='/*'/><xsl:template name='t'>%start<xsl:apply-templates select='*' "
            "mode='m'/></xsl:template>%rule%rule");
        if (random.below(2) == 0) body += random.expand("<xsl:template match='/'><out>%body</out></xsl:template>");
        if (random.below(3) == 0) body.insert(0, identity);
        const std::string source = random.document(10 + random.below(60));
        const std::uint64_t window = random.below(3) == 0 ? 1 : 1 + random.below(300);
        INFO("LATHE_TEST_SEED=" << seed << ", window " << window << "\n" << body << "\n" << source);
        const Stylesheet stylesheet = compiled(is_xslt_3 ? "3.0" : "1.1", body, seed % 4 == 1);
        const auto outcome = [&](Streaming streaming) -> std::optional<std::string> {
            std::istringstream bytes(source);
            try {
                return stylesheet.transform(
                    UnparsedSource(bytes),
                    {.limits = {.max_template_depth = 100, .max_tail_calls = 100, .max_output = 1 << 18},
                     .streaming = streaming,
                     .stream_above = window});
            } catch (const Error& error) {
                return error.message().starts_with("cannot stream") ? std::nullopt
                                                                    : std::optional<std::string>("an error");
            }
        };
        const std::optional<std::string> result = outcome(Streaming::always);
        if (!result) continue;
        streamed += *result != "an error" ? 1 : 0;
        const std::string expected = *outcome(Streaming::never);
        // XSLT 3.0 §2.14: after xsl:break a streamed run does not test the nodes on which a predicate would fail.
        if (expected != "an error" || body.find("<xsl:break") == std::string::npos) REQUIRE(*result == expected);
    }
    CHECK(streamed >= all.size() / 4);
}

}  // namespace
}  // namespace lathe::testing
