#include <array>

#include "testsuite/support/catch.hpp"
#include "testsuite/tree/parsing.hpp"

namespace lathe::tree::testing {
namespace {

constexpr Name a{.qualified = "a", .local = "a"};

std::string namespace_nodes(Node element) {
    std::string list;
    for_each_namespace_node(element, [&](Node node) {
        const auto [prefix, uri] = node.namespace_binding();
        if (prefix != "xml") list.append(prefix).append("=").append(uri) += " ";
        return true;
    });
    return list;
}

std::string place(const Location& location) {
    return location.file + ":" + std::to_string(location.line) + ":" + std::to_string(location.column) + "+" +
           std::to_string(location.width);
}

#ifdef LATHE_ADDRESS_SANITIZER
TEST_CASE("the sanitizer sees past the end of an arena's allocation, and into one that was rewound") {
    Arena arena;
    char* const first = arena.allocate_array<char>(16);
    const Arena::Mark mark = arena.mark();
    char* const second = arena.allocate_array<char>(5);
    CHECK(__asan_region_is_poisoned(first, 17) == first + 16);
    CHECK(__asan_region_is_poisoned(second, 6) == second + 5);
    arena.rewind(mark);
    CHECK(__asan_region_is_poisoned(second, 1) == second);
}
#endif

TEST_CASE("the builder joins text, drops empty text and remembers unescaped runs") {
    Document document(std::make_shared<NameTable>());
    for (int use = 0; use < 2; ++use) {
        DocumentBuilder builder(document);
        builder.text("1");
        builder.text("2");
        builder.start_element(a, std::array{NamespaceBinding{"p", "u"}}, std::array{Attribute{&a, "v"}});
        builder.text("");
        builder.text("3");
        builder.unescaped_text("<");
        builder.text("4");
        builder.end_element(a);
        builder.text("5");
        builder.processing_instruction("t", "");
        builder.end_document();
        CHECK(document.size() == 7);
        CHECK(transcript({&document, 0}) == "[12]<a ns:p=u a='v'>[3]raw[<][4]</>[5]<?t|?>");
        CHECK(string_value({&document, 0}) == "123<45");
    }
}

TEST_CASE_METHOD(Parsing, "a built tree keeps the places, IDs and entities that it is given") {
    Document document(std::make_shared<NameTable>());
    {
        const auto original = parse("<a>\n  <b/></a>");
        DocumentBuilder builder(document);
        builder.set_place({builder.add_source("page.html", "\n<a a='k'>"), 1});
        builder.start_element(a, {}, std::array{Attribute{&a, "k"}});
        builder.mark_id(0);
        builder.set_place_of({original.get(), 3}, builder.add_sources_of(*original));
        builder.comment("c");
        builder.end_element(a);
        builder.add_unparsed_entity("e", "e.png");
        builder.end_document();
    }
    CHECK(place(tree::locate(Node{&document, 2})) == "page.html:2:4+1");
    CHECK(document.source_of(3).uri == "doc.xml");
    CHECK(line_of({&document, 3}) == 2);
    CHECK(document.element_with_id("k") == 1);
    CHECK(document.unparsed_entity_uri("e") == "e.png");
    DocumentBuilder(document).end_document();
    CHECK(document.element_with_id("k") == no_index);
}

TEST_CASE_METHOD(Parsing, "shadowed and undeclared bindings are not namespace nodes") {
    const auto document = parse("<a xmlns='d' xmlns:p='1'><b xmlns:p='2' xmlns=''><c xmlns:q='3'/><d/></b><e/></a>");
    const Node root{document.get(), 0};
    CHECK(namespace_nodes(root.at(3)) == "p=2 q=3 ");
    CHECK(namespace_nodes(root.at(4)) == "p=2 ");
    CHECK(namespace_nodes(root.at(5)) == "p=1 =d ");
    CHECK(document->namespace_uri(4, "") == "");
    CHECK(document->namespace_uri(4, "q") == std::nullopt);
    CHECK(document->namespace_uri(5, "p") == "1");
    CHECK(transcript(root.at(3)) == "<c ns:q=3 ns:p=2></>");

    const auto deep =
        parse("<r>" + repeat("<a xmlns:p='1' xmlns:q='2'>", 50) + "<a xmlns:p='3'/>" + repeat("</a>", 50) + "<z/></r>");
    CHECK(namespace_nodes({deep.get(), 52}) == "q=2 p=3 ");
    CHECK(namespace_nodes({deep.get(), 53}).empty());
}

TEST_CASE_METHOD(Parsing, "rebinding gives the tree that parsing with the same rules gives") {
    files["e"] = " <b k='i' xmlns:p='u'> &amp;</b> ";
    const std::string xml =
        "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'><!ATTLIST b k ID #IMPLIED>]>"
        "<a> &e; <pre> </pre> <?p d?><c xml:space='preserve'><d> </d></c> </a>";
    const auto original = parse(xml);
    const StripAllButPre rules;
    const auto names = std::make_shared<NameTable>();
    const NameId pre = names->intern("", "pre", "").expanded;
    Buffer<NodeIndex> indexes;
    const auto copy = rebind_document(*original, names, &rules, &indexes);
    settings.space_rules = &rules;
    CHECK(transcript({copy.get(), 0}) == tree(xml));
    CHECK(indexes[2] == no_index);
    CHECK(indexes[3] == 2);
    CHECK(copy->element_with_id("i") == 2);
    CHECK(place(tree::locate(Node{copy.get(), 2})) == "e:1:2+2");
    CHECK((*copy)[5].tag == make_tag(NodeKind::element, pre));
    CHECK(copy->source_of(5).uri == "doc.xml");
}

TEST_CASE_METHOD(Parsing, "every kind of node is located, in characters") {
    const auto document =
        parse("<a>é<b\r\n  c='1' d='&lt;'/><!--c--><?p d?>\n  t&amp;" + repeat("é", 1000) + "<e/></a>");
    const std::array places{"1:1+2", "1:4+1", "1:5+2", "2:3+1", "2:9+1", "2:19+4", "2:27+3", "3:3+", "3:1009+2"};
    for (NodeIndex index = 1; index < document->size(); ++index) {
        const std::string found = place(tree::locate(Node{document.get(), index}));
        CAPTURE(found);
        CHECK(found.starts_with(std::string("doc.xml:") + places.at(index - 1)));
    }
}

TEST_CASE_METHOD(Parsing, "a place in a value is exact through references and line breaks") {
    const auto document = parse(
        "<!DOCTYPE a [<!ENTITY e 'long text'><!ATTLIST a t NMTOKENS #IMPLIED d CDATA 'x'>]>\n"
        "<a v='1 &lt; &#233;\r\n  + $x + &e; + $y' t='  p   q'/>");
    const auto at = [&](const char* name, const std::string& part) {
        const Node attribute = find_attribute({document.get(), 1}, name);
        return place(locate_in_value(attribute, attribute.text().find(part), part.size()));
    };
    CHECK(at("v", "<") == "doc.xml:2:9+4");
    CHECK(at("v", "é") == "doc.xml:2:14+6");
    CHECK(at("v", "$x") == "doc.xml:3:5+2");
    CHECK(at("v", "text") == "doc.xml:3:10+3");
    CHECK(at("v", "$y") == "doc.xml:3:16+2");
    CHECK(at("t", "q") == "doc.xml:3:29+1");
    CHECK(at("d", "x") == "doc.xml:2:1+2");
}

TEST_CASE("a diagnostic shows its line with the place underlined") {
    const auto shown = [](const std::string& line, std::size_t offset, std::size_t length) {
        return render({.message = "m", .location = locate({"f", line}, offset, length)});
    };
    CHECK(shown("a + $totl\nb", 4, 5) == "f:1:5: error: m\n    1 | a + $totl\n      |     ^~~~~\n");
    CHECK(shown("\ta\tb", 3, 1) == "f:1:4: error: m\n    1 |     a   b\n      |         ^\n");
    CHECK(shown("日本x", 6, 1) == "f:1:3: error: m\n    1 | 日本x\n      |     ^\n");
    CHECK(shown("\x1B[x\xE9", 2, 1) == "f:1:3: error: m\n    1 | \\x1B[x\\xE9\n      |      ^\n");
    CHECK(shown(repeat("a", 5000) + "X" + repeat("b", 5000), 5000, 1) == "f:1:5001: error: m\n    1 | ..." +
                                                                             repeat("a", 80) + "X" + repeat("b", 39) +
                                                                             "...\n      | " + repeat(" ", 83) + "^\n");
}

TEST_CASE("a diagnostic has notes and colour, and cannot steer the terminal") {
    const Diagnostic warning{.severity = Severity::warning,
                             .message = "m\x1B[2J\xC2\x9B",
                             .location = {.file = "a\nb"},
                             .notes = {{"n", {.file = "g", .line = 2}}, {"o"}}};
    CHECK(render(warning) == "a\\x0Ab: warning: m\\x1B[2J\\x9B\ng:2: note: n\nnote: o\n");
    CHECK(render({.message = "m"}, true) == "\033[1;31merror:\033[0m m\n");
    CHECK(std::string(Error({warning, {.message = "m"}}).what()) == render(warning) + "error: m\n");
}

TEST_CASE("a buffer keeps its contents through every size of block") {
    constexpr std::size_t step = std::size_t{1} << 15;
    Buffer<std::size_t> numbers;
    for (std::size_t i = 0; i < 300; ++i) {
        *numbers.spare(step) = i;
        numbers.commit(step);
    }
    for (std::size_t i = 0; i < 300; ++i) REQUIRE(numbers[i * step] == i);
}

}  // namespace
}  // namespace lathe::tree::testing
