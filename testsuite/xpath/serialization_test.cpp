// XSLT and XQuery Serialization 3.1, and fn:serialize. Where they leave the layout open, it is that of Saxon-HE 12.9,
// except beside text and in JSON.
#include <string>
#include <utility>
#include <vector>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"
#include "tree/serialize/serializer.hpp"
#include "tree/serialize/text_sink.hpp"

namespace {

using namespace lathe;
using namespace std::string_literals;

struct Case {
    std::string input;
    std::string options;
    std::string expected;  // Or the code of the error.
};

std::string outcome(const std::string& expression, const std::string& xml = "<a/>") {
    const Document source = Document::parse_string(xml);
    XPathOptions options;
    options.version = XPathVersion::v3_1;
    try {
        return select_xpath(expression, source.root(), options).string();
    } catch (const Error& error) {
        return error.w3c_code();
    }
}

std::string map_of(const std::string& method, const std::string& options) {
    return "map{'method':'" + method + "'" + (options.empty() ? "" : ",") + options + "}";
}

void check_documents(const std::string& method, std::initializer_list<Case> cases) {
    for (const Case& each : cases) {
        INFO(each.input << " with " << each.options);
        CHECK(outcome("serialize(., " + map_of(method, each.options) + ")", each.input) == each.expected);
    }
}

void check_items(const std::string& method, std::initializer_list<Case> cases) {
    for (const Case& each : cases) {
        INFO(each.input << " with " << each.options);
        CHECK(outcome("serialize((" + each.input + "), " + map_of(method, each.options) + ")",
                      "<a xmlns:p='urn:p' b='&lt;'>t</a>") == each.expected);
    }
}

const std::string indent = "'indent':true()";
const std::string declared = "'omit-xml-declaration':false()";
const std::string ascii = "'encoding':'US-ASCII'";

}  // namespace

TEST_CASE("a sequence is normalized") {
    check_items("xml", {{"1, 'a<', [2, [(), 3]], //text(), 4", "", "1 a&lt; 2 3t4"},
                        {"1, //text(), [2, 3]", "'item-separator':'&'", "1&amp;t&amp;2&amp;3"},
                        {"", declared, R"(<?xml version="1.0" encoding="UTF-8"?>)"},
                        {"//@b", "", "SENR0001"},
                        {"[map{}]", "", "SENR0001"},
                        {"*, *", "'doctype-system':'s'", "SEPM0004"},
                        {"1", declared + ",'standalone':true()", "SEPM0004"}});
}

TEST_CASE("the xml method of Serialization 3.1") {
    check_documents("xml",
                    {{"<a b='&#9;&#10;&quot;é'>&#13;&#x85;&#x2028;&#x7F;€&gt;</a>", "",
                      R"(<a b="&#x9;&#xA;&#34;é">&#xD;&#x85;&#x2028;&#x7F;€&gt;</a>)"},
                     {"<a/>", declared + ",'version':'1.1','standalone':false()",
                      R"(<?xml version="1.1" encoding="UTF-8" standalone="no"?><a/>)"},
                     {"<a/>", "'doctype-system':'s','doctype-public':'p'", "<!DOCTYPE a PUBLIC \"p\" \"s\">\n<a/>"},
                     {"<a/>", "'doctype-system':'','doctype-public':'p'", "<a/>"},
                     {"<a b='é'>é</a>", ascii, R"(<a b="&#233;">&#233;</a>)"},
                     {"<a>é</a>", "'encoding':'UTF-16','byte-order-mark':true()", "<a>é</a>"},
                     {"<a>x]]&gt;é&#13;y</a>", ascii + ",'cdata-section-elements':xs:QName('a')",
                      "<a><![CDATA[x]]]]><![CDATA[>]]>&#xE9;&#xD;<![CDATA[y]]></a>"},
                     {"<a b='e&#x301;'>e&#x301;</a>", "'normalization-form':'NFC'", R"(<a b="é">é</a>)"},
                     {"<a b='$'>$é</a>", R"('normalization-form':'NFD','use-character-maps':map{'$':'<"é'})",
                      "<a b='<\"é'><\"ée\u0301</a>"},
                     {"<é/>", ascii, "SERE0008"},
                     {"<a>$</a>", ascii + ",'use-character-maps':map{'$':'é'}", "SERE0008"},
                     {"<a>&#x301;</a>", "'normalization-form':'fully-normalized'", "SERE0012"},
                     {"<a><!--\x7F--></a>", "'version':'1.1'", "SERE0006"},
                     {"<a/>", "'encoding':'none'", "SESU0007"},
                     {"<a/>", "'normalization-form':'NFX'", "SESU0011"},
                     {"<a/>", "'version':'2.0'", "SESU0013"},
                     {"<a/>", "'standalone':true()", "SEPM0009"},
                     {"<a/>", "'version':'1.1','doctype-system':'s'", "SEPM0009"},
                     {"<a/>", "'undeclare-prefixes':true()", "SEPM0010"},
                     {"<a/>", "'use-character-maps':map{'ab':''}", "SEPM0016"},
                     {"<a/>", "'doctype-public':'<'", "SEPM0016"},
                     {"<a/>", "'indent':'yes'", "XPTY0004"}});
}

TEST_CASE("indentation keeps away from text") {
    check_documents("xml", {{"<a> <b> </b><!--c--><c><d/></c></a>", indent,
                             "<a>\n   <b> </b>\n   <!--c-->\n   <c>\n      <d/>\n   </c>\n</a>"},
                            {"<a>t<b><c/></b> <b/></a>", indent, "<a>t<b><c/></b> <b/></a>"},
                            {"<a><b/> t</a>", indent, "<a>\n   <b/> t</a>"},
                            {"<a><!--c--></a>", indent, "<a><!--c--></a>"},
                            {"<a xml:space='preserve'><b/></a>", indent, R"(<a xml:space="preserve"><b/></a>)"},
                            {"<a><b><c><d/></c></b></a>", indent + ",'suppress-indentation':xs:QName('b')",
                             "<a>\n   <b><c><d/></c></b>\n</a>"}});
    check_documents("html",
                    {{"<div><p><b>x</b><i/></p><pre><p/></pre></div>", indent,
                      "<div>\n   <p><b>x</b><i></i></p>\n   <pre><p></p></pre>\n</div>"},
                     {"<div><own/><p/></div>", indent, "<div><own></own><p></p>\n</div>"},
                     {"<UL><li/></UL>", indent + ",'suppress-indentation':xs:QName('ul')", "<UL><li></li></UL>"}});
}

TEST_CASE("the html method of Serialization 3.1") {
    const std::string html4 = "'html-version':4.01";
    check_documents(
        "html",
        {{"<html><HEAD><META HTTP-EQUIV=' content-type '/></HEAD></html>", "'media-type':'a/b'",
          R"(<!DOCTYPE HTML><html><HEAD><meta http-equiv="Content-Type" content="a/b; charset=UTF-8"></HEAD></html>)"},
         {"<html><head/></html>", html4 + ",'include-content-type':false()", "<html><head></head></html>"},
         {"<p><BR/><wbr/><frame/><x xmlns='urn:x'/></p>", "", R"(<p><BR><wbr><frame></frame><x xmlns="urn:x"/></p>)"},
         {"<p><wbr/><frame/></p>", html4, "<p><wbr></wbr><frame></p>"},
         {"<s:svg xmlns:s='http://www.w3.org/2000/svg'/>", "", R"(<svg xmlns="http://www.w3.org/2000/svg"/>)"},
         {"<input required='REQUIRED' name='name' title='&lt;&amp;{&amp;'/>", "",
          R"(<input required name="name" title="<&{&amp;">)"},
         {"<a href='e&#x301; ?' title='é'/>", "", R"(<a href="%C3%A9 ?" title="é"></a>)"},
         {"<a href='é'/>", "'escape-uri-attributes':false()", R"(<a href="é"></a>)"},
         {"<script>&lt;<b c='&amp;'>&amp;</b></script>", "", R"(<script><<b c="&">&</b></script>)"},
         {"<p><?a b?></p>", "'cdata-section-elements':xs:QName('p')", "<p><?a b></p>"},
         {"<p><?a >?></p>", "", "SERE0015"},
         {"<p>&#x96;</p>", html4, "SERE0014"},
         {"<style>é</style>", ascii, "SERE0008"},
         {"<p/>", "'html-version':6", "SESU0013"}});
}

TEST_CASE("the xhtml and text methods of Serialization 3.1") {
    const std::string space = R"( xmlns="http://www.w3.org/1999/xhtml")";
    check_documents("xhtml", {{"<h:html xmlns:h='http://www.w3.org/1999/xhtml'><h:br/><h:p/></h:html>", "",
                               "<!DOCTYPE html><html" + space + "><br/><p></p></html>"},
                              {"<html" + space + "><script src='é'>&lt;</script></html>", "'html-version':1",
                               "<html" + space + R"(><script src="%C3%A9">&lt;</script></html>)"}});
    check_documents("text", {{"<a>&lt;e<b>&#x301;</b><!--c--></a>", "'normalization-form':'NFC'", "<é"},
                             {"<a>ab</a>", "'use-character-maps':map{'a':'&'}", "&b"},
                             {"<a>é</a>", ascii, "SERE0008"}});
}

TEST_CASE("the json method") {
    check_items("json", {{"map{'z':[1, 2.5, 1e6, xs:float(0.1), true(), ()], 1:xs:date('2020-01-02')}", "",
                          R"({"z":[1,2.5,1000000,0.1,true,null],"1":"2020-01-02"})"},
                         {"map{'a':[1, []], 'b':map{}}", indent, "{\n  \"a\": [\n    1,\n    []\n  ],\n  \"b\": {}\n}"},
                         {"'\"\\/\t\x7F¡'", "", R"("\"\\\/\t\u007F¡")"},
                         {"'é𝄞'", ascii, R"("\u00E9\uD834\uDD1E")"},
                         {"'a/'", "'use-character-maps':map{'/':'/'}", R"("a/")"},
                         {"/", "", R"("<a xmlns:p=\"urn:p\" b=\"&lt;\">t<\/a>")"},
                         {"/", "'json-node-output-method':'text'", R"("t")"},
                         {"map{1:1, '1':2}", "'allow-duplicate-names':true()", R"({"1":1,"1":2})"},
                         {"map{1:1, '1':2}", "", "SERE0022"},
                         {"1 div 0e0", "", "SERE0020"},
                         {"true#0", "", "SERE0021"},
                         {"[(1, 2)]", "", "SERE0023"},
                         {"//@b", "", "SENR0001"},
                         {"1", "'json-node-output-method':'json'", "SEPM0016"}});
}

TEST_CASE("the adaptive method") {
    const std::string spaced = "'item-separator':' '";
    check_items(
        "adaptive",
        {{"1, 'a\"b'", "", "1\n\"a\"\"b\""},
         {"1.5, 150e0, -1e-7, 0e0 div 0, xs:float(1), false()", spaced,
          R"(1.5 1.5e2 -1.0e-7 NaN xs:float("1") false())"},
         {"xs:dayTimeDuration('PT1S'), xs:anyURI('u'), QName('u', 'p:l')", spaced, R"(xs:duration("PT1S") "u" Q{u}l)"},
         {"[(), (1, 2), map{'a':[]}], map{1:(2, 3), 4:5}", spaced, R"([(),(1,2),map{"a":[]}] map{1:(2,3),4:5})"},
         {"//@b, //namespace::p, //text()", spaced, R"(b="&lt;" xmlns:p="urn:p" t)"},
         {"exists#1, math:pi#0, function($a) {$a}", spaced, "fn:exists#1 math:pi#0 (anonymous-function)#1"}});
}

TEST_CASE("serialization parameters are read from an element") {
    const auto with = [](const std::string& parameters) {
        return outcome("serialize(/*/*[1], /*/*[2])",
                       "<r><p:a xmlns:p='urn:p'>$<p:b>x</p:b></p:a><serialization-parameters xmlns:q='urn:p' "
                       "xmlns='http://www.w3.org/2010/xslt-xquery-serialization'>" +
                           parameters + "</serialization-parameters></r>");
    };
    const std::string dollar = "<character-map character='$' map-string='£'/>";
    CHECK(with("<method value=' text '/><q:own/>") == "$x");
    CHECK(with("<cdata-section-elements value='a q:b'/><use-character-maps>" + dollar + "</use-character-maps>") ==
          R"(<p:a xmlns:p="urn:p">£<p:b><![CDATA[x]]></p:b></p:a>)");
    for (const char* invalid :
         {"<indent value='maybe'/>", "<indent/>", "<indent value='no' a=''/>", "<other value='no'/>",
          "<indent xmlns='' value='no'/>", "<method value='z:m'/>", "<html-version value='5a'/>"}) {
        INFO(invalid);
        CHECK(with(invalid) == "SEPM0017");
    }
    CHECK(with("<use-character-maps>" + dollar + dollar + "</use-character-maps>") == "SEPM0018");
    CHECK(with("<indent value='no'/><indent value='no'/>") == "SEPM0019");
    CHECK(outcome("serialize(1, *)") == "XPTY0004");
}

TEST_CASE("a Sequence is serialized in its encoding") {
    const Sequence text = Sequence::parse_json("\"é\"");
    CHECK(text.serialize() == "é");
    CHECK(text.serialize({{"encoding", "ISO-8859-1"}}) == "\xE9");
    CHECK(text.serialize({{"byte-order-mark", "yes"}}) == "\xEF\xBB\xBFé");
    CHECK(text.serialize({{"encoding", "UTF-16"}}) == "\xFF\xFE\xE9\0"s);
    CHECK(text.serialize({{"encoding", "UTF-16"}, {"byte-order-mark", "no"}}) == "\0\xE9"s);
    CHECK_THROWS_AS(text.serialize({{"indnet", "yes"}}), Error);
    CHECK_THROWS_AS(text.serialize({{"indent", "2"}}), Error);
}

TEST_CASE("a result tree is serialized by the rules of 3.1") {
    const auto written = [](tree::OutputSettings settings, const Name& name) {
        settings.serialization_3 = true;
        tree::TextBuffer bytes;
        tree::TextSink sink(bytes);
        const auto serializer = make_serializer(settings, sink);
        const NamespaceBinding undeclared{"p", ""};
        serializer->start_element(name, {&undeclared, 1}, {});
        serializer->end_element(name);
        serializer->end_document();
        return std::string(bytes.view());
    };
    const Name other{.qualified = "a", .local = "a"};
    CHECK(written({}, {.qualified = "HTML", .local = "HTML"}) == "<!DOCTYPE HTML>\n<HTML></HTML>");
    CHECK(written({.omit_xml_declaration = true},
                  {.qualified = "html", .local = "html", .uri = "http://www.w3.org/1999/xhtml"}) == "<html></html>");
    CHECK(written({.indent = true}, other) == "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<a/>\n");
    CHECK(written({.version = "1.1", .omit_xml_declaration = true, .undeclare_prefixes = true}, other) ==
          R"(<a xmlns:p=""/>)");
}
