// URIs, catalogs, the search path, the resolver and the policy on reads.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <thread>

#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"
#include "tree/load/catalogs.hpp"
#include "tree/load/file.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

using Strings = std::vector<std::string>;

struct Row {
    std::string_view first, second, expected;
};

std::string catalog(const std::string& entries) {
    return "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>" + entries + "</catalog>";
}

std::string target_of(const std::optional<CatalogMatch>& match) { return match ? match->target : "none"; }

std::string text_at(const Loader& loader, std::string_view reference, std::string_view base,
                    Requester requester = Requester::stylesheet) {
    return std::string(loader.read(loader.locate(reference, base, requester)).bytes.view());
}

TEST_CASE("references resolve against a URL as in the examples of RFC 3986") {
    const std::pair<const char*, const char*> rows[] = {
        {"g:h", "g:h"},
        {"g", "x://a/b/c/g"},
        {"./g", "x://a/b/c/g"},
        {"g/", "x://a/b/c/g/"},
        {"/g", "x://a/g"},
        {"//g", "x://g"},
        {"?y", "x://a/b/c/d;p?y"},
        {"#s", "x://a/b/c/d;p?q#s"},
        {"", "x://a/b/c/d;p?q"},
        {".", "x://a/b/c/"},
        {"..", "x://a/b/"},
        {"../../g", "x://a/g"},
        {"../../../g", "x://a/g"},
        {"/../g", "x://a/g"},
        {"..g", "x://a/b/c/..g"},
        {"./g/.", "x://a/b/c/g/"},
        {"g;x=1/../y", "x://a/b/c/y"},
        {"g?y/../x", "x://a/b/c/g?y/../x"},
        {"g#s/../x", "x://a/b/c/g#s/../x"},
    };
    for (const auto& [reference, expected] : rows) CHECK(resolve_uri(reference, "x://a/b/c/d;p?q") == expected);
}

TEST_CASE("references resolve against a plain path to a plain path") {
    const Row rows[] = {
        {"b.xml", "a.xml", "b.xml"},
        {"../../b.xml", "d/a.xml", "../b.xml"},
        {"../b.xml", "/a.xml", "/b.xml"},
        {"b.xml", "./d//a.xml", "d/b.xml"},
        {"b.xml", "link/../a.xml", "link/../b.xml"},
        {"b%20%C3%A9.xml", "50%20 #1/a.xml", "50%20 #1/b é.xml"},
        {"100%.xml%00%4", "", "100%.xml%00%4"},
        {"./a:b", "", "./a:b"},
        {"", "d/a.xml", "d/a.xml"},
    };
    for (const Row& row : rows) CHECK(resolve_uri(row.first, row.second) == row.expected);
    CHECK(resolve_to_reference("my%20pic é.png#a", "50% d/a.xml") == "50%25%20d/my%20pic%20%C3%A9.png#a");
}

TEST_CASE("a relative reference leads from the base to the target") {
    const Row rows[] = {
        {"d/e/b.xml", "d/a.xml", "e/b.xml"},    {"dd/b c.xml", "d/a.xml", "../dd/b%20c.xml"},
        {"../b.xml", "d/a.xml", "../../b.xml"}, {"/d/b.xml", "a.xml", "/d/b.xml"},
        {"x://h/d/b", "x://h/e/a", "../d/b"},   {"x://h/d/b", "x://i/d/a", "x://h/d/b"},
    };
    for (const Row& row : rows) CHECK(relative_reference(row.first, row.second) == row.expected);
}

TEST_CASE("the base URI follows entities and xml:base") {
    const Workspace files;
    files.add("d/a.xml",
              "<!DOCTYPE a [<!ENTITY e SYSTEM 'e/e.xml'>]><a>&e;<b xml:base='x/'><c xml:base='y/z'/></b></a>");
    files.add("d/e/e.xml", "<e/>");
    const auto document = Loader({.access = AccessPolicy::local()}).load("d/a.xml", "", Requester::caller, {});
    const Node e = Node{document.get(), 1}.first_child();
    CHECK(base_uri(e.parent()) == "d/a.xml");
    CHECK(base_uri(e) == "d/e/e.xml");
    CHECK(base_uri(e.next_sibling().first_child()) == "d/x/y/z");
}

TEST_CASE("files are found whatever their names hold") {
    const Workspace files;
    const Loader loader({.catalogs = Strings{}});
    for (const std::string name : {"a b", "100%", "a%20c", "no#1", "é", "c:d", "what?"}) {
        CAPTURE(name);
        files.add(name + "/" + name, name);
        const std::string located = loader.locate(name + "/" + name, "", Requester::caller);
        CHECK(loader.read(located).bytes.view() == name);
        CHECK(text_at(loader, name, located) == name);
        CHECK(text_at(loader, percent_encode(name, "%#?:"), located) == name);
        CHECK(text_at(loader, "file://" + to_reference(files.path() + "/" + name + "/" + name), "") == name);
    }
    CHECK(text_at(loader, "é/é#fragment", "") == "é");
    CHECK(loader.locate("./é/é", "", Requester::caller) == loader.locate("é", "é/x", Requester::stylesheet));
    CHECK(failure_of([&] { text_at(loader, "gone", "d/a"); }).message().starts_with("cannot read d/gone: "));
    CHECK(failure_of([&] { text_at(loader, "é", ""); }).code() == ErrorCode::cannot_read);
    CHECK(failure_of([&] { text_at(loader, {"é/é\0x", 7}, ""); }).code() == ErrorCode::invalid_argument);
}

TEST_CASE("a pipe is read to its end, with room to spare") {
    const Workspace files;
    REQUIRE(mkfifo("pipe", 0600) == 0);
    const std::string text(300'000, 'x');
    std::thread writer([&] { write_all(open_file("pipe", O_WRONLY).number(), text, "pipe"); });
    const Input input = Loader().read("pipe");
    writer.join();
    CHECK(input.bytes.view() == text);
    CHECK(input.bytes.capacity() >= text.size() + input_padding);
}

TEST_CASE("only the caller can name standard input") {
    const Loader loader({.catalogs = Strings{}});
    CHECK(loader.locate("-", "", Requester::caller) == "-");
    for (const char* reference : {"-", "./-", "%2D", "file:-"}) {
        CHECK(loader.locate(reference, "a.xsl", Requester::stylesheet) == "./-");
    }
}

TEST_CASE("XML catalogs resolve in the order of the specification") {
    const Workspace files;
    files.add("c/main.xml", catalog(R"(
        <nextCatalog catalog='missing.xml'/><nextCatalog catalog='next.xml'/>
        <rewriteSystem systemIdStartString='x://r/' rewritePrefix='short/'/>
        <rewriteSystem systemIdStartString='x://r/long/' rewritePrefix='file:///long/'/>
        <system systemId='x://r/exact' uri='first'/><system systemId='x://r/exact' uri='second'/>
        <system systemId='x://a b' uri='spaced'/>
        <systemSuffix systemIdSuffix='.dtd' uri='any'/><systemSuffix systemIdSuffix='/a.dtd' uri='a'/>
        <delegateSystem systemIdStartString='x://d' catalog='wide.xml'/>
        <delegateSystem systemIdStartString='x://d/' catalog='narrow.xml'/>
        <delegatePublic publicIdStartString='-//D' catalog='wide.xml'/>
        <public publicId='-//P//DTD  A::B//EN' uri='public'/>
        <group prefer='system' xml:base='g/'><public publicId='shy' uri='shy'/></group>
        <other xmlns='urn:other'><public xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog' publicId='hidden' uri='h'/></other>
        <uri name='u:exact' uri='uri'/><rewriteURI uriStartString='u:r/' rewritePrefix='./'/>
        <uriSuffix uriSuffix='.xsl' uri='suffix'/><delegateURI uriStartString='u:d' catalog='wide.xml'/>)"));
    files.add("c/next.xml", catalog(R"(<nextCatalog catalog='main.xml'/><system systemId='x://next' uri='next'/>
        <system systemId='x://d/lost' uri='lost'/><public publicId='shy' uri='later'/>)"));
    files.add("c/wide.xml", catalog(R"(<system systemId='x://d/1' uri='wide1'/><system systemId='x://d/2' uri='wide2'/>
        <group prefer='system'><public publicId='-//D1' uri='delegated'/></group><uri name='u:d' uri='wide-uri'/>
        <delegateSystem systemIdStartString='x://d/loop' catalog='main.xml'/>)"));
    files.add("c/narrow.xml", catalog("<system systemId='x://d/1' uri='narrow1'/>"));
    const ResourceOptions options{.catalogs = Strings{"c/main.xml"}};
    Catalogs catalogs(options);

    const Row entities[] = {
        {"", "x://r/exact", "c/first"},
        {"", "x://r/a%20b.dtd", "c/short/a b.dtd"},
        {"", "x://r/long/a", "/long/a"},
        {"", "x://a%20b", "c/spaced"},
        {"", "x://s/a.dtd", "c/a"},
        {"", "x://s/b.dtd", "c/any"},
        {"", "x://d/1", "c/narrow1"},
        {"", "x://d/2", "c/wide2"},
        {"", "x://d/lost", "none"},
        {"", "x://d/loop", "none"},
        {"", "x://next", "c/next"},
        {"", "x://unknown", "none"},
        {" -//P//DTD\nA::B//EN", "x://unknown", "c/public"},
        {"-//P//DTD A::B//EN", "x://r/exact", "c/first"},
        {"-//P//DTD A::B//EN", "x://d/lost", "none"},
        {"", "urn:publicid:-:P:DTD+A;B:EN", "c/public"},
        {"-//D1", "x://unknown", "c/delegated"},
        {"shy", "", "c/g/shy"},
        {"shy", "x://unknown", "c/later"},
        {"hidden", "", "none"},
    };
    for (const Row& row : entities) {
        CAPTURE(row.first, row.second);
        CHECK(target_of(catalogs.resolve_entity(row.first, row.second)) == row.expected);
    }
    CHECK(target_of(catalogs.resolve_entity("shy", "x://unknown", true)) == "c/g/shy");
    const std::pair<const char*, const char*> uris[] = {
        {"u:exact", "c/uri"},  {"u:r/a.xsl", "c/a.xsl"}, {"u:a.xsl", "c/suffix"},
        {"u:d", "c/wide-uri"}, {"x://next", "none"},     {"urn:publicid:shy", "c/g/shy"},
    };
    for (const auto& [uri, expected] : uris) CHECK(target_of(catalogs.resolve_uri(uri)) == expected);
}

TEST_CASE("SGML catalogs map public and system identifiers") {
    const Workspace files;
    files.add("c/catalog", R"(-- a "comment" -- OVERRIDE YES SGMLDECL "x.dcl" ENTITY % PUBLIC e.ent
        public "-//A//EN" a.dtd  SYSTEM 'x://b' "b.dtd"  DELEGATE "-//D" "d/catalog"  BASE "n/"  CATALOG next)");
    files.add("c/d/catalog", "PUBLIC '-//D//EN' d.dtd");
    files.add("c/n/next", "PUBLIC '-//N//EN' n.dtd");
    const ResourceOptions options{.catalogs = Strings{}, .sgml_catalogs = {"c/catalog"}};
    Catalogs catalogs(options);
    const Row rows[] = {{"-//A//EN", "x://a", "c/a.dtd"},
                        {"", "x://b", "c/b.dtd"},
                        {"-//D//EN", "", "c/d/d.dtd"},
                        {"-//N//EN", "", "c/n/n.dtd"}};
    for (const Row& row : rows) CHECK(target_of(catalogs.resolve_entity(row.first, row.second)) == row.expected);
}

TEST_CASE("catalogs come from XML_CATALOG_FILES, and are read once and only when needed") {
    const Workspace files;
    files.add("one.xml", catalog("<system systemId='x://a' uri='a'/><uri name='local' uri='a'/>"));
    files.add("two.xml", catalog(""));
    files.add("a", "mapped");
    files.add("local", "local");
    const ScopedVariable variable("XML_CATALOG_FILES", "one.xml  two.xml");
    Strings read;
    const Loader loader({.on_read = [&](const ResourceRead& event) { read.emplace_back(event.location); }});
    CHECK(text_at(loader, "local", "") == "local");
    CHECK(text_at(loader, "x://a", "") == "mapped");
    CHECK(text_at(loader, "//a", "x://b/c") == "mapped");
    CHECK(read == Strings{"local", "one.xml", "a", "a"});
}

TEST_CASE("a URL that nothing maps is refused with the remedy and any broken catalog") {
    const Workspace files;
    files.add("broken.xml", "<catalog>\n<oops>");
    const Error error =
        failure_of([] { text_at(Loader({.catalogs = Strings{"broken.xml"}}), "http://example.invalid/a.xsl", ""); });
    CHECK(error.code() == ErrorCode::cannot_read);
    CHECK(error.message().find("<uri name=\"http://example.invalid/a.xsl\"") != std::string::npos);
    CHECK(error.diagnostics().front().notes.back().location.file == "broken.xml");
}

TEST_CASE("the search path is tried last, by the last name") {
    const Workspace files;
    files.add("here", "here");
    files.add("p/here", "p");
    files.add("q/a b", "q");
    const Loader loader({.catalogs = Strings{}, .search_path = {"p", "q"}});
    CHECK(text_at(loader, "here", "") == "here");
    CHECK(text_at(loader, "gone/here", "") == "p");
    CHECK(text_at(loader, "x://h/d/a%20b", "") == "q");
}

TEST_CASE("the resolver is asked first, once, and is not bound by the policy") {
    const Workspace files;
    files.add("e.xml", "file");
    Strings asked;
    const Loader loader({.resolver = [&](const std::string& uri) -> std::optional<std::string> {
        asked.push_back(uri);
        if (uri == "a.xml") return "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>&e;</a>";
        return asked.size() == 2 ? std::optional("memory") : std::nullopt;
    }});
    CHECK(markup_of(*loader.load("a.xml", "", Requester::caller, {})) == "<a>memory</a>");
    CHECK(asked == Strings{"a.xml", "e.xml"});
    CHECK(failure_of([&] { loader.read("e.xml"); }).code() == ErrorCode::cannot_read);
}

TEST_CASE("by default a source document reads only what a catalog maps") {
    const Workspace files;
    files.add("catalog.xml", catalog("<public publicId='-//A' uri='dtd/a.dtd'/>"));
    files.add("dtd/a.dtd", "<!ENTITY e 'mapped'>");
    files.add("secret", "secret");
    files.add("good.xml", "<!DOCTYPE a PUBLIC '-//A' 'secret'><a>&e;</a>");
    files.add("bad.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'secret'>]><a>&e;</a>");
    std::string public_ids;
    const Loader loader({.catalogs = Strings{"catalog.xml"},
                         .on_read = [&](const ResourceRead& event) { public_ids += event.public_id; }});
    CHECK(markup_of(*loader.load("good.xml", "", Requester::caller, {})) == "<a>mapped</a>");
    CHECK(public_ids == "-//A");
    CHECK(failure_of([&] { loader.load("bad.xml", "", Requester::caller, {}); }).code() == ErrorCode::access_denied);
    CHECK(markup_of(*loader.load("bad.xml", "", Requester::caller, {.content = Requester::stylesheet})) ==
          "<a>secret</a>");
}

TEST_CASE("reads cannot leave a sandbox") {
    const Workspace files;
    for (const char* name : {"box/in", "box/d/in", "box2/out", "out", "lib/main", "lib/module"}) files.add(name, name);
    files.link("box/file-link", "../out");
    files.link("box/folder-link", "../box2");
    files.link("box/inner-link", "d/in");
    files.link("box/loop", "loop");
    files.link("alias", "box");
    files.add("catalog.xml", catalog("<rewriteURI uriStartString='x://lib/' rewritePrefix='lib/'/>"));
    const Loader loader(
        {.catalogs = Strings{"catalog.xml"}, .search_path = {"box2"}, .access = AccessPolicy::sandbox("alias")});

    CHECK(text_at(loader, "d/../in", "box/a") == "box/in");
    CHECK(text_at(loader, "inner-link", "box/a") == "box/d/in");
    CHECK(text_at(loader, "out", "", Requester::caller) == "out");
    CHECK(text_at(loader, "module", loader.locate("x://lib/main", "", Requester::stylesheet)) == "lib/module");
    const Strings escapes{"../out",
                          "../missing",
                          "%2e%2e/out",
                          "..%2Fout",
                          "../box2/out",
                          "file-link",
                          "folder-link/out",
                          "loop",
                          files.path() + "/out",
                          "file://" + files.path() + "/box/../out",
                          "x://lib/%2e%2e/out",
                          "x://lib/..%2fout",
                          "../lib/../out"};
    for (const std::string& reference : escapes) {
        CAPTURE(reference);
        for (const Requester requester : {Requester::stylesheet, Requester::source_document}) {
            CHECK(failure_of([&] { text_at(loader, reference, "box/a", requester); }).code() ==
                  ErrorCode::access_denied);
        }
    }
    CHECK(failure_of([&] { text_at(loader, "file-link#x", "box/a"); }).code() == ErrorCode::cannot_read);
    CHECK(failure_of([&] { text_at(loader, "out", "box/folder-link/../a"); }).code() == ErrorCode::access_denied);
}

}  // namespace
}  // namespace lathe::tree
