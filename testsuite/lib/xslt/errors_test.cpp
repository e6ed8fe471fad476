// Each error of XSLT 1.0 and XPath 1.0, in the order of the sections. A `^` marks the place that must be named.
#include <algorithm>

#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {
namespace {

struct Fault {
    std::string declarations;
    std::string message;   // A part of it.
    std::string output{};  // After recovery.
};

std::string value(const std::string& expression) { return root_rule("<xsl:value-of select=\"" + expression + "\"/>"); }
std::string match(const std::string& pattern) { return "<xsl:template match=\"" + pattern + "\"/>"; }
// Instantiated twice, to show that a place is reported once.
std::string twice(const std::string& body) {
    return root_rule("<xsl:for-each select='//a'>" + body + "</xsl:for-each>");
}

Setup setup(bool compat = false) {
    return {.source = "<r k='1' xmlns:q='urn:q'><a>1</a><a>2</a></r>",
            .files = {{"empty.xsl", stylesheet("")},
                      {"back.xsl", stylesheet("<xsl:import href='main.xsl'/>")},
                      {"broken.xml", "<r>"}},
            .compat = compat,
            .xslt_version = XsltVersion::v1_0};
}

bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

std::string unmarked(const Fault& fault, const std::string& version) {
    std::string declarations = fault.declarations;
    std::erase(declarations, '^');
    return stylesheet(declarations, version);
}

void check_only(const std::vector<Diagnostic>& diagnostics, const Fault& fault) {
    CHECK(diagnostics.size() == 1);
    if (diagnostics.empty()) return;
    CHECK(has(render(diagnostics[0]), fault.message));
    if (!has(fault.declarations, "^")) return;
    CHECK(diagnostics[0].location.line == 2);
    CHECK(diagnostics[0].location.column == fault.declarations.find('^') + 1);
}

// Also checks that an error says truly what --compat does.
void check_errors(const std::vector<Fault>& faults, bool is_static, const std::string& version = "1.0") {
    for (const Fault& fault : faults) {
        const Outcome outcome = transform(unmarked(fault, version), setup());
        const Outcome compat = transform(unmarked(fault, version), setup(true));
        const std::string report = outcome.report();
        CAPTURE(fault.declarations, report, compat.report());
        check_only(outcome.errors, fault);
        CHECK(outcome.compiled == !is_static);
        if (has(report, "only if it is reached")) {
            CHECK(compat.compiled);
        } else {
            CHECK(compat.errors.empty() == has(report, "--compat"));
        }
    }
}

void check_recoveries(const std::vector<Fault>& faults, const std::string& version = "1.0") {
    for (const Fault& fault : faults) {
        const Outcome outcome = transform(unmarked(fault, version), setup());
        CAPTURE(fault.declarations, outcome.report());
        CHECK(outcome.errors.empty());
        CHECK(outcome.output == fault.output);
        check_only(outcome.warnings, fault);
    }
}

TEST_CASE("a stylesheet with a wrong structure is refused") {
    const std::vector<Fault> faults{
        // §2.1, §2.2
        {root_rule("<xsl:copy ^colour='red'/>"), "xsl:copy has no attribute 'colour'"},
        {root_rule("<xsl:copy ^xsl:use-attribute-sets=''/>"), "has no attribute 'xsl:use-attribute-sets'"},
        {root_rule("^<xsl:if/>"), "xsl:if needs the attribute 'test'"},
        {root_rule("^<xsl:frobnicate/>"), "xsl:frobnicate is not an XSLT element"},
        {root_rule("^<xsl:frobnicate><xsl:fallback/></xsl:frobnicate>"), "is not an XSLT element"},
        {root_rule("^<xsl:output/>"), "must be at the top level"},
        {"^<xsl:frobnicate/>", "is not an XSLT element"},
        {"^<xsl:copy/>", "xsl:copy must be in a template"},
        {"^<e/>", "must be in a namespace"},
        {"<p:e/>^text", "text is not allowed between top-level elements"},
        {"<xsl:output>^<e/></xsl:output>", "<e> is not allowed in xsl:output"},
        // §2.4
        {"<xsl:template name='^1'/>", "'1' is not a valid name"},
        {"<xsl:template match='a' mode='^z:m'/>", "prefix 'z' is not declared"},
        // §2.6
        {"<xsl:output/>^<xsl:import href='empty.xsl'/>", "must come before every other top-level element"},
        {"<xsl:include href='^main.xsl'/>", "cannot import or include itself"},
        {"<xsl:import href='back.xsl'/>", "cannot import or include itself"},
        {"<xsl:include href='^absent.xsl'/>", "cannot read absent.xsl"},
        // §3.4
        {"^<xsl:strip-space/>", "needs the attribute 'elements'"},
        {"<xsl:strip-space elements='^a/b'/>", "'a/b' is not a name"},
        {"<xsl:preserve-space elements='^z:*'/>", "prefix 'z' is not declared"},
        // §5.3 to §5.7, §6
        {"^<xsl:template/>", "needs a match or a name attribute"},
        {"<xsl:template match='a' priority='^high'/>", "priority must be a number"},
        {"<xsl:template name='t' mode='^m'/>", "cannot have a mode"},
        {root_rule("<xsl:apply-templates>^text</xsl:apply-templates>"), "text is not allowed in xsl:apply-templates"},
        {root_rule("<xsl:call-template name='^t'/>"), "there is no template named 't'"},
        {"<xsl:template name='p:t'/><xsl:template name='^o:t' xmlns:o='urn:p'/>", "already a template named 'o:t'"},
        // §7.1
        {root_rule("<e xsl:exclude-result-prefixes='^z'/>"), "prefix 'z' is not declared"},
        {root_rule("<e xsl:exclude-result-prefixes='^#default'/>"), "there is no default namespace here"},
        {"<xsl:namespace-alias stylesheet-prefix='p' result-prefix='^z'/>", "prefix 'z' is not declared"},
        {"^<xsl:namespace-alias stylesheet-prefix='p'/>", "needs the attribute 'result-prefix'"},
        {root_rule("<xsl:element name='^z:e'/>"), "prefix 'z' is not declared"},
        {root_rule("<e><xsl:attribute name='^xmlns:z'/></e>"), "prefix 'xmlns' is not declared"},
        {root_rule("<e xsl:use-attribute-sets='^s'/>"), "there is no attribute set named 's'"},
        {"<xsl:attribute-set name='s' use-attribute-sets='^s'/>", "'s' uses itself"},
        {"<xsl:attribute-set name='s' use-attribute-sets='t'/><xsl:attribute-set name='t' use-attribute-sets='s'/>",
         "uses itself"},
        {"<xsl:attribute-set name='s'>^<xsl:copy/></xsl:attribute-set>", "not allowed in xsl:attribute-set"},
        // §7.2, §7.6, §7.7
        {root_rule("<xsl:text>^<e/></xsl:text>"), "not allowed in xsl:text"},
        {root_rule("<xsl:text disable-output-escaping='^true'/>"), "must be 'yes' or 'no', not 'true'"},
        {root_rule("<xsl:value-of select='1'>^text</xsl:value-of>"), "not allowed in xsl:value-of"},
        {root_rule("<e a='x^}'/>"), "must be written twice"},
        {root_rule("<e a='{1}^{2'/>"), "this '{' has no '}'"},
        {root_rule("<e a='{^}'/>"), "the expression is empty"},
        {root_rule("<xsl:number level='^all'/>"), "must be 'single', 'multiple' or 'any'"},
        {root_rule("<xsl:number letter-value='^roman'/>"), "must be 'alphabetic' or 'traditional'"},
        // §9.2, §10
        {root_rule("^<xsl:when test='1'/>"), "must be in xsl:choose"},
        {root_rule("^<xsl:choose><xsl:otherwise/></xsl:choose>"), "needs at least one xsl:when"},
        {root_rule("<xsl:choose><xsl:otherwise/>^<xsl:when test='1'/></xsl:choose>"),
         "nothing can follow xsl:otherwise"},
        {root_rule("<xsl:choose><xsl:when test='1'/>^<e/></xsl:choose>"), "not allowed in xsl:choose"},
        {twice("<e/>^<xsl:sort/>"), "must come first in xsl:for-each"},
        {twice("<xsl:sort order='^up'/>"), "must be 'ascending' or 'descending'"},
        {twice("<xsl:sort data-type='^date'/>"), "must be 'text' or 'number'"},
        {twice("<xsl:sort case-order='^upper'/>"), "must be 'upper-first' or 'lower-first'"},
        // §11
        {"^<xsl:param name='v' select='1'>2</xsl:param>", "both a select attribute and content"},
        {"<xsl:variable name='v'/><xsl:variable name='^v'/>", "already a global variable or parameter named 'v'"},
        {"<xsl:variable name='v'/><xsl:param name='^v'/>", "already a global variable or parameter named 'v'"},
        {root_rule("<xsl:param name='v'/><e><xsl:variable name='^v'/></e>"), "$v is already defined"},
        {root_rule("<e/>^<xsl:param name='v'/>"), "must come first in a template"},
        {root_rule("<xsl:variable name='v' select='^$v'/>"), "variable $v is not defined"},
        // The same text is sound in one place and not in the next.
        {root_rule("<e><xsl:variable name='v'/><xsl:if test='$v'/></e><xsl:if test='^$v'/>"), "$v is not defined"},
        {root_rule("<xsl:if test='z:a' xmlns:z='urn:z'/><xsl:if test='^z:a'/>"), "prefix 'z' is not declared"},
        {"<xsl:variable name='p:v'/>" + root_rule("<xsl:if test='$p:v'/><xsl:if test='^$p:v' xmlns:p='urn:z'/>"),
         "$p:v is not defined"},
        {root_rule("^<xsl:with-param name='v'/>"), "must be in xsl:call-template or xsl:apply-templates"},
        {root_rule("<xsl:apply-templates><xsl:with-param name='v'/><xsl:with-param name='^v'/></xsl:apply-templates>"),
         "'v' is passed twice"},
        // §12.2, §12.3
        {"<xsl:param name='v'/><xsl:key name='k' match='a' use='^$v'/>", "does not allow a variable"},
        {"<xsl:param name='v'/><xsl:key name='k' match='a[^$v]' use='.'/>", "does not allow a variable"},
        {"<xsl:key name='k' match='a' use=\"^key('k', .)\"/>", "does not allow key()"},
        {"<xsl:decimal-format digit='^##'/>", "must be one character"},
        {"^<xsl:decimal-format decimal-separator=','/>", "must be different characters"},
        {"<xsl:decimal-format NaN='a'/><xsl:decimal-format NaN='b'/>", "declared again with other values"},
        {"<xsl:decimal-format name='f'/><xsl:decimal-format name='f' NaN='b'/>", "this is the other declaration"},
        // §13, §14.1, §16
        {root_rule("<xsl:message terminate='^true'/>"), "must be 'yes' or 'no'"},
        {root_rule("<e xsl:extension-element-prefixes='^z'/>"), "prefix 'z' is not declared"},
        {"<xsl:output method='^pdf'/>", "must be 'xml', 'html', 'xhtml', 'text' or a name with a prefix"},
        {"<xsl:output indent='^true'/>", "must be 'yes' or 'no'"},
        {"<xsl:output cdata-section-elements='^z:e'/>", "prefix 'z' is not declared"},
    };
    check_errors(faults, true);
}

TEST_CASE("a document that is no stylesheet is told so") {
    CHECK(has(transform("<html/>").report(), "this is not a stylesheet"));
    CHECK(has(transform("<x:stylesheet xmlns:x='http://www.w3.org/TR/WD-xsl'/>").report(),
              "must be http://www.w3.org/1999/XSL/Transform"));
    CHECK(has(transform("<x:transform xmlns:x='http://www.w3.org/1999/XSL/Transform'/>").report(),
              "needs the attribute 'version'"));
}

TEST_CASE("a wrong expression or pattern is refused at its place") {
    const std::vector<Fault> faults{
        {value("a[1^"), "expected an operator or ']', but the expression ends here"},
        {value("concat(1 ^2)"), "expected ',' or ')', but found '2'"},
        {value("'a' ^'b'"), "expected an operator"},
        {value("1 + ^'a"), "no closing quote"},
        {value("a/^[1]"), "an array '[a, b]' needs XPath 3.1"},
        {value("/ * ^2"), "expected an operator"},
        {value("text(^'a')"), "expected ')'"},
        {value("^+1"), "the sign '+' needs XPath 2.0"},
        {value("^1e3"), "no exponents"},
        {value("1 &lt; &#50; + ^$v"), "variable $v is not defined"},
        {value("a/^z:b"), "prefix 'z' is not declared"},
        {value("^frobnicate()"), "function frobnicate() is not defined"},
        {value("1 + ^substring('a')"), "substring() takes 2 or 3 arguments, not 1"},
        {root_rule("<e a='{1} and {2 + ^$v}'/>"), "variable $v is not defined"},
        // §5.2, §5.3, §12.4
        {match("a/^ancestor::b"), "only the child and attribute axes"},
        {match("^."), "only the child and attribute axes"},
        {match("a | ^1"), "not a pattern"},
        {match("a |^"), "expected an expression"},
        {match("^count(a)"), "no function but id() or key()"},
        {match("id(^@ref)"), "must be string literals"},
        {match("^id('x')[1]"), "must follow a step"},
        {match("a[. = ^current()]"), "does not allow current()"},
        {"<xsl:param name='v'/>" + match("a[^$v]"), "does not allow a variable"},
    };
    check_errors(faults, true);
}

TEST_CASE("a likely slip gets its remedy") {
    const std::vector<Fault> faults{
        {"<xsl:param name='total'/>" + value("^$totl"), "did you mean $total?"},
        {root_rule("<xsl:variable name='row'/><e a='{^$Row}'/>"), "did you mean $row?"},
        {root_rule("<xsl:if test='1'><xsl:variable name='v'/></xsl:if><e a='{^$v}'/>"), "visible only to the siblings"},
        {root_rule("<xsl:variable name='^$v'/>"), "leave out the '$'"},
        {"<xsl:template name='header'/>" + root_rule("<xsl:call-template name='^haeder'/>"), "did you mean 'header'?"},
        {root_rule("<xsl:call-template name='^{name()}'/>"), "cannot be computed"},
        {root_rule("^<xsl:valueof/>"), "did you mean xsl:value-of?"},
        {"^<xsl:tempalte/>", "did you mean xsl:template?"},
        {root_rule("<xsl:apply-templates ^selct='a'/>"), "did you mean 'select'?"},
        {value("^string-lenght()"), "did you mean string-length()?"},
        {value("^node-set(1)"), "in the namespace http://exslt.org/common"},
        {value("^decendant::a"), "did you mean 'descendant'?"},
        {value("a =^= b"), "equality is written '='"},
        {value("a ^&amp;&amp; b"), "did you mean 'and'?"},
        {value("a ^OR b"), "did you mean 'or'?"},
        {value("^{a}"), "braces are not needed"},
        {value(".^[a]"), "write self::node()[...]"},
        {value("not ^a"), "write not(...)"},
    };
    check_errors(faults, true);
}

const std::vector<Fault>& later_constructs() {
    static const std::vector<Fault> faults{
        {root_rule("^<xsl:for-each-group select='*' group-by='.'/>"), "xsl:for-each-group needs XSLT 2.0"},
        {root_rule("^<xsl:try/>"), "xsl:try needs XSLT 3.0"},
        {"^<xsl:function name='p:f'/>", "xsl:function needs XSLT 2.0"},
        {root_rule("<xsl:value-of select='*' ^separator=','/>"), "'separator' of xsl:value-of needs XSLT 2.0"},
        {root_rule("<e ^xsl:expand-text='yes'/>"), "'xsl:expand-text' of e needs XSLT 3.0"},
        {root_rule("<e xsl:exclude-result-prefixes='^#all'/>"), "'#all' needs XSLT 2.0"},
        {root_rule("^<xsl:value-of>text</xsl:value-of>"), "content in its place needs XSLT 2.0"},
        {root_rule("<xsl:apply-templates mode='^#current'/>"), "the mode '#current' needs XSLT 2.0"},
        {root_rule("<xsl:apply-imports>^<xsl:with-param name='v'/></xsl:apply-imports>"), "needs XSLT 2.0"},
        {twice("<xsl:sort>^<xsl:value-of select='.'/></xsl:sort>"), "in xsl:sort needs XSLT 2.0"},
        {"<xsl:output method='^json'/>", "'json' needs XSLT 3.0"},
        {"<xsl:output ^byte-order-mark='no'/>", "needs XSLT 2.0"},
        {value("^upper-case(.)"), "upper-case() needs XSLT 2.0"},
        {value("^if (a) then b else c"), "'if (...) then ... else ...' needs XPath 2.0"},
        {value("^for $i in a return $i"), "'for $x in ... return ...' needs XPath 2.0"},
        {value("a ^eq b"), "the operator 'eq' needs XPath 2.0"},
        {value("(1^, 2)"), "a sequence 'a, b' needs XPath 2.0"},
        {value("a/^name()"), "a function call as a step needs XPath 2.0"},
        {value("a/^element()"), "the node test element() needs XPath 2.0"},
        {value("'it'^'s'"), "a doubled quotation mark in a string needs XPath 2.0"},
        {value("a ^|| b"), "the operator '||' needs XPath 3.0"},
        {value("a ^|| b"), "for a choice of conditions write 'or'"},
        {value("$f^(1)"), "needs XPath 3.0"},
        {value("^function($a) {1}"), "an inline function needs XPath 3.0"},
        {value("^[1]"), "an array '[a, b]' needs XPath 3.1"},
        {match("a[^matches(., 'x')]"), "matches() needs XSLT 2.0"},
        {match("^element(a)"), "the node test element() needs XSLT 2.0"},
        {match("(a ^| b)/c"), "a pattern in parentheses needs XSLT 3.0"},
    };
    return faults;
}

TEST_CASE("a construct of a later version is named") {
    check_errors(later_constructs(), true);
    for (const Fault& fault : later_constructs()) {
        const Outcome outcome = transform(unmarked(fault, "2.0"), setup());
        CAPTURE(fault.declarations, outcome.report());
        CHECK(has(outcome.report(), fault.message));
    }
}

TEST_CASE("what is not available is an error only if it is reached") {
    const auto unreached = [](const std::string& body) {
        return root_rule("<xsl:if test='false()'>" + body + "</xsl:if>ok");
    };
    // §2.5
    const std::vector<Fault> forwards{
        {unreached("^<xsl:sequence select='1'/>"), "needs XSLT 2.0", "ok"},
        {unreached("<e a='{1 ^to 2}'/>"), "needs XPath 2.0", "ok"},
        {unreached("<e a='{^frobnicate()}'/>"), "is not defined", "ok"},
        {unreached("<e a='{^concat(1)}'/>"), "at least 2 arguments", "ok"},
        {unreached("") + match("absent[^frobnicate()]"), "is not defined", "ok"},
        {unreached("") + "^<xsl:frobnicate><xsl:copy-of/></xsl:frobnicate>", "it is ignored", "ok"},
        {root_rule("<xsl:number value='2' level='^all'/>"), "the attribute is ignored", "2"},
    };
    check_recoveries(forwards, "2.0");
    // §14.2
    const std::vector<Fault> extensions{
        {unreached("<e a='{^exsl:nodeset(1)}'/>"), "did you mean exsl:node-set()?", "ok"},
        {unreached("<e a='{^xs:date(1)}' xmlns:xs='http://www.w3.org/2001/XMLSchema'/>"), "needs XSLT 2.0", "ok"},
    };
    check_recoveries(extensions);
    const std::vector<Fault> reached{
        {root_rule("^<xsl:sequence select='1'/>"), "needs XSLT 2.0"},
        {value("1 ^to 2"), "needs XPath 2.0"},
        {"<xsl:key name='k' match='a' use=\"^key('k', .)\"/>" + value("key('k', 1)"),
         "needed to work out its own values"},
    };
    check_errors(reached, false, "2.0");
}

TEST_CASE("a stylesheet that asks what is available gets no warning") {
    const Outcome outcome = transform(
        stylesheet(root_rule("<xsl:if test=\"function-available('exsl:nodeset')\"><e a='{exsl:nodeset(1)}'/></xsl:if>"
                             "<xsl:if test=\"element-available('xsl:sequence')\"><xsl:sequence/></xsl:if>ok"),
                   "2.0"),
        setup());
    CHECK(outcome.report() + outcome.output == "ok");
}

TEST_CASE("an error without a recovery ends the transformation") {
    const std::vector<Fault> faults{
        // XPath 1.0 §3.2, §3.3
        {value("count(^1)"), "a node-set is needed here, but this is a number"},
        {value("a | ^'b'"), "this is a string"},
        {value("^true()[1]"), "this is a boolean"},
        {value("^'a'/b"), "this is a string"},
        // §5.4, §5.6, §7.1.2, §7.1.3, §7.7, §8, §10
        {root_rule("<xsl:apply-templates select='^1'/>"), "a node-set is needed"},
        {twice("^<xsl:apply-imports/>"), "no current template rule"},
        {"<xsl:variable name='v'>^<xsl:apply-imports/></xsl:variable>" + value("$v"), "no current template rule"},
        {root_rule("^<xsl:element name='z:{name(*)}'/>"), "prefix 'z' is not declared"},
        {root_rule("^<xsl:copy-of select='*/@k'/>"), "an attribute can be copied only to an element"},
        {root_rule("^<xsl:number value='1' letter-value='{name(*)}'/>"), "letter-value must be"},
        {root_rule("<xsl:for-each select='^1'/>"), "a node-set is needed"},
        {twice("^<xsl:sort order='{name(*)}'/>"), "order must be"},
        // §11.1, §11.4
        {"^<xsl:variable name='v' select='$w'/><xsl:variable name='w' select='$v'/>" + value("$v"),
         "$v depends on itself"},
        {"^<xsl:variable name='v'><xsl:apply-templates select='/'/></xsl:variable>" + value("$v"),
         "$v depends on itself"},
        // §12 to §16
        {value("^key('k', 1)"), "there is no key named 'k'"},
        {value("^format-number(1, '0', 'f')"), "there is no decimal format named 'f'"},
        {value("^format-number(1, '0.0.0')"), "is malformed"},
        {value("^system-property('1')"), "'1' is not a valid name"},
        {value("^function-available('z:f')"), "prefix 'z' is not declared"},
        {root_rule("^<xsl:message terminate='yes'/>"), "xsl:message ended the transformation"},
        {root_rule("^<p:e xsl:extension-element-prefixes='p'/>"), "is not available and has no xsl:fallback"},
        {value("^p:f()"), "function p:f() is not defined"},
        {"<xsl:output method='p:m'/>", "unknown output method"},
        {"<xsl:output encoding='US-ASCII'/>" + root_rule("<é/>"), "lacks the character U+00E9"},
        {"<xsl:output encoding='US-ASCII' method='text'/>" + root_rule("é"), "lacks the character U+00E9"},
    };
    check_errors(faults, false);
}

TEST_CASE("a result tree fragment is no node-set (§11.1)") {
    const Outcome outcome = transform(stylesheet("<xsl:variable name='v'><e/></xsl:variable>" + value("$v/e")));
    CHECK(has(outcome.report(), "this is a result tree fragment; exsl:node-set() converts one"));
}

TEST_CASE("an error with a recovery gives one warning for its place") {
    const std::string unescaped = "<xsl:text disable-output-escaping='yes'>&lt;</xsl:text>";
    const std::vector<Fault> faults{
        // §3.4, §5.5
        {"<xsl:strip-space elements='a'/><xsl:preserve-space elements='^a'/>", "the later is used", "12"},
        {"<xsl:template match='a'>x</xsl:template>^<xsl:template match='r/a' priority='0'>y</xsl:template>",
         "two template rules", "yy"},
        // §7.1
        {"<xsl:namespace-alias stylesheet-prefix='a' result-prefix='p' xmlns:a='urn:a'/>"
         "^<xsl:namespace-alias stylesheet-prefix='a' result-prefix='b' xmlns:a='urn:a' xmlns:b='urn:b'/>" +
             root_rule("<a:e xmlns:a='urn:a'/>"),
         "the later is used", "<a:e xmlns:a=\"urn:b\"/>"},
        {twice("^<xsl:element name='{.}'>x</xsl:element>"), "not a valid name for an element", "xx"},
        {twice("<e>^<xsl:attribute name='{.}'/></e>"), "not a valid name for an attribute", "<e/><e/>"},
        {twice("<e>^<xsl:attribute name='xmlns'/></e>"), "cannot be named 'xmlns'", "<e/><e/>"},
        {twice("<e>x^<xsl:attribute name='a'/></e>"), "after its children", "<e>x</e><e>x</e>"},
        {twice("^<xsl:attribute name='a'/>x"), "only to an element", "xx"},
        {root_rule("<e>^<xsl:attribute name='a'>1<f>2</f>3</xsl:attribute></e>"), "only text", "<e a=\"13\"/>"},
        {"<xsl:attribute-set name='s'><xsl:attribute name='a'>1</xsl:attribute></xsl:attribute-set>"
         "<xsl:attribute-set name='s'>^<xsl:attribute name='a'>2</xsl:attribute></xsl:attribute-set>" +
             root_rule("<e xsl:use-attribute-sets='s'/>"),
         "the later is used", "<e a=\"2\"/>"},
        {root_rule("<e ^xsl:colour='red'/>"), "means nothing on a literal result element", "<e/>"},
        // §7.3, §7.4
        {twice("^<xsl:processing-instruction name='XmL'/>x"), "not a valid name", "xx"},
        {twice("^<xsl:processing-instruction name='p:i'/>x"), "not a valid name", "xx"},
        {root_rule("^<xsl:processing-instruction name='i'>?></xsl:processing-instruction>"), "'?>'", "<?i ? >?>"},
        {root_rule("^<xsl:processing-instruction name='i'>a<e>b</e></xsl:processing-instruction>"), "only text",
         "<?i a?>"},
        {root_rule("^<xsl:comment>a---b-</xsl:comment>"), "cannot hold '--'", "<!--a- - -b- -->"},
        {root_rule("^<xsl:comment>a<xsl:comment>b</xsl:comment></xsl:comment>"), "only text", "<!--a-->"},
        // §7.5 and §11.3 with erratum E25, §7.7 with erratum E24, §10, §11.2
        {root_rule("<e>x^<xsl:copy-of select='*/namespace::q'/></e>"), "after its children", "<e>x</e>"},
        {root_rule("^<xsl:copy-of select='*/namespace::q'/>x"), "only to an element", "x"},
        {root_rule("<q:e xmlns:q='urn:z'>^<xsl:copy-of select='*/namespace::q'/></q:e>"), "another namespace",
         "<q:e xmlns:q=\"urn:z\"/>"},
        {twice("^<xsl:number value='-.' format='(a)'/>"), "at least 0.5", "-1-2"},
        {twice("^<xsl:number value='1 div 0'/>"), "at least 0.5", "InfinityInfinity"},
        {twice("^<xsl:sort data-type='p:date' order='descending'/><xsl:value-of select='.'/>"), "'text' is used", "21"},
        {root_rule(
             "<xsl:variable name='v'>^<xsl:copy-of select='*/@k'/>x</xsl:variable><e><xsl:copy-of select='$v'/></e>"),
         "only to an element", "<e>x</e>"},
        // §12.1 with erratum E14
        {twice("<xsl:value-of select=\"count(^document('absent.xml'))\"/>"), "cannot read absent.xml", "00"},
        {value("count(document('broken.xml'))"), "returns an empty node-set", "0"},
        {value("count(^document('empty.xsl#x('))"), "is malformed", "0"},
        {value("count(^document('empty.xsl', /..))"), "no base URI", "0"},
        // §16
        {"<xsl:output method='xml'/><xsl:output method='^text'/>" + root_rule("<e>x</e>"), "the later is used", "x"},
        {"<xsl:output encoding='nonesuch'/>" + root_rule("é"), "writing UTF-8 instead", "é"},
        {root_rule("<e>^<xsl:attribute name='a'>" + unescaped + "</xsl:attribute></e>"), "it stays on",
         "<e a=\"&lt;\"/>"},
        {"<xsl:output encoding='US-ASCII'/>" + twice("<xsl:text disable-output-escaping='yes'>é</xsl:text>"),
         "so it is escaped", "&#233;&#233;"},
    };
    check_recoveries(faults);
}

TEST_CASE("one run reports every static error, in the order of the file") {
    const Outcome outcome =
        transform(stylesheet("<xsl:template match='a['/>\n" + value("$a + f()") + "\n<xsl:output indent='1'/>"));
    std::vector<std::uint32_t> lines;
    for (const Diagnostic& error : outcome.errors) lines.push_back(error.location.line);
    CHECK(lines == std::vector<std::uint32_t>{2, 3, 3, 4});
}

TEST_CASE("an error shows its line with a caret, also in an expression of several lines") {
    const Outcome outcome = transform(stylesheet("<xsl:param name='total'/>" + value("1 +\n  $totl\n")));
    CHECK(
        outcome.report().starts_with("main.xsl:3:3: error: variable $totl is not defined; did you mean $total?\n"
                                     "    3 |   $totl\n"
                                     "      |   ^~~~~\n"));
}

TEST_CASE("a run-time error shows the source node and the calls, with repeats folded") {
    const Outcome outcome =
        transform(stylesheet(R"(<xsl:template match='a'><e><xsl:call-template name='f'/></e></xsl:template>
<xsl:template name='f'><e><xsl:call-template name='g'/></e></xsl:template>
<xsl:template name='g'><e><xsl:call-template name='f'/></e></xsl:template>)"),
                  {.source = "<r>\n<a/></r>"});
    REQUIRE(outcome.errors.size() == 1);
    CHECK(outcome.errors[0].code == ErrorCode::limit_exceeded);
    const std::string report = outcome.report();
    CAPTURE(report);
    CHECK(has(report, "source.xml:2:1: note: while processing the element <a>"));
    CHECK(has(report, "main.xsl:3:27: note: in xsl:template name=\"g\", called from here"));
    CHECK(has(report, "the 2 calls above are repeated 2498 more times"));
    CHECK(has(report, "main.xsl:2:1: note: in xsl:template match=\"a\""));
    CHECK(outcome.errors[0].notes.size() < 8);
}

}  // namespace
}  // namespace lathe::testing
