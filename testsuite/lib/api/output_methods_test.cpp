// The output features of XSLT 2.0 that Lathe has under the rules of 1.0.
// Expected results follow XSLT 2.0 §19 and §20 and "XSLT and XQuery Serialization"; those for --compat are xsltproc's.
#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <utility>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"
#include "testsuite/support/transformation.hpp"

namespace lathe::testing {
namespace {

using Files = std::map<std::string, std::string>;

const std::string xhtml = "xmlns=\"http://www.w3.org/1999/xhtml\"";
const std::string meta = R"(<meta http-equiv="Content-Type" content="text/html; charset=UTF-8")";
const std::string bare = "<xsl:output omit-xml-declaration='yes' indent='no'/>";

std::string output(const std::string& attributes) { return "<xsl:output " + attributes + "/>"; }

std::string character_map(const std::string& name, const Files& strings, const std::string& uses = "") {
    std::string text = "<xsl:character-map name='" + name + "' use-character-maps='" + uses + "'>";
    for (const auto& [character, string] : strings)
        text += "<xsl:output-character character='" + character + "' string='" + string + "'/>";
    return text + "</xsl:character-map>";
}

std::string result_document(const std::string& attributes, const std::string& content = "<a/>") {
    return "<xsl:result-document " + attributes + ">" + content + "</xsl:result-document>";
}

struct Case {
    std::string declarations;
    std::string body;
    std::string expected;
};

void check_results(const std::string& version, Setup setup, std::initializer_list<Case> cases) {
    setup.xslt_version = XsltVersion::v1_0;
    for (const Case& c : cases) {
        const Outcome outcome = transform(stylesheet(c.declarations + root_rule(c.body), version), setup);
        INFO(c.declarations << c.body << "\n" << outcome.report());
        CHECK(outcome.report().empty());
        CHECK(outcome.output == c.expected);
    }
}

void check_errors(const std::string& version, bool compiles, std::initializer_list<Case> cases) {
    for (const Case& c : cases) {
        const Outcome outcome =
            transform(stylesheet(c.declarations + root_rule(c.body), version), {.xslt_version = XsltVersion::v1_0});
        INFO(c.declarations << c.body << "\n" << outcome.report());
        REQUIRE(outcome.errors.size() == 1);
        CHECK(outcome.compiled == compiles);
        CHECK(outcome.errors[0].message.find(c.expected) != std::string::npos);
        CHECK(outcome.errors[0].location.line == 2);
    }
}

void check_throws(const std::function<void()>& action, const std::string& expected) {
    std::string message;
    try {
        action();
    } catch (const Error& error) {
        message = error.message();
    }
    INFO(message);
    CHECK(message.find(expected) != std::string::npos);
}

struct PrincipalSink final : ByteSink {
    explicit PrincipalSink(Files& all) : files(all) {}
    void write(std::string_view piece) override { bytes += piece; }
    void commit() override { CHECK(files.emplace("", bytes).second); }
    Files& files;
    std::string bytes;
};

// Every output that is committed. The principal one has the empty name.
Files outputs_of(const std::string& declarations, const std::string& body, const Extensions& extensions = {}) {
    Files files;
    PrincipalSink principal(files);
    Stylesheet::compile_string(stylesheet(declarations + root_rule(body), "2.0"),
                               {.extensions = extensions, .xslt_version = XsltVersion::v1_0})
        .transform(Document::parse_string("<r/>"), principal, {.secondary_outputs = &files});
    return files;
}

TEST_CASE("the xhtml method writes XML that HTML browsers read") {
    const std::string flat = output("method='xhtml' indent='no'");
    const std::string indented = output("method='xhtml'");
    check_results(
        "1.0", {},
        {
            {flat, "<p " + xhtml + "><br/><b/><br>t</br><wbr/></p>",
             "<p " + xhtml + "><br /><b></b><br>t</br><wbr></wbr></p>"},
            {flat, "<p><br/><head/></p>", "<p><br/><head/></p>"},
            {flat, "<script " + xhtml + " defer='defer'>&lt;</script>",
             "<script " + xhtml + " defer=\"defer\">&lt;</script>"},
            {flat + output("encoding='UTF-8'"), "<a " + xhtml + " href='é &amp;' title='é'/>",
             "<a " + xhtml + " href=\"%C3%A9 &amp;\" title=\"é\"></a>"},
            {flat, "<head " + xhtml + "><meta http-equiv='content-type'>t<b/></meta><meta name='n'/></head>",
             "<head " + xhtml + ">" + meta + " /><meta name=\"n\" /></head>"},
            {flat + output("encoding='US-ASCII' media-type='a/b'"), "<h:head xmlns:h='http://www.w3.org/1999/xhtml'/>",
             R"(<h:head xmlns:h="http://www.w3.org/1999/xhtml"><h:meta http-equiv="Content-Type" )"
             R"(content="a/b; charset=US-ASCII" /></h:head>)"},
            {flat + output("cdata-section-elements='p:c' doctype-system='s'"), "<p:c>&lt;</p:c>",
             "<!DOCTYPE p:c SYSTEM \"s\"><p:c xmlns:p=\"urn:p\"><![CDATA[<]]></p:c>"},
            {indented, "<body " + xhtml + "><p><b/><i><hr/></i></p><pre><hr/></pre></body>",
             "<body " + xhtml + ">\n  <p><b></b><i><hr /></i></p>\n  <pre><hr /></pre>\n</body>"},
            {indented, "<div " + xhtml + "><hr/><b/></div>", "<div " + xhtml + "><hr /><b></b></div>"},
            {flat + output("version='5'"), "<html><head><meta charset='x'/></head><wbr/></html>",
             "<!DOCTYPE html>\n<html><head>" + meta + " /></head><wbr /></html>"},
        });
}

TEST_CASE("HTML5 has its own document type, elements and namespaces") {
    const std::string html5 = output("method='html' version='5.0' indent='no'");
    const std::string doctype = "<!DOCTYPE html>\n";
    const std::string svg = "\"http://www.w3.org/2000/svg\"";
    check_results(
        "3.0", {},
        {
            {html5, "<video><source/><track/><li/></video>", doctype + "<video><source><track><li></li></video>"},
            {output("html-version='5'"), "<html><main><nav/><nav/></main></html>",
             doctype + "<html><main>\n<nav></nav>\n<nav></nav>\n</main></html>"},
            {html5, "<head><meta charset='latin1'/></head>", doctype + "<head><meta charset=\"UTF-8\"></head>"},
            {html5, "<h:p xmlns:h='http://www.w3.org/1999/xhtml'><h:br/><h:script>&lt;</h:script></h:p>",
             doctype + "<p " + xhtml + "><br><script><</script></p>"},
            {html5, "<p xmlns:s=" + svg + "><s:svg s:a='1'><s:g/><b/></s:svg></p>",
             doctype + "<p><svg xmlns=" + svg + " xmlns:s=" + svg + " s:a=\"1\"><g></g><b xmlns=\"\"></b></svg></p>"},
            {html5 + output("doctype-system='s'"), "<wbr/>", "<!DOCTYPE html SYSTEM \"s\">\n<wbr>"},
        });
}

TEST_CASE("character maps replace characters of text and attributes, unescaped") {
    const std::string map = character_map("m", {{"«", "&lt;%"}, {"x", ""}, {"&lt;", "«"}, {"`", "\""}, {"😀", ":)"}}) +
                            output("use-character-maps='m'");
    check_results(
        "2.0", {},
        {
            {map, "<x x='«&amp;x'>«»x&lt;&amp;😀</x>", "<x x=\"<%&amp;\"><%»«&amp;:)</x>"},
            {map, "<a b=\"`'\" c='&quot;'/>", "<a b='\"&#39;' c=\"&quot;\"/>"},
            {map, "<a><xsl:comment>«</xsl:comment><xsl:text disable-output-escaping='yes'>«</xsl:text></a>",
             "<a><!--«-->«</a>"},
            {map + output("cdata-section-elements='c'"), "<c>«<d>«</d>«</c>",
             "<c><![CDATA[«]]><d><%</d><![CDATA[«]]></c>"},
            {map + output("indent='yes'"), "<a><b>«</b></a>", "<a>\n  <b><%</b>\n</a>"},
            {map + output("method='text'"), "«&amp;", "<%&"},
            {map, "<html><a href='«' title='«'>«</a></html>", "<html><a href=\"%C2%AB\" title=\"<%\"><%</a></html>"},
            {map + output("method='xhtml'"), "<a " + xhtml + " href='«' title='«'>«</a>",
             "<a " + xhtml + " href=\"%C2%AB\" title=\"<%\"><%</a>"},
        });
}

TEST_CASE("of two strings for a character, the later and the nearer wins") {
    const std::string maps = character_map("a", {{"1", "a"}, {"2", "a"}}) +
                             character_map("p:b", {{"2", "b"}, {"3", "b"}}) + character_map("c", {{"3", "c"}}, "a p:b");
    const Setup setup{.files = {{"low.xsl", stylesheet(character_map("a", {{"4", "low"}}) +
                                                           character_map("d", {{"1", "d"}, {"4", "d"}}) +
                                                           output("use-character-maps='d'"),
                                                       "2.0")}}};
    check_results("2.0", setup,
                  {
                      {maps + output("use-character-maps='a p:b'"), "123", "abb"},
                      {maps + output("use-character-maps='p:b'") + output("use-character-maps='a'"), "123", "aab"},
                      {maps + output("use-character-maps='c'"), "123", "abc"},
                      {maps + output("use-character-maps='a c a'"), "123", "aac"},
                      {"<xsl:import href='low.xsl'/>" + maps + output("use-character-maps='a'"), "1234", "aa3d"},
                  });
}

TEST_CASE("xsl:result-document writes with an output definition and its own attributes") {
    const std::string formats = bare + output("name='p:t' method='text' use-character-maps='m'") +
                                output("name='c' cdata-section-elements='a' indent='no'") +
                                output("name='c' standalone='yes'") + character_map("m", {{"1", "one"}, {"2", "two"}}) +
                                character_map("n", {{"2", "II"}});
    for (const auto& [body, expected] : std::initializer_list<std::pair<std::string, Files>>{
             {"<m>" + result_document("href='{name(*)}.xml'") + "1</m>", {{"", "<m>1</m>"}, {"r.xml", "<a/>"}}},
             {result_document("href='f' format=\"p:{'t'}\" use-character-maps='n'", "<a>12</a>"),
              {{"", ""}, {"f", "oneII"}}},
             {result_document("href='f' format='c' cdata-section-elements='b' output-version='1.1'",
                              "<a>1<b>2</b></a>"),
              {{"", ""},
               {"f", "<?xml version=\"1.1\" standalone=\"yes\"?>\n<a><![CDATA[1]]><b><![CDATA[2]]></b></a>"}}},
             {result_document("href='f' method='html' html-version='{2 + 3}'", "<wbr/>"),
              {{"", ""}, {"f", "<!DOCTYPE html>\n<wbr>\n"}}},
             {result_document("href='d/f'", "1" + result_document("href='g'") + "2"),
              {{"", ""}, {"d/f", "12"}, {"g", "<a/>"}}},
             {result_document(""), {{"", "<a/>"}}},
         }) {
        INFO(body);
        CHECK(outputs_of(formats, body) == expected);
    }
    check_throws([&] { outputs_of("", result_document("href='f'") + result_document("href='./f'")); }, "already");
}

TEST_CASE("mistakes in the output declarations of XSLT 2.0 are static errors") {
    check_errors("2.0", false,
                 {
                     {character_map("map", {}) + output("use-character-maps='mop'"), "",
                      "no character map named 'mop'; did you mean 'map'?"},
                     {character_map("a", {}, "b"), "", "no character map named 'b'"},
                     {"", result_document("href='f' use-character-maps='b'"), "no character map named 'b'"},
                     {character_map("a", {}) + character_map("a", {}), "", "already a character map named 'a'"},
                     {character_map("a", {}, "b") + character_map("b", {}, "a"), "", "uses itself"},
                     {character_map("a", {{"ab", ""}}), "", "must be one character"},
                     {"<xsl:character-map/>", "", "needs the attribute 'name'"},
                     {"<xsl:character-map name='a'><a/></xsl:character-map>", "", "not allowed in xsl:character-map"},
                     {output("name='q:a'"), "", "prefix 'q' is not declared"},
                     {output("name='a' indent='yes'") + output("name='a' indent='no'"), "", "disagree"},
                     {output("name='page'"), result_document("href='f' format='pag'"),
                      "no xsl:output named 'pag'; did you mean 'page'?"},
                     {"", result_document("href='f' indent='maybe'"), "'yes' or 'no'"},
                 });
    check_errors("1.0", false,
                 {
                     {character_map("a", {}), "", "needs XSLT 2.0"},
                     {output("name='a'"), "", "needs XSLT 2.0"},
                     {"", result_document("href='f'"), "needs XSLT 2.0"},
                 });
}

TEST_CASE("a result that cannot be written as asked is an error with its place") {
    check_errors("2.0", true,
                 {
                     {"", result_document("href='f' format='{name(*)}'"), "no xsl:output named 'r'"},
                     {"<xsl:variable name='v'>" + result_document("href='f'") + "</xsl:variable>", "", "variable"},
                     {"", "<xsl:message><a>" + result_document("href='f'") + "</a></xsl:message>", "variable"},
                     {"", "<a>" + result_document("") + "</a>", "principal result"},
                     {"", result_document("method='text'"), "principal result"},
                     {output("method='p:pdf'"), "", "unknown output method {urn:p}pdf"},
                 });
}

TEST_CASE("the output elements of XSLT 2.0 are available only in version 2.0 or later, outside --compat") {
    const std::string ask = "<xsl:value-of select=\"element-available('xsl:result-document')\"/>";
    const std::string guarded = result_document("", "new<xsl:fallback>old</xsl:fallback>");
    check_results("1.0", {}, {{"", ask, "false"}, {"", "<a xsl:version='2.0'>" + ask + "</a>", "<a>true</a>"}});
    check_results("1.1", {}, {{"", ask + guarded, "falseold"}});
    check_results("2.0", {},
                  {{"", ask + guarded, "truenew"},
                   {"", "<xsl:value-of select=\"element-available('xsl:character-map')\"/>", "false"}});
    check_results("2.0", {.compat = true},
                  {
                      {"", ask + guarded, "falseold"},
                      {character_map("m", {{"1", "one"}}) + output("use-character-maps='m'"), "1", "1"},
                      {output("name='n' method='text'"), "<a>1</a>", "1"},
                      {output("method='xhtml'"), "<br " + xhtml + "/>", "<br " + xhtml + "/>"},
                      {output("method='html' version='5'"), "<wbr/>", "<!DOCTYPE html>\n<wbr></wbr>"},
                  });
}

using Open = std::function<std::unique_ptr<Receiver>(const OutputProperties&, ByteSink&)>;

Extensions with_method(Open open) {
    struct Method final : OutputMethod {
        explicit Method(Open function) : body(std::move(function)) {}
        OutputProperties defaults() const override {
            return {.encoding = "US-ASCII",
                    .omit_xml_declaration = true,
                    .cdata_section_elements = {"{urn:p}c"},
                    .indent = false,
                    .character_map = {{U'1', "one"}, {U'2', "two"}},
                    .extension_attributes = {{"{urn:p}x", "default"}}};
        }
        std::unique_ptr<Receiver> open(const OutputProperties& properties, ByteSink& sink,
                                       const WarningHandler& on_warning) const override {
            on_warning({.severity = Severity::warning, .message = "opened"});
            return body(properties, sink);
        }
        Open body;
    };
    Module module("urn:p");
    module.output_method("m", std::make_shared<Method>(std::move(open)));
    return {module};
}

TEST_CASE(
    "a registered method gets its defaults under the stylesheet's attributes, and reuses the standard serializer") {
    const Extensions extensions = with_method([](const OutputProperties& properties, ByteSink& sink) {
        sink.write(properties.extension_attributes.at("{urn:p}x") + ":");
        return make_serializer(StandardMethod::xml, properties, sink);
    });
    const std::string method = output("method='p:m'");
    for (const Case& c : std::initializer_list<Case>{
             {method, "<a>é1<p:c>1</p:c></a>", "default:<a>&#233;one<p:c xmlns:p=\"urn:p\"><![CDATA[1]]></p:c></a>"},
             {method + output("p:x='{own}' encoding='UTF-8' indent='yes'"), "<a><b>é</b></a>",
              "{own}:<a>\n  <b>é</b>\n</a>\n"},
             {method + output("use-character-maps='m' cdata-section-elements='d'") + character_map("m", {{"2", "II"}}),
              "12<d>1</d>", "default:oneII<d><![CDATA[1]]></d>"},
         }) {
        CHECK(outputs_of(c.declarations, c.body, extensions) == Files{{"", c.expected}});
    }
    CHECK(
        outputs_of(
            output("name='n' method='p:m' p:x='named'"),
            result_document("href='f' format='n'") + result_document("href='g' format='n' p:x='{1 + 1}'") +
                "<exsl:document xsl:extension-element-prefixes='exsl' href='h' method='p:m' p:x='e'>t</exsl:document>",
            extensions) == Files{{"", ""}, {"f", "named:<a/>"}, {"g", "2:<a/>"}, {"h", "e:t"}});
}

TEST_CASE("a method's output is committed once, after all that it writes") {
    struct Trailer final : ReceiverFilter {
        Trailer(const OutputProperties& properties, ByteSink& output)
            : ReceiverFilter(make_serializer(StandardMethod::text, properties, output)), sink(output) {}
        void end_document() override {
            next().end_document();
            sink.write(".");
        }
        ByteSink& sink;
    };
    const auto open = [](const OutputProperties& properties, ByteSink& sink) {
        return std::make_unique<Trailer>(properties, sink);
    };
    CHECK(outputs_of(output("method='p:m'"), "<a>t</a>", with_method(open)) == Files{{"", "t."}});
}

TEST_CASE("a method's mistakes are errors") {
    const auto run = [](Open open) { outputs_of(output("method='p:m'"), "<a/>", with_method(std::move(open))); };
    const auto with = [](const OutputProperties& own) {
        return
            [own](const OutputProperties&, ByteSink& sink) { return make_serializer(StandardMethod::xml, own, sink); };
    };
    check_throws([&] { run([](const OutputProperties&, ByteSink&) { return nullptr; }); }, "gave no receiver");
    check_throws([&] { run(with({.cdata_section_elements = {"p:c"}})); }, "{uri}local");
    check_throws([&] { run(with({.character_map = {{0x110000, ""}}})); }, "characters that XML allows");
}

}  // namespace
}  // namespace lathe::testing
