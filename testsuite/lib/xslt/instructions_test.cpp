// What XSLT 1.0 prescribes where processors commonly go wrong. Every case runs with the optimiser and without.
#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {
namespace {

struct Case {
    std::string declarations;
    std::string output;
};

std::string show(const std::string& expression) { return "<xsl:value-of select=\"" + expression + "\"/>"; }
std::string each(const std::string& nodes, const std::string& body) {
    return root_rule("<xsl:for-each select=\"" + nodes + "\">" + body + "</xsl:for-each>");
}

void check(const std::vector<Case>& cases, Setup setup) {
    for (const auto& [declarations, output] : cases) {
        for (const bool optimize : {true, false}) {
            setup.optimize = optimize;
            const Outcome outcome = transform(stylesheet(declarations), setup);
            CAPTURE(declarations, optimize);
            CHECK(outcome.report() + outcome.output == output);
        }
    }
}

TEST_CASE("forwards-compatible and simplified stylesheets run (§2.3, §2.5, §15)") {
    CHECK(transform("<e xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>" + show("name(*)") + "</e>")
              .output == "<e>r</e>");
    check({{root_rule(
                "<e "
                "xsl:version='9'><xsl:new><xsl:fallback>1</xsl:fallback>x<xsl:fallback>2</xsl:fallback></xsl:new></e>"),
            "<e>12</e>"},
           {root_rule("<e xsl:version='9'><xsl:copy new='1'/></e>"), "<e/>"},
           {root_rule("<xsl:if test='1'>a<xsl:fallback>b</xsl:fallback></xsl:if>"), "a"},
           {root_rule("<p:e xsl:extension-element-prefixes='p'><xsl:fallback>f</xsl:fallback></p:e>"), "f"},
           {"<p:data><xsl:nonsense/></p:data>" + root_rule("<xsl:if test='false()'>" + show("p:f()") + "</xsl:if>x"),
            "x"},
           {root_rule(show("concat(element-available('xsl:copy'), element-available('xsl:template'))")), "truefalse"},
           {root_rule(show("concat(function-available('key'), function-available('p:key'))")), "truefalse"},
           {root_rule(show("concat(system-property('xsl:version') + 1, system-property('p:none'))")), "2"}},
          {});
}

TEST_CASE("imports rank below their importer, and apply-imports sees only its own (§2.6, §5.6)") {
    const auto module = [](const std::string& name, const std::string& imports = "") {
        return stylesheet(imports + "<xsl:template match='r' priority='9'>" + name +
                          "<xsl:apply-imports/></xsl:template>" + "<xsl:template match='r' mode='m'>m" + name +
                          "</xsl:template><xsl:variable name='v'>" + name +
                          "</xsl:variable><xsl:decimal-format name='" + name + "' NaN='no " + name + "'/>");
    };
    const std::string imports = "<xsl:import href='a.xsl'/><xsl:import href='b.xsl'/>";
    check({{imports, "bct"},
           {"<xsl:import href='b.xsl'/><xsl:import href='a.xsl'/>", "at"},
           {imports + "<xsl:template match='*' priority='-9'>main<xsl:apply-imports/></xsl:template>", "mainbct"},
           {"<xsl:import href='a.xsl'/><xsl:include href='b.xsl'/>" + root_rule(show("$v")), "b"},
           {imports + root_rule("<xsl:apply-templates mode='m'/>") +
                "<xsl:template match='r' mode='m'><xsl:call-template name='t'/></xsl:template>"
                "<xsl:template name='t'><xsl:apply-imports/></xsl:template>",
            "mb"},
           {imports + root_rule(show("format-number('x', '0', 'c')")), "no c"}},
          {.source = "<r>t</r>",
           .files = {
               {"a.xsl", module("a")}, {"b.xsl", module("b", "<xsl:import href='c.xsl'/>")}, {"c.xsl", module("c")}}});
}

TEST_CASE("white space is stripped from stylesheets and sources (§3, §3.4)") {
    const std::string count = root_rule(show("count(//text())"));
    check({{root_rule("<e> <f> </f><xsl:text> </xsl:text>&#160;</e>"), "<e><f/> \u00a0</e>"},
           {root_rule("<e> <!--c-->x<?i?> </e>"), "<e> x </e>"},
           {root_rule("<e>&#32;<![CDATA[ ]]></e>"), "<e/>"},
           {root_rule("<xsl:if test='1' xml:space='preserve'> <e> </e><xsl:if test='1' xml:space='default'> "
                      "</xsl:if></xsl:if>"),
            " <e> </e>"},
           {"<xsl:template match='/' xml:space='preserve'><xsl:choose> <xsl:when test='1'> x</xsl:when> "
            "</xsl:choose></xsl:template>",
            " x"},
           {count, "4"},
           {"<xsl:strip-space elements='*'/>" + count, "1"},
           {"<xsl:preserve-space elements='p:*'/><xsl:strip-space elements='*'/>" + count, "2"},
           {"<xsl:strip-space elements='p:a'/><xsl:preserve-space elements='p:*'/>" + count, "3"},
           {"<xsl:strip-space elements='*'/>" + root_rule(show("count(document('d.xml')//text())")), "0"}},
          {.source = "<r> <a xml:space='preserve'><b> </b><b xml:space='default'> </b></a><a xmlns='urn:p'> </a></r>",
           .files = {{"d.xml", "<d> </d>"}}});
}

TEST_CASE("the best rule is chosen (§5.2, §5.5, §5.8)") {
    const auto on = [](const std::string& pattern, const std::string& body) {
        return "<xsl:template match=\"" + pattern + "\">" + body + "</xsl:template>";
    };
    const std::string key = "<xsl:key name='k' match='a' use='@k'/>";
    check({{on("b", "n") + on("r/a/b[2]", "s") + on("*", "<xsl:apply-templates/>"), "nsn"},
           {on("id('y')/b[1]", "m"), "12m"},
           {key + on("key('k', 'v')//b[last()]", "m"), "1m3"},
           {key + on("key('k', 'v') | id('y')", "m"), "mm"},
           {on("b[. > 1][1]", "m"), "1mm"},
           {on("b[1][. > 1]", "m"), "12m"},
           {on("processing-instruction('i')", "i") + on("processing-instruction()", "any"), "123i"},
           {root_rule("<xsl:apply-templates select='//@k | //namespace::* | //comment()'/>") + on("node()", "n"), "vn"},
           {root_rule("<xsl:apply-templates mode='m'><xsl:with-param name='v' select='1'/></xsl:apply-templates>") +
                "<xsl:template match='b' mode='m'><xsl:param name='v' select='0'/>" + show("$v") + "</xsl:template>",
            "000"}},
          {.source = "<!DOCTYPE r [<!ATTLIST a id ID #IMPLIED>]><r><a k='v'><b>1</b><b>2</b></a><a "
                     "id='y'><b>3</b></a><?i?><!--c--></r>"});
}

TEST_CASE("the result declares the namespaces that its names need (§7.1, §7.5)") {
    const auto in_tree = [](const std::string& body, const std::string& expression) {
        return "<xsl:variable name='v'>" + body + "</xsl:variable>" + each("exsl:node-set($v)/*", show(expression));
    };
    check({{root_rule("<e xmlns='urn:d'><xsl:element name='f'/><xsl:element name='g' namespace=''/></e>"),
            R"(<e xmlns="urn:d"><f/><g xmlns=""/></e>)"},
           {root_rule("<e xmlns='urn:d'><xsl:attribute name='a'>1</xsl:attribute></e>"), R"(<e xmlns="urn:d" a="1"/>)"},
           {root_rule("<p:e/>"), R"(<p:e xmlns:p="urn:p"/>)"},
           {root_rule("<xsl:if test='1' xmlns:u='urn:u'><e/></xsl:if>"), R"(<e xmlns:u="urn:u"/>)"},
           {root_rule("<xsl:element name='p:e' namespace=''/>"), "<e/>"},
           {root_rule("<e><xsl:attribute name='xml:lang'>en</xsl:attribute></e>"), R"(<e xml:lang="en"/>)"},
           {root_rule("<e xmlns='urn:d'><xsl:copy-of select='r/a'/></e>"),
            R"(<e xmlns="urn:d"><a xmlns:q="urn:q" xmlns="" q:k="1"/></e>)"},
           {each("r/a", "<xsl:copy/>"), R"(<a xmlns:q="urn:q"/>)"},
           {root_rule("<e><xsl:copy-of select='r/namespace::*'/></e>"), R"(<e xmlns:q="urn:q"/>)"},
           {in_tree("<q:e xmlns:q='urn:z'><xsl:copy-of select='//@*'/></q:e>",
                    "concat(namespace-uri(), namespace-uri(@*))"),
            "urn:zurn:q"},
           {in_tree("<e xmlns='urn:d'><xsl:attribute name='a' namespace='urn:d'/></e>", "namespace-uri(@*)"), "urn:d"},
           {in_tree("<e p:a='1'><xsl:attribute name='z:a' namespace='urn:p'>2</xsl:attribute></e>",
                    "concat(count(@*), @p:a)"),
            "12"},
           {in_tree("<e><xsl:attribute name='xmlns:a' namespace='urn:z'/></e>", "starts-with(name(@*), 'xmlns')"),
            "false"},
           {"<xsl:namespace-alias stylesheet-prefix='p' result-prefix='xsl'/>" +
                in_tree("<p:e p:a=''/>", "count(self::xsl:e/@xsl:a)"),
            "1"},
           {"<xsl:namespace-alias stylesheet-prefix='p' result-prefix='#default'/>" + root_rule("<p:e/>"), "<e/>"}},
          {.source = "<r xmlns:q='urn:q'><a q:k='1'/></r>"});
}

TEST_CASE("attributes come from sets, then the element, then its content (§7.1.4, §7.6.2)") {
    const std::string sets =
        "<xsl:variable name='v' select='1'/><xsl:attribute-set name='s' use-attribute-sets='t'><xsl:attribute "
        "name='a'>" +
        show("concat(name(), $v)") +
        "</xsl:attribute></xsl:attribute-set><xsl:attribute-set name='t'><xsl:attribute "
        "name='a'>t</xsl:attribute></xsl:attribute-set>";
    check({{sets + each("r", "<xsl:variable name='v' select='2'/><e xsl:use-attribute-sets='s'/>"), R"(<e a="r1"/>)"},
           {sets + root_rule("<e xsl:use-attribute-sets='s t'/>"), R"(<e a="t"/>)"},
           {sets + root_rule("<e xsl:use-attribute-sets='s' a='e'/>"), R"(<e a="e"/>)"},
           {sets + root_rule("<e a='e'><xsl:value-of select='/..'/><xsl:attribute name='a'>c&#10;</xsl:attribute></e>"),
            R"(<e a="c&#10;"/>)"},
           {sets + root_rule("<xsl:copy use-attribute-sets='s'>x</xsl:copy>"), "x"},
           {root_rule("<e a=\"{{{'}'}}}\"/>"), R"(<e a="{}}"/>)"}},
          {});
}

TEST_CASE("xsl:number counts and formats (§7.7)") {
    const auto number = [](const std::string& attributes) { return each("//b", "<xsl:number " + attributes + "/>;"); };
    check({{number(""), "1;2;1;"},
           {number("level='any'"), "1;2;3;"},
           {number("level='any' from='a'"), "1;2;1;"},
           {number("level='any' from='b' count='*'"), "3;1;2;"},
           {number("level='multiple' count='*' format='(A-i)'"), "(A-i-i);(A-i-ii);(A-ii-i);"},
           {number("level='multiple' count='*' from='r' format='01'"), "01.01;01.02;02.01;"},
           {number("count='absent'"), ";;;"},
           {each("//@k", "<xsl:number/><xsl:number level='any' count='@k | b'/>"), "13"},
           {each("//b", "<xsl:variable name='v' select='.'/><xsl:number level='any' count='b[. = $v]'/>"), "112"},
           {root_rule("<xsl:number value='27.5' format='a'/>"), "ab"},
           {root_rule("<xsl:number value='1234567' grouping-separator='.' grouping-size='3'/>"), "1.234.567"},
           {root_rule("<xsl:number value='1234' grouping-size='3'/>"), "1234"},
           {root_rule("<xsl:number value='12' format='&#x660;&#x660;&#x661;'/>"), "\u0660\u0661\u0662"},
           {root_rule("<xsl:number value='2' format='&#x1D7CF;'/>"), "\U0001D7D0"},
           {root_rule("<xsl:number value='11' format='&#x3B1;' letter-value='traditional'/>"), "\u03B9\u03B1"}},
          {.source = "<r><a><b>x</b><b k=''>y</b></a><a><b>x</b></a></r>"});
}

TEST_CASE("sorting is stable and sees the unsorted list (§10)") {
    const auto sorted = [](const std::string& keys) { return each("//a", keys + show("@id")); };
    check({{sorted("<xsl:sort data-type='number'/>"), "32451"},
           {sorted("<xsl:sort data-type='number' order='descending'/>"), "15243"},
           {sorted("<xsl:sort select='string-length()'/><xsl:sort select='position()' order='descending'/>"), "53241"},
           {sorted("<xsl:sort select='current()/@k' lang='en' case-order='lower-first'/>"), "31542"},
           {sorted("<xsl:sort select='@k' lang='en' case-order='upper-first'/>"), "13524"}},
          {.source = "<r><a id='1' k='A'>10</a><a id='2' k='B'>0</a><a id='3' k='a'>x</a><a id='4' k='b'>-0</a><a "
                     "id='5' k='ä'>9</a></r>"});
}

TEST_CASE("variables have the values and scopes of §11") {
    const std::string unescaped =
        "<xsl:variable name='v'><xsl:text disable-output-escaping='yes'>&lt;</xsl:text>&lt;</xsl:variable>";
    check(
        {{root_rule("<xsl:variable name='v'/><xsl:variable name='w'><xsl:text/></xsl:variable>" +
                    show("concat(boolean($v), boolean($w))")),
          "falsetrue"},
         {root_rule("<xsl:variable name='v'>2</xsl:variable>" + show("concat(count(//a[$v]), //a[number($v)])")), "22"},
         {root_rule("<xsl:variable name='v'><xsl:if test='0'/></xsl:variable>" + show("concat($v = true(), $v = '')")),
          "truetrue"},
         {"<xsl:variable name='v' select='$w'/><xsl:variable name='w' select='concat(name(*), last())'/>" +
              each("//a", show("$v")),
          "r1r1"},
         {"<xsl:variable name='v' select='1'/>" + root_rule("<xsl:variable name='v' select='$v + 1'/>" + show("$v")),
          "2"},
         {"<xsl:variable name='p:v' select='1'/>" + root_rule("<xsl:value-of select='$o:v' xmlns:o='urn:p'/>"), "1"},
         {root_rule("<xsl:call-template name='t'><xsl:with-param name='v' select='1'/></xsl:call-template>") +
              "<xsl:template name='t'><xsl:variable name='v' select='2'/>" + show("$v") + "</xsl:template>",
          "2"},
         // §16.4
         {unescaped + root_rule("<xsl:copy-of select='$v'/>"), "<&lt;"},
         {unescaped + root_rule(show("$v")), "&lt;&lt;"}},
        {.source = "<r><a>1</a><a>2</a></r>"});
}

TEST_CASE("references resolve against the entity that holds them (§3.2, §3.3, §12.1)") {
    check({{root_rule(show("document(r/@href)")), "top"},
           {root_rule(show("document(//e/@href)")), "sub"},
           {root_rule(show("document('d.xml', //e)")), "sub"},
           {root_rule(show("document(string(//e/@href))")), "top"},
           {root_rule(show("count(document(//@href) | document('sub/../d.xml'))")), "2"},
           {root_rule(show("count(document('source.xml') | /)")), "1"},
           {"<p:d>own</p:d>" + root_rule(show("document('')/*/p:d")), "own"},
           {"<xsl:include href='sub/m.xsl'/>", "sub"},
           {root_rule(show("concat(unparsed-entity-uri('picture'), unparsed-entity-uri('e'))")), "sub/p.png"}},
          {.source = "<!DOCTYPE r SYSTEM 'sub/r.dtd'><r href='d.xml'>&e;</r>",
           .files = {{"sub/r.dtd", "<!ENTITY e SYSTEM 'e.xml'><!ENTITY picture SYSTEM 'p.png' NDATA png>"},
                     {"sub/e.xml", "<e href='d.xml'/>"},
                     {"sub/m.xsl", stylesheet(root_rule(show("document('d.xml')")))},
                     {"sub/d.xml", "<d>sub</d>"},
                     {"d.xml", "<d>top</d>"}}});
}

TEST_CASE("keys, formats and identifiers follow §12.2 to §12.4") {
    const std::string keys = "<xsl:key name='k' match='a' use='b'/><xsl:key name='k' match='@n' use='. + 1'/>";
    check({{keys + root_rule(show("concat(count(key('k', 2)), name(key('k', 2)), count(key('k', //b)))")), "3a3"},
           {keys + each("document('d.xml')", show("count(key('k', 2))")), "0"},
           {each("//a", show("count(//b[. = current()/b])")), "32"},
           {each("r", show("generate-id() = generate-id(.) and generate-id() != generate-id(namespace::*)")), "true"},
           {root_rule(show("generate-id(/) = generate-id(document('d.xml'))") + show("generate-id(/..)")), "false"},
           {root_rule(show("format-number(-1234.5, '#,##0.00;(#)')")), "(1,234.50)"},
           {root_rule(show("format-number(0.256, '#.#%')")), "25.6%"},
           {"<xsl:decimal-format decimal-separator=',' grouping-separator='.' minus-sign='~'/>" +
                root_rule(show("format-number(-1234.5, '#.##0,0')")),
            "~1.234,5"},
           {"<xsl:decimal-format name='f' digit='#'/><xsl:decimal-format name='f'/>" +
                root_rule(show("format-number(1, '00', 'f')")),
            "01"}},
          {.source = "<r><a n='1'><b>1</b><b>2</b></a><a><b>2</b></a></r>", .files = {{"d.xml", "<d/>"}}});
}

TEST_CASE("a large index answers for keys from any nodes, in any order") {
    // The ids are 0 to 4,999. The text of each `b` is in two parts: its number, and the digit 2.
    std::string source = "<r xmlns:p='7'>";
    for (int n = 0; n < 5000; ++n) source += "<a id='" + std::to_string(n) + "'/>";
    for (int n = 0; n < 6000; ++n)
        source += "<b n='" + std::to_string(n) + "'><i>" + std::to_string(n) + "</i>2</b><c/>";
    source += "</r>";
    const auto hits = [](const std::string& keys) {
        return "<xsl:key name='k' match='a' use='@id'/>" + root_rule(show("count(" + keys + "[key('k', .)/@id = .])"));
    };
    const std::string from_temporary_trees =
        "<xsl:variable name='t'><i>1</i><xsl:if test='@n mod 2'><i>2</i><i>x</i><i>3</i></xsl:if></xsl:variable>"
        "<xsl:variable name='r' select='/r'/><xsl:for-each select='exsl:node-set($t)/i'>" +
        show("$r/a[@id = current()]/@id") + "</xsl:for-each>";
    const std::vector<Case> cases{{hits("//@n"), "5000"},
                                  {hits("//i"), "5000"},
                                  {hits("//b"), "499"},
                                  {hits("//c"), "0"},
                                  {hits("//b[@n mod 3 = 0]/@n"), "1667"},
                                  {hits("//b[last()]/preceding::i"), "5000"},
                                  {hits("//b/namespace::p"), "6000"},
                                  {hits("(/ | //text())"), "11000"},
                                  {each("//b[@n &lt; 10]", from_temporary_trees), "11231123112311231123"}};
    // Without the optimiser, matching a pattern takes time for every sibling.
    for (const auto& [declarations, output] : cases) {
        CAPTURE(declarations);
        CHECK(transform(stylesheet(declarations), {.source = source}).output == output);
    }
}

}  // namespace
}  // namespace lathe::testing
