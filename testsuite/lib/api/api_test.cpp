#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <thread>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe {
namespace {

std::string stylesheet_text(const std::string& body, const std::string& top = {}) {
    return "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' "
           "xmlns:exsl='http://exslt.org/common' extension-element-prefixes='exsl' xml:id='s'>" +
           top + "<xsl:output omit-xml-declaration='yes'/><xsl:template match='/'>" + body +
           "</xsl:template></xsl:stylesheet>";
}

std::string printing(const std::string& expression, const std::string& top = {}) {
    return stylesheet_text("<xsl:value-of select=\"" + expression + "\"/>", top + "<xsl:output method='text'/>");
}

std::optional<ErrorCode> failure_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        return error.code();
    }
    return std::nullopt;
}

Resources in_memory(std::map<std::string, std::string> files) {
    return Resources({.resolver = [files = std::move(files)](const std::string& uri) {
        return files.contains(uri) ? std::optional(files.at(uri)) : std::nullopt;
    }});
}

class Folder {
public:
    Folder() : path_(std::filesystem::temp_directory_path() / "lathe-XXXXXX") { REQUIRE(mkdtemp(path_.data())); }
    ~Folder() { std::filesystem::remove_all(path_); }

    std::string operator/(const std::string& name) const { return path_ + "/" + name; }
    std::string add(const std::string& name, const std::string& content) const {
        std::ofstream(*this / name) << content;
        return *this / name;
    }

private:
    std::string path_;
};

TEST_CASE("node handles walk the data model") {
    const auto document = Document::parse_string("<?p d?><r xmlns:n='urn:n' a='1' n:b='2'>x<!--c-->\n<n:e>y</n:e></r>");
    const Node top = document.document_element();
    CHECK(document.root().first_child().kind() == NodeKind::processing_instruction);
    CHECK(top.parent() == document.root());
    CHECK(top.string_value() == "x\ny");
    CHECK(top.children().size() == 4);
    CHECK(top.attributes() == NodeSet{top.attribute("a"), top.attribute("b", "urn:n")});
    CHECK(top.attribute("b", "urn:n").to_xml() == "n:b=\"2\"");

    const Node inner = top.child("e", "urn:n");
    CHECK(inner.name().qualified == "n:e");
    CHECK(inner.location().line == 2);
    CHECK(inner.to_xml() == "<n:e xmlns:n=\"urn:n\">y</n:e>");
    CHECK(evaluate_xpath("namespace::n", inner).nodes().at(0).to_xml() == "xmlns:n=\"urn:n\"");
}

TEST_CASE("a step that leads nowhere gives a harmless null node") {
    const auto document = Document::parse_string("<r a='1'/>");
    const Node nothing = document.root().child("absent").first_child().next_sibling().attribute("a").parent();
    CHECK_FALSE(nothing);
    CHECK(nothing == document.root().parent());
    CHECK(nothing.kind() == NodeKind::null);
    CHECK(nothing.name().local.empty());
    CHECK((nothing.string_value() + nothing.to_xml()).empty());
    CHECK(document.document_element().attribute("a").attributes().empty());
    CHECK(failure_of([&] { evaluate_xpath(".", nothing); }) == ErrorCode::invalid_argument);
}

TEST_CASE("a document comes from a stream or a file") {
    const std::string text(100'000, 'x');
    std::istringstream stream("<r>" + text + "</r>");
    stream.exceptions(std::ios::failbit);
    const auto streamed = Document::parse_stream(stream, {.uri = "given"});
    CHECK(streamed.root().string_value() == text);
    CHECK(streamed.uri() == "given");

    const Folder folder;
    const auto read = Document::parse_file(folder.add("d.xml", "<r>\xE9</r>"), {.encoding = "ISO-8859-1"});
    CHECK(read.root().string_value() == "é");

    std::ifstream absent(folder / "absent.xml");
    std::ifstream directory(folder / ".");
    CHECK(failure_of([&] { Document::parse_stream(absent); }) == ErrorCode::cannot_read);
    CHECK(failure_of([&] { Document::parse_stream(directory); }) == ErrorCode::cannot_read);
    CHECK(failure_of([&] { Document::parse_file(folder / "absent.xml"); }) == ErrorCode::cannot_read);
    CHECK(failure_of([] { Document::parse_string("<r>"); }) == ErrorCode::malformed_xml);
}

TEST_CASE("parameters keep their types, and a string is never read as XPath") {
    const auto stylesheet =
        Stylesheet::compile_string(printing("concat(exsl:object-type($p), ' ', $p)", "<xsl:param name='p'/>"));
    const auto source = Document::parse_string("<r><a>1</a><a>2</a></r>");
    const auto other = Document::parse_string("<o>other</o>");
    const NodeSet items = source.document_element().children();
    const std::vector<std::pair<Parameter, std::string>> cases{
        {{"p", "1 + 'it\"s'"}, "string 1 + 'it\"s'"},
        {{"p", std::string("é")}, "string é"},
        {{"p", 0}, "number 0"},
        {{"p", 2.5}, "number 2.5"},
        {{"p", false}, "boolean false"},
        {{"p", Expression("sum(r/a)")}, "number 3"},
        {{"p", other.root()}, "node-set other"},
        {{"p", NodeSet{items[1], Node(), items[0]}}, "node-set 1"},
        {{"undeclared", 1}, "string "},
    };
    for (const auto& [parameter, expected] : cases) {
        CHECK(stylesheet.transform(source, {.parameters = {parameter}}) == expected);
    }
    for (const std::string_view text : {"caf\xE9", "\x01", "\xF0\x9F"}) {
        CHECK(failure_of([&] { stylesheet.transform(source, {.parameters = {{"p", text}}}); }) ==
              ErrorCode::invalid_argument);
    }
}

TEST_CASE("a source is stripped alike whether or not it was parsed for the stylesheet") {
    const std::string text = "<r> <a> </a> </r>";
    const auto stylesheet = Stylesheet::compile_string(printing("count(//text())", "<xsl:strip-space elements='r'/>"));
    const auto plain = Document::parse_string(text);
    std::istringstream stream(text);
    CHECK(stylesheet.transform(plain) == "1");
    CHECK(stylesheet.transform(stylesheet.parse_source_string(text)) == "1");
    CHECK(stylesheet.transform(stylesheet.parse_source_stream(stream)) == "1");
    CHECK(plain.root().to_xml() == text);
}

TEST_CASE("a source outlives the stylesheet that parsed it and serves another") {
    const auto source = Stylesheet::compile_string(printing("r/a")).parse_source_string("<r><b/><a>1</a></r>");
    CHECK(source.document_element().child("a").name().local == "a");
    CHECK(Stylesheet::compile_string(printing("concat(count(//b), //a)")).transform(source) == "11");
}

TEST_CASE("every destination gets the same result") {
    const auto stylesheet = Stylesheet::compile_string(stylesheet_text("<w><xsl:copy-of select='*'/></w>"));
    const auto source = Document::parse_string("<a/>");
    const std::string expected = "<w><a/></w>\n";
    CHECK(stylesheet.transform(source) == expected);

    std::ostringstream stream;
    stylesheet.transform(source, stream);
    CHECK(stream.str() == expected);
    stream.setstate(std::ios::badbit);
    CHECK(failure_of([&] { stylesheet.transform(source, stream); }) == ErrorCode::cannot_write);

    const Folder folder;
    CHECK(stylesheet.transform_to_file(source, folder / "new/r.xml"));
    CHECK(Resources().read_file(folder / "new/r.xml") == expected);
    CHECK_FALSE(Stylesheet::compile_string(stylesheet_text("")).transform_to_file(source, folder / "new/r.xml"));
    CHECK(Resources().read_file(folder / "new/r.xml") == expected);

    CHECK(stylesheet.transform(stylesheet.transform_to_document(source)) == "<w><w><a/></w></w>\n");
}

TEST_CASE("messages go to the run's handler, which may end the run") {
    const auto stylesheet = Stylesheet::compile_string(stylesheet_text("<xsl:message>a<b>b</b></xsl:message>done"));
    const auto source = Document::parse_string("<a/>");
    std::string heard;
    stylesheet.transform(source, {.on_message = [&](std::string_view text) { heard += text; }});
    CHECK(heard == "ab");
    const TransformOptions throwing{.on_message = [](std::string_view) { throw std::domain_error("enough"); }};
    CHECK_THROWS_AS(stylesheet.transform(source, throwing), std::domain_error);
}

TEST_CASE("limits hold for parsing and for running") {
    CHECK(failure_of([] { Document::parse_string("<a><a><a/></a></a>", {.limits = {.max_element_depth = 2}}); }) ==
          ErrorCode::limit_exceeded);
    const auto endless = Stylesheet::compile_string(stylesheet_text("<a><xsl:apply-templates select='/'/></a>"));
    CHECK(failure_of([&] {
              endless.transform(Document::parse_string("<a/>"), {.limits = {.max_template_depth = 20}});
          }) == ErrorCode::limit_exceeded);
}

TEST_CASE("a document names its stylesheet in the first instruction that fits") {
    const CompileOptions options{.resources = in_memory({{"d/1", printing("1")}, {"d/2&", printing("2")}})};
    const std::vector<std::pair<std::string, std::string>> cases{
        {"<?xml-stylesheet type='text/xsl' href='1'?><a/>", "1"},
        {"<?xml-stylesheet href = \"&#x32;&amp;\" type='application/xslt+xml; charset=utf-8'?><a/>", "2"},
        {"<?xml-stylesheet type='text/css' href='1'?><?xml-stylesheet type='text/xml' href='2&'?><a/>", "2"},
        {"<?xml-stylesheet type='text/xsl' href='1' alternate='yes'?><?xml-stylesheet type='text/xsl' href='2&'?><a/>",
         "2"},
        {"<?xml-stylesheet title=\"href='2&'\" type='text/xsl' href='1'?><a/>", "1"},
        {"<?xml-stylesheet type='text/xsl' href='#s'?><a>" + printing("name(*)") + "</a>", "a"},
    };
    for (const auto& [text, expected] : cases) {
        const auto document = Document::parse_string(text, {.uri = "d/d.xml"});
        CHECK(document.names_stylesheet());
        CHECK(Stylesheet::compile_for(document, options).transform(document) == expected);
    }
    for (const std::string_view text :
         {"<a/>", "<?xml-stylesheet type='text/xsl'?><a/>", "<?xml-stylesheet type='text/xsl' href='1?><a/>",
          "<a/><?xml-stylesheet type='text/xsl' href='1'?>"}) {
        const auto document = Document::parse_string(text);
        CHECK_FALSE(document.names_stylesheet());
        CHECK(failure_of([&] { Stylesheet::compile_for(document, options); }) == ErrorCode::invalid_argument);
    }
}

TEST_CASE("a run uses the stylesheet's resources unless it brings its own") {
    const auto stylesheet = Stylesheet::compile_string(
        printing("document('data.xml')"), {.resources = in_memory({{"data.xml", "<a>1</a>"}}), .uri = "main.xsl"});
    CHECK(stylesheet.transform(stylesheet.parse_source_file("data.xml")) == "1");
    const auto source = Document::parse_string("<a/>");
    CHECK(stylesheet.transform(source) == "1");
    CHECK(stylesheet.transform(source, {.resources = in_memory({{"data.xml", "<a>2</a>"}})}) == "2");
}

TEST_CASE("documents read no file and stylesheets write none until a folder is granted") {
    const Folder folder;
    folder.add("e.txt", "entity");
    folder.add("s.xsl", printing("."));
    const std::string with_entity = folder.add("d.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>");
    const auto source =
        Document::parse_file(folder.add("n.xml", "<?xml-stylesheet type='text/xsl' href='s.xsl'?><a/>"));
    const auto writer = Stylesheet::compile_string(stylesheet_text("<exsl:document href='w'><w/></exsl:document>"));
    CHECK(failure_of([&] { Document::parse_file(with_entity); }) == ErrorCode::access_denied);
    CHECK(failure_of([&] { Stylesheet::compile_for(source); }) == ErrorCode::access_denied);
    CHECK(failure_of([&] { writer.transform(source, {.output_uri = folder / ""}); }) == ErrorCode::access_denied);

    const Resources granted({.access = AccessPolicy::sandbox(folder / "")});
    const auto document = Document::parse_file(with_entity, {.resources = granted});
    CHECK(Stylesheet::compile_for(source, {.resources = granted}).transform(document) == "entity");
    writer.transform(source, {.resources = granted, .output_uri = folder / ""});
    CHECK(granted.read_file(folder / "w").ends_with("<w/>\n"));
}

TEST_CASE("one stylesheet and one document serve many threads at once", "[threads]") {
    const auto stylesheet = Stylesheet::compile_string(
        printing("key('k', $p)/@v", "<xsl:param name='p'/><xsl:key name='k' match='a' use='@n'/>"));
    const auto source = Document::parse_string("<r><a n='0' v='w'/><a n='1' v='x'/><a n='2' v='y'/></r>");
    std::array<std::string, 3> results;
    std::vector<std::thread> threads;
    for (std::size_t i = 0; i < results.size(); ++i) {
        threads.emplace_back([&, i] {
            for (int run = 0; run < 200; ++run) results[i] += stylesheet.transform(source, {.parameters = {{"p", i}}});
        });
    }
    for (std::thread& thread : threads) thread.join();
    CHECK(results == std::array{std::string(200, 'w'), std::string(200, 'x'), std::string(200, 'y')});
}

TEST_CASE("an expression's value converts as XPath converts it") {
    struct Case {
        std::string_view expression;
        Value::Type type;
        std::string_view string;
        double number;
        bool boolean;
    };
    using enum Value::Type;
    const auto document = Document::parse_string("<r xmlns='urn:r'><a>0</a><a>7</a></r>");
    const XPathOptions options{.namespaces = {{"r", "urn:r"}}, .variables = {{"v", 2}}};
    for (const Case& expected : {Case{"//r:a", node_set, "0", 0, true}, Case{"//a", node_set, "", NAN, false},
                                 Case{"$v div 4", number, "0.5", 0.5, true}, Case{"0 div 0", number, "NaN", NAN, false},
                                 Case{"//r:a > $v", boolean, "true", 1, true}, Case{"' 0 '", string, " 0 ", 0, true}}) {
        INFO(expected.expression);
        const Value result = evaluate_xpath(expected.expression, document.root(), options);
        CHECK(result.type() == expected.type);
        CHECK(result.string() == expected.string);
        CHECK((std::isnan(expected.number) ? std::isnan(result.number()) : result.number() == expected.number));
        CHECK(result.boolean() == expected.boolean);
    }
    CHECK(evaluate_xpath("//r:a", document.root(), options).nodes() == document.document_element().children());
    CHECK(failure_of([&] { evaluate_xpath("1", document.root()).nodes(); }) == ErrorCode::invalid_argument);
    CHECK(failure_of([&] { evaluate_xpath("1 +", document.root()); }) == ErrorCode::xpath_syntax);
}

}  // namespace
}  // namespace lathe
