// What a source document cannot do: read beyond its grant, or multiply its input.
#include <filesystem>

#include "testsuite/lib/limits/texts.hpp"
#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"

namespace lathe::testing {
namespace {

const std::string xi = " xmlns:xi='http://www.w3.org/2001/XInclude'";

// The number of b elements after inclusion. Every name leads to `file`.
std::string count_included(const std::string& text, const std::string& file = {}, const Limits& limits = {}) {
    const Resources resources({.resolver = [&](const std::string&) { return std::optional(file); }});
    return result_of([&] {
        const auto document =
            Document::parse_string(text, {.resources = resources, .xml = {.xinclude = true}, .limits = limits});
        return evaluate_xpath("count(//b)", document.root()).string();
    });
}

std::string pointing(const std::string& pointer, const std::string& content = "<b/>") {
    return "<a" + xi + '>' + content + "<xi:include xpointer=\"" + pointer + "\"/></a>";
}

TEST_CASE("one file counts once as input, under however many names and encodings") {
    const std::string file(20'000, 'x');
    const Limits limits{.max_entity_expansion = 100'000};
    const auto including = [&](const std::string& includes) { return "<a" + xi + '>' + includes + "</a>"; };
    const auto with_entities = [](int count) {
        return "<!DOCTYPE a [" + numbered("<!ENTITY e# SYSTEM '#'>", count) + "]><a>" + numbered("&e#;", count) +
               "</a>";
    };
    std::string encodings;
    for (unsigned capitals = 0; capitals < 128; ++capitals) {
        std::string name = "windows-1252";
        for (unsigned at = 0; at < 7; ++at) {
            if ((capitals >> at & 1U) != 0) name[at] = static_cast<char>(name[at] - 'a' + 'A');
        }
        encodings += "<xi:include href='f' parse='text' encoding='" + name + "'/>";
    }
    CHECK(is_refusal(count_included(including(encodings), file, limits), "--huge"));
    CHECK(is_refusal(count_included(including(numbered("<xi:include href='#' parse='text'/>", 300)), file, limits),
                     "--huge"));
    CHECK(is_refusal(count_included(including(numbered("<xi:include href='#'/>", 300)), "<b>" + file + "</b>", limits),
                     "--huge"));
    CHECK(is_refusal(count_included(with_entities(300), file, limits), "--huge"));
    CHECK(count_included(including(numbered("<xi:include href='#'/>", 20)), "<b>" + file + "</b>", limits) == "20");
    CHECK(count_included(with_entities(5), "<b>" + file + "</b>", limits) == "5");
}

TEST_CASE("the entities of included documents count, also where nothing is taken from them") {
    const std::string file = "<!DOCTYPE a [<!ENTITY a '" + repeated("x", 300) + "'><!ENTITY b '" + repeated("&a;", 30) +
                             "'>]><a>" + repeated("&b;", 10) + "</a>";
    const auto missing = [&](int count) {
        return "<a" + xi + '>' +
               numbered("<xi:include href='#' xpointer='none'><xi:fallback><b/></xi:fallback></xi:include>", count) +
               "</a>";
    };
    CHECK(count_included(missing(1), file, {.max_entity_expansion = 100'000}) == "1");
    CHECK(is_refusal(count_included(missing(50), file, {.max_entity_expansion = 100'000}), "inclusions expand"));
}

TEST_CASE("the names of included nodes count as their text does") {
    const std::string name(10'000, 'n');
    for (const std::string& node : {'<' + name + "/>", "<c " + name + "=''/>", "<?" + name + "?>"}) {
        std::string text = "<a" + xi + "><c xml:id='e0'>" + node + "</c>";
        for (int level = 0; level < 11; ++level) {
            text += "<c xml:id='e" + std::to_string(level + 1) + "'>" +
                    repeated("<xi:include xpointer='e" + std::to_string(level) + "'/>", 2) + "</c>";
        }
        CHECK(is_refusal(count_included(text + "</a>"), "inclusions expand"));
    }
}

TEST_CASE("a pointer has XPath 1.0 alone, and memory in proportion to the input") {
    const std::string padding =
        count_included(pointing("xmlns(s=http://exslt.org/strings)xpointer(/a/b[s:padding(1)])"));
    CHECK_THAT(padding, Catch::StartsWith("error: ") && Catch::Contains("padding"));
    const auto joining = [](int count) {
        return pointing("xpointer(/a/b[contains(concat(" + repeated("/,", count) + "/), /a/b)])",
                        "<b>" + repeated("x", 20'000) + "</b>");
    };
    CHECK(count_included(joining(10)) == "2");
    CHECK(is_refusal(count_included(joining(2000)), "the xpointer needs more than 10000000 bytes"));
    CHECK(is_refusal(count_included(joining(2000), {}, {.max_memory = 4 << 20}), "--max-memory"));
    CHECK(count_included(joining(2000), {}, {.max_entity_expansion = ~std::uint64_t{0}}) == "2");
}

TEST_CASE("a part of a pointer that fails is passed over (XPointer Framework §3.3)") {
    for (const std::string part : {"xpointer(string-range(/,'z'))", "xpointer(/a[)", "xpointer(1)", "xpointer(p:a)",
                                   "xpointer($v)", "element(/0)", "element(a b)", "xmlns(p)"}) {
        CAPTURE(part);
        CHECK(count_included(pointing(part + "element(/1/1)")) == "2");
        CHECK(count_included(pointing(part + "element(/1/9)")).starts_with("error: "));
    }
    CHECK(count_included(pointing("xpointer(1)element(/1/1")).starts_with("error: "));
}

TEST_CASE("a stylesheet that a document holds or names reads only what the document may") {
    const tree::Workspace files;
    files.add("private/data.xml", "<a>secret</a>");
    files.add("private/module.xsl", stylesheet("<xsl:variable name='v' select=\"'secret'\"/>"));
    files.add("private/text", "secret");
    const auto reading = [](const std::string& declarations, const std::string& body) {
        std::string text = stylesheet(declarations + "<xsl:output method='text'/>" + root_rule(body));
        return text.insert(text.find(' '), " id='s'");
    };
    const std::string by_document = reading("", value_of("document('../private/data.xml')"));
    const std::string by_import = reading("<xsl:import href='../private/module.xsl'/>", value_of("$v"));
    files.add("upload/document.xsl", by_document);
    files.add("upload/import.xsl", by_import);
    files.add("upload/entity.xsl", "<!DOCTYPE s [<!ENTITY e SYSTEM '../private/text'>]>" + reading("", "&e;"));

    const auto naming = [](const std::string& href, const std::string& content = {}) {
        return Document::parse_string("<?xml-stylesheet type='text/xsl' href='" + href + "'?><a>" + content + "</a>",
                                      {.uri = "upload/a.xml"});
    };
    const auto outcome = [](const Document& document, const AccessPolicy& access, bool again_for_run = false) {
        try {
            const TransformOptions options{.resources = again_for_run ? Resources({.access = access}) : Resources()};
            return Stylesheet::compile_for(document, {.resources = Resources({.access = access})})
                .transform(document, options);
        } catch (const Error& error) {
            return std::string(error.code() == ErrorCode::access_denied ? "denied" : error.what());
        }
    };
    for (const Document& document : {naming("#s", by_document), naming("#s", by_import), naming("document.xsl"),
                                     naming("import.xsl"), naming("entity.xsl")}) {
        CAPTURE(document.root().to_xml());
        CHECK(outcome(document, {}) == "denied");
        CHECK(outcome(document, {}, true) == "denied");
        CHECK(outcome(document, {.document_reads = {"upload"}}) == "denied");
        CHECK(outcome(document, {.document_reads = {"upload"}}, true) == "denied");
        CHECK(outcome(document, {.stylesheet_reads = {"upload"}, .document_reads = {"/"}}) == "denied");
        CHECK(outcome(document, {.document_reads = {"upload", "private"}}) == "secret");
        CHECK(outcome(document, {.stylesheet_reads = {"private"}, .document_reads = {"."}}, true) == "secret");
    }
    const Document embedded = naming("#s", by_document);
    CHECK_THROWS_WITH(Stylesheet::compile_for(embedded).transform(embedded), Catch::Contains("document_reads"));
}

TEST_CASE("the catalogs that a document names stay within its size and its limits") {
    const tree::Workspace files;
    const auto parse_with = [&](const std::string& catalog, const Limits& limits = {}) {
        files.add("c", catalog);
        return result_of([&] {
            return Document::parse_string(
                       "<?oasis-xml-catalog catalog='c'?><!DOCTYPE a SYSTEM 'missing'><a/>",
                       {.resources = Resources({.access = AccessPolicy::local()}), .uri = "d", .limits = limits})
                .uri();
        });
    };
    const auto xml = [](const std::string& base, const std::string& entries) {
        return "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog' xml:base='" + base + "'>" + entries +
               "</catalog>";
    };
    const std::string far = std::string(100'000, 'y') + '/';
    const std::string entry = "<uri name='a' uri='b'/>";
    for (const std::string& catalog : {xml(far, repeated(entry, 4000)), "BASE " + far + repeated(" SYSTEM a b", 4000),
                                       xml(far, numbered("<nextCatalog catalog='#'/>", 60))}) {
        CHECK(is_refusal(parse_with(catalog), "the catalogs that the document names"));
        CHECK(is_refusal(parse_with(catalog, {.max_memory = 4 << 20}), "--max-memory"));
    }
    CHECK(parse_with(xml(far, repeated(entry, 50))) == "d");
    CHECK(parse_with(xml("near/", repeated(entry, 100'000))) == "d");

    // One file under many names earns no more than under one.
    std::string names;
    for (int depth = 1; depth < 30; ++depth) names += "<nextCatalog catalog='" + repeated("here/", depth) + "c'/>";
    std::filesystem::create_directory_symlink(".", "here");
    CHECK(is_refusal(parse_with(xml("", names + repeated(entry, 5000))), "the catalogs that the document names"));
}

}  // namespace
}  // namespace lathe::testing
