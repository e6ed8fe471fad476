// XInclude and SGML. Expected trees are those of xsltproc 1.1.35 unless a test says otherwise.
#include <netinet/in.h>
#include <sys/socket.h>

#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"
#include "tree/load/file.hpp"
#include "tree/load/offline_process.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_literals;
using Row = std::pair<std::string, std::string>;

const std::string xi = " xmlns:xi='http://www.w3.org/2001/XInclude'";

std::unique_ptr<Document> load(const std::string& text, const LoadSettings& settings, const std::string& uri = "main") {
    return Loader({.access = AccessPolicy::local()}).parse({uri, TextBuffer(text)}, settings);
}

// Stands in for XPath: the expression is a qualified name, and selects the elements and attributes that have it.
void select_by_name(std::string_view expression, std::span<const NamespaceBinding> namespaces, Node root,
                    FunctionRef<void(Node)> found) {
    const auto [prefix, local] = split_qname(expression);
    const auto binding = std::ranges::find(namespaces, prefix, &NamespaceBinding::prefix);
    const std::string_view uri = binding == namespaces.end() ? "" : binding->uri;
    for (Node node = root; node.index < root.end(); ++node.index) {
        if (node.name().local == local && node.name().uri == uri) found(node);
    }
}

const LoadSettings with_xinclude{.xinclude = true, .evaluate_pointer = select_by_name};

// The content of a root element after inclusion, without declarations of `xi`.
std::string expand(const std::string& content, const LoadSettings& settings = with_xinclude) {
    std::string markup = markup_of(*load("<m" + xi + ">" + content + "</m>", settings));
    for (std::size_t at = 0; (at = markup.find(xi)) != std::string::npos;) markup.erase(at, xi.size());
    return markup.substr(3, markup.size() - 7);
}

struct StripAll final : SpaceRules {
    bool strips(const Name& /*element*/) const override { return true; }
};

void add_pieces(const Workspace& files) {
    files.add("a", "<!--c--><a/>");
    files.add("ids",
              "<!DOCTYPE r [<!ATTLIST e id ID #IMPLIED><!ENTITY pic SYSTEM 'p.png' NDATA png>]>\n"
              "<r>\n<e id='one'><f/><g/></e><n xmlns='urn:(n'/><e xml:id='two'/></r>");
    files.add("sub/b", "<b" + xi + "><xi:include href='deep/c'/></b>");
    files.add("sub/deep/c", "<c/>");
    files.add("sub/own base", "<o xml:base='x/y' k='1'/>");
    files.add("sub/top", "<xi:include" + xi + " href='deep/c'/>");
    files.add("text", "a<b&é");
    files.add("latin", "\xE9");
    files.add("wide", "\xFF\xFE\xE9\0"s);
    files.add("control", "a\1");
    files.add("space", " ");
    files.add("broken", "<a>");
    files.add("ping", "<p" + xi + "><xi:include href='pong'/></p>");
    files.add("pong", "<p" + xi + "><xi:include href='ping' xpointer='element(/1)'/></p>");
}

TEST_CASE("xi:include is replaced by what it names") {
    const Workspace files;
    add_pieces(files);
    const Row rows[] = {
        {"<xi:include href='a'/><xi:include href='a'>ignored</xi:include>", "<!--c--><a></a><!--c--><a></a>"},
        {"<include xmlns='http://www.w3.org/2003/XInclude' href='text' parse='text'/>", "a<b&é"},
        {"<xi:include href='latin' parse='text' encoding='ISO-8859-1'/>", "é"},
        {"<xi:include href='wide' parse='text' encoding='UTF-16'/>", "é"},
        {"<xi:include href='sub/b'/>", "<b xml:base='sub/b'><c xml:base='deep/c'></c></b>"},
        {"<xi:include href='sub/top'/>", "<c xml:base='sub/deep/c'></c>"},
        {"<xi:include href='sub/own%20base'/>", "<o xml:base='sub/x/y' k='1'></o>"},
        {"<q xml:base='sub/deep/'><xi:include href='c'/></q>", "<q xml:base='sub/deep/'><c></c></q>"},
        {"<xi:include href='deep/c' xml:base='sub/'/>", "<c xml:base='sub/'></c>"},
        {"<xi:include href='ids' xpointer='two'/>", "<e xml:id='two'></e>"},
        {"<xi:include href='ids#element(one/2)'/>", "<g></g>"},
        {"<xi:include href='ids' xpointer='other(a(b)) element(/1/9) element(/1/1/1) element(/1)'/>", "<f></f>"},
        {"<xi:include href='ids' xpointer='xpointer(e)'/>", "<e id='one'><f></f><g></g></e><e xml:id='two'></e>"},
        {"<xi:include href='ids' xpointer='xmlns(p=x) xmlns(p = urn:^(n) xpointer(p:n)'/>", "<n xmlns='urn:(n'></n>"},
        {"<xi:include href='sub/b' xpointer='element(/1/1)'/>", "<c xml:base='sub/deep/c'></c>"},
        {"<s>1</s><xi:include xpointer='xpointer(s)'/><xi:include href='main' xpointer='element(/1/1)'/>",
         "<s>1</s><s>1</s><s>1</s>"},
        {"<xi:include href='gone'><xi:fallback>x<xi:include href='text' parse='text'/></xi:fallback></xi:include>",
         "xa<b&é"},
        {"<xi:include href='ids' xpointer='none'><xi:fallback/></xi:include>", ""},
        {"<d xmlns='urn:d'><xi:include href='a'/></d>", "<d xmlns='urn:d'><!--c--><a xmlns=''></a></d>"},
    };
    for (const auto& [content, expected] : rows) {
        CAPTURE(content);
        CHECK(expand(content) == expected);
    }
}

TEST_CASE("an included element keeps its namespaces, or for compatibility those it uses") {
    const Workspace files;
    files.add("a", "<a xmlns:u='u' xmlns:v='v'><b><u:c/></b></a>");
    const std::string content = "<xi:include href='a' xpointer='element(/1/1)'/>";
    CHECK(expand(content) == "<b xmlns:u='u' xmlns:v='v'><u:c></u:c></b>");
    CHECK(expand(content, {.parse = {.compat = true}, .xinclude = true}) == "<b xmlns:u='u'><u:c></u:c></b>");
    CHECK(expand("<d xmlns='d'>" + content + "</d>", {.parse = {.compat = true}, .xinclude = true}) ==
          "<d xmlns='d'><b xmlns:u='u' xmlns=''><u:c></u:c></b></d>");
}

TEST_CASE("a faulty inclusion is refused at its place") {
    const Workspace files;
    add_pieces(files);
    const std::array<const char*, 3> rows[] = {
        {"<xi:include href='gone'/>", "main:1:", "cannot read gone"},
        {"<xi:include href='a' parse='html'/>", "main:1:", "parse must be"},
        {"<xi:include/>", "main:1:", "needs an xpointer"},
        {"<xi:include href='a' parse='text' xpointer='a'/>", "main:1:", "cannot have an xpointer"},
        {"<xi:include href='ids' xpointer='none'/>", "main:1:", "selects nothing"},
        {"<xi:include href='ids' xpointer='element(/0)'/>", "main:1:", "malformed"},
        {"<xi:include href='ids' xpointer='element(/1'/>", "main:1:", "not closed"},
        {"<xi:include href='ids' xpointer='xpointer(id)'/>", "main:1:", "selects an attribute"},
        {"<xi:fallback/>", "main:1:", "must be a child"},
        {"<xi:include href='a'><xi:fallback/><xi:fallback/></xi:include>", "main:1:", "only one"},
        {"<xi:include href='a'><xi:include href='a'/></xi:include>", "main:1:", "within another"},
        {"<xi:include href='broken'><xi:fallback/></xi:include>", "broken:1:", "included from here"},
        {"<xi:include href='latin' parse='text'/>", "latin:1:1", "encoding="},
        {"<xi:include href='control' parse='text'/>", "control:1:2", "control character"},
        {"<xi:include href='ping'/>", "ping:1:", "in a loop"},
        {"<xi:include xpointer='element(/1)'/>", "main:1:", "in a loop"},
    };
    for (const auto& row : rows) {
        const std::string message = failure_of([&] { expand(row[0]); }).what();
        CAPTURE(row[0], message);
        CHECK(message.starts_with(row[1]));
        CHECK(message.find(row[2]) != std::string::npos);
    }
    for (const char* attributes : {" href='text' parse='text'/>", " href='ids' xpointer='xpointer(e)'/>"}) {
        CHECK(failure_of([&] { load("<xi:include" + xi + attributes, with_xinclude); }).code() == ErrorCode::xinclude);
    }
    CHECK(failure_of([] {
              Loader().parse({"main", TextBuffer("<xi:include" + xi + " href='a'/>")}, with_xinclude);
          }).code() == ErrorCode::access_denied);
}

TEST_CASE("inclusions that multiply or nest without end are refused") {
    const Workspace files;
    for (int level = 0; level < 100; ++level) {
        const std::string include = "<xi:include href='" + std::to_string(level + 1) + "'/>";
        files.add(std::to_string(level), "<a" + xi + ">" + include + include + "</a>");
    }
    files.add("100", "<a/>");
    const LoadSettings settings{.parse = {.limits = {.max_entity_expansion = 10'000}}, .xinclude = true};
    CHECK(expand("<xi:include href='99'/>", settings) == "<a><a></a><a></a></a>");
    for (const Row& row : {Row{"50", "--huge"}, Row{"0", "nest more than 64"}}) {
        const Error error = failure_of([&] { expand("<xi:include href='" + row.first + "'/>", settings); });
        CHECK(error.code() == ErrorCode::limit_exceeded);
        CHECK(error.message().find(row.second) != std::string::npos);
    }
}

TEST_CASE("included nodes keep their IDs, entities, base URIs and places") {
    const Workspace files;
    add_pieces(files);
    const auto document = load("<m" + xi + "><xi:include href='ids'/><xi:include href='sub/b'/></m>", with_xinclude);
    REQUIRE(document->element_with_id("one") != no_index);
    const Location place = locate(Node{document.get(), document->element_with_id("one")});
    CHECK(place.file + ":" + std::to_string(place.line) == "ids:3");
    CHECK(document->unparsed_entity_uri("pic") == "p.png");
    CHECK(base_uri({document.get(), document->size() - 1}) == "sub/deep/c");
}

TEST_CASE("white space is stripped after inclusion") {
    const Workspace files;
    add_pieces(files);
    const StripAll rules;
    const LoadSettings settings{.parse = {.space_rules = &rules}, .xinclude = true};
    const std::string text = " <xi:include href='text' parse='text'/> ";
    CHECK(expand("<a>" + text + "</a> <xi:include href='space' parse='text'/><b xml:space='preserve'> </b>",
                 settings) == "<a> a<b&é </a><b xml:space='preserve'> </b>");
    CHECK(markup_of(*load("<m> <a/> </m>", settings)) == "<m><a></a></m>");
    CHECK(expand(" <a/> ", settings) == "<a></a>");
    files.add("entity", "<e" + xi + ">" + text + "</e>");
    CHECK(string_value({load("<!DOCTYPE m [<!ENTITY e SYSTEM 'entity'>]><m> &e;</m>", settings).get(), 0}) ==
          " a<b&é ");
}

const LoadSettings as_sgml{.format = InputFormat::sgml};

bool has_osx() {
    if (run_offline({{"osx", "--version"}, {}, {}, {}})) return true;
    WARN("not tested, since osx is not installed");
    return false;
}

TEST_CASE("SGML is converted, with its character entities") {
    if (!has_osx()) return;
    const Workspace files;
    files.add("d $(x)/part.sgml", "<P>caf\xE9");
    const std::string doctype = R"(<!DOCTYPE Doc [<!ELEMENT Doc - - (P+)><!ELEMENT P - O (#PCDATA)>
        <!ATTLIST P id ID #IMPLIED role CDATA #IMPLIED><!ENTITY part SYSTEM "part.sgml"><!ENTITY own SDATA "[own]">
        <!ENTITY Eacute SDATA "[Eacute]"><!ENTITY lt SDATA "[lt    ]">]>)";
    const auto document =
        load(doctype + "<Doc><P id=A role='&Eacute;'>\xE9&Eacute;&lt;&own;&part;</Doc>", as_sgml, "d $(x)/a");
    CHECK(markup_of(*document) == "<doc><p id='a' role='É'>éÉ<[own]</p><p>café</p></doc>");
    CHECK(document->element_with_id("a") == 2);

    const Error error = failure_of([&] { load(doctype + "\n<Doc><P><Bad></Doc>", as_sgml); });
    CHECK(error.location().file + ":" + std::to_string(error.location().line) == "main:4");
    CHECK(error.message().find("BAD") != std::string::npos);
}

TEST_CASE("SGML is refused without osx, and where reads are confined") {
    const Workspace files;
    const ScopedVariable path("PATH", files.path());
    CHECK(failure_of([] { load("", as_sgml); }).message().find("opensp") != std::string::npos);
    CHECK(failure_of([] { Loader().parse({}, as_sgml); }).code() == ErrorCode::access_denied);
}

#ifdef __linux__
TEST_CASE("osx cannot fetch a DTD from a server") {
    if (!has_osx()) return;
    const Descriptor server(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    sockaddr_in address{.sin_family = AF_INET, .sin_port = 0, .sin_addr = {htonl(INADDR_LOOPBACK)}, .sin_zero = {}};
    socklen_t size = sizeof address;
    REQUIRE(bind(server.number(), reinterpret_cast<sockaddr*>(&address), size) == 0);
    REQUIRE(getsockname(server.number(), reinterpret_cast<sockaddr*>(&address), &size) == 0);
    // Nothing listens, so an attempt would be refused at once, and reported in other words.
    const std::string url = "http://127.0.0.1:" + std::to_string(ntohs(address.sin_port)) + "/a.dtd";
    const Error error = failure_of([&] { load("<!DOCTYPE a SYSTEM '" + url + "'><a>", as_sgml); });
    CHECK(error.message().find("Network is down") != std::string::npos);
}
#endif

}  // namespace
}  // namespace lathe::tree
