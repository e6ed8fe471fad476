// The functions of XPath 3.1 that read, and those of URIs. Expected values are from Functions and Operators 3.1, RFC
// 3986 and Saxon's documentation of collections.
#include <sys/stat.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe {
namespace {

namespace fs = std::filesystem;
using Catch::Matchers::Contains;
using namespace std::string_literals;

// A folder that is the static base of expressions.
class Reading {
public:
    Reading() {
        REQUIRE(mkdtemp(folder.data()));
        options.base_uri = folder += '/';
    }
    Reading(const Reading&) = delete;
    Reading& operator=(const Reading&) = delete;
    ~Reading() { fs::remove_all(folder); }

    std::string add(const std::string& name, const std::string& bytes) const {
        fs::create_directories(fs::path(folder + name).parent_path());
        std::ofstream(folder + name) << bytes;
        return folder + name;
    }
    void link(const std::string& name, const std::string& target) const { fs::create_symlink(target, folder + name); }
    void allow(const AccessPolicy& access) { options.resources = Resources({.access = access}); }

    // The items between bars, with `~/` for the folder's URI; or the error's code.
    std::string ask(const std::string& expression, const Sequence& context = {}) {
        try {
            const Sequence result = select_xpath(expression, context, options);
            std::string text;
            for (std::size_t index = 0; index < result.size(); ++index) {
                std::string item = result[index].string();
                if (item.starts_with("file://" + folder)) item.replace(0, 7 + folder.size(), "~/");
                text += (index == 0 ? "" : "|") + item;
            }
            return text;
        } catch (const Error& error) {
            latest = error.diagnostics().front();
            return error.code() == ErrorCode::limit_exceeded ? "limit" : error.w3c_code();
        }
    }

    void check(std::initializer_list<std::pair<std::string, std::string>> cases, const Sequence& context = {}) {
        for (const auto& [expression, expected] : cases) {
            INFO(expression);
            CHECK(ask(expression, context) == expected);
        }
    }

    std::string folder = fs::canonical(fs::temp_directory_path()) / "lathe-XXXXXX";
    XPathOptions options{.version = XPathVersion::v3_1};
    Diagnostic latest;
};

TEST_CASE_METHOD(Reading, "resolve-uri follows RFC 3986 and escapes nothing") {
    check({
        {"('g', '../../../g', '//g', '?y', '#s', '', 'g/.') ! resolve-uri(., 'http://a/b/c/d;p?q')",
         "http://a/b/c/g|http://a/g|http://g|http://a/b/c/d;p?y|http://a/b/c/d;p?q#s|http://a/b/c/d;p?q|http://a/b/c/"
         "g/"},
        {"resolve-uri('é b%41', 'http://a/')", "http://a/é b%41"},
        {"resolve-uri('http://a/b/../c', 'relative')", "http://a/b/../c"},
        {"resolve-uri('g'), static-base-uri(), resolve-uri(())", "~/g|~/"},
        {"resolve-uri('g', 'relative/')", "FORG0002"},
        {"resolve-uri('g', 'urn:isbn:1')", "FORG0002"},
        {"resolve-uri('g', 'http://a/#f')", "FORG0002"},
        {"resolve-uri('%4', 'http://a/')", "FORG0002"},
        {"resolve-uri('1a:b', 'http://a/')", "FORG0002"},
    });
    options.base_uri.clear();
    check({{"resolve-uri('g')", "FONS0005"}, {"resolve-uri('urn:g'), static-base-uri()", "urn:g"}});
}

TEST_CASE_METHOD(Reading, "the base URI follows xml:base and entities") {
    add("part/e.xml", "<e/>");
    const auto document = Document::parse_file(
        add("a 100%.xml", "<!DOCTYPE r [<!ENTITY e SYSTEM 'part/e.xml'>]><r><s xml:base='sub/x?q'>t</s>&e;</r>"),
        {.resources = Resources({.access = AccessPolicy::local()})});
    check({{"document-uri(), base-uri(r), //text()/base-uri(), //e/base-uri()",
            "~/a%20100%25.xml|~/a%20100%25.xml|~/sub/x?q|~/part/e.xml"},
           {"document-uri(r), base-uri(r/namespace::xml)", ""}},
          document.root());
    const auto nameless = Document::parse_string("<r><s xml:base='a/'><t xml:base='b'/></s></r>");
    CHECK(ask("document-uri(), base-uri(r), base-uri(//t)", nameless.root()) == "a/b");
}

TEST_CASE_METHOD(Reading, "a path that climbs out of a link is shown as the file that it leads to") {
    add("real/inner/x", "");
    add("real/d.xml", "<d/>");
    link("short", "real/inner");
    const auto document = Document::parse_file(folder + "short/../d.xml");
    CHECK(ask("document-uri(), doc(document-uri()) is .", document.root()) == "~/real/d.xml|true");
}

TEST_CASE_METHOD(Reading, "idref finds the attributes that the DTD declares, also after XInclude") {
    const std::string part =
        add("part.xml",
            "<!DOCTYPE r [<!ATTLIST e one IDREF #IMPLIED many IDREFS #IMPLIED word NMTOKEN #IMPLIED>"
            "<!ATTLIST f given IDREF 'b'>]><r><e word='a' many=' b  a a 1'/><e one='a'/><f/></r>");
    const std::string whole =
        add("whole.xml", "<w><include xmlns='http://www.w3.org/2001/XInclude' href='part.xml'/></w>");
    for (const std::string& path : {part, whole}) {
        const auto document = Document::parse_file(
            path, {.resources = Resources({.access = AccessPolicy::local()}), .xml = {.xinclude = true}});
        check({{"idref('a') ! name()", "many|one"},
               {"idref(('b', ' a ')) ! name()", "many|one|given"},
               {"idref(('a b', '1', 'c'))", ""}},
              document.root());
    }
}

TEST_CASE_METHOD(Reading, "one URI gives one document, however it is spelled") {
    const auto given = Document::parse_file(add("given.xml", "<g/>"));
    const auto bound = Document::parse_file(add("bound.xml", "<b/>"));
    options.variables.emplace_back("bound", bound.root());
    add("a b.xml", "<a>text</a>");
    add("bad.xml", "<a>\n</b>");
    check({{"count(('a b.xml', 'a%20b.xml', 'x/../a b.xml', resolve-uri('a b.xml')) ! doc(.) | ())", "1"},
           {"doc('given.xml') is ., doc('bound.xml') is $bound, doc('a b.xml')/a", "true|true|text"},
           {"doc(()), ('a b.xml', 'none.xml', 'bad.xml', '.', ':') ! doc-available(.)", "true|false|false|false|false"},
           {"doc('none.xml')", "FODC0002"},
           {"doc('%gg')", "FODC0005"},
           {"doc('bad.xml')", "FODC0002"}},
          given.root());
    CHECK(latest.location.file == folder + "bad.xml");
    CHECK(latest.location.line == 2);
}

TEST_CASE_METHOD(Reading, "what was read, or could not be, stays so for the run") {
    add("c/old.xml", "<a>old</a>");
    options.on_message = [&](std::string_view /*text*/) {
        add("c/old.xml", "<a>new</a>");
        add("c/new.xml", "<a/>");
    };
    CHECK(ask("for $i in 1 to 2 return trace(string-join((doc(substring('c/old.xml', 1, 9 * $i)), "
              "unparsed-text(substring('c/old.xml', 1, 9 * $i)), doc-available(substring('c/new.xml', 1, 9 * $i)), "
              "count(uri-collection(substring('c', 1, $i)))), ' '), '')") ==
          "old <a>old</a> false 1|old <a>old</a> false 1");
    CHECK(ask("doc('c/old.xml'), doc-available('c/new.xml')") == "new|true");
}

TEST_CASE_METHOD(Reading, "text is decoded by its mark, the argument or its declaration") {
    add("plain", "é\r\n");
    add("marked", "\xEF\xBB\xBFé");
    add("wide", "\xFF\xFE\xE9\0"s);
    add("latin", "\xE9");
    add("declared", "<?xml version='1.0' encoding='ISO-8859-1'?>\xE9");
    add("control", "a\n\x01");
    add("empty", "");
    check({
        {"('plain', 'marked', 'wide', 'empty') ! unparsed-text(.)", "é\r\n|é|é|"},
        {"unparsed-text('latin', 'iso-8859-1'), unparsed-text('wide', 'utf-16'), unparsed-text(())", "é|é"},
        {"substring-after(unparsed-text('declared'), '>')", "é"},
        {"unparsed-text-available('latin'), unparsed-text-available('latin', 'latin1')", "false|true"},
        {"unparsed-text('latin')", "FOUT1200"},
        {"unparsed-text('latin', 'utf-8')", "FOUT1190"},
        {"unparsed-text('plain', 'no-such')", "FOUT1190"},
        {"unparsed-text('plain', '')", "FOUT1190"},
        {"unparsed-text('plain#f')", "FOUT1170"},
        {"unparsed-text('none')", "FOUT1170"},
        {"unparsed-text('control')", "FOUT1190"},
    });
    CHECK(latest.location.line == 2);
}

TEST_CASE_METHOD(Reading, "lines end in any of three ways, and the last need not") {
    const auto [bytes, lines] = GENERATE(table<std::string, std::string>(
        {{"", "0"}, {"\n", "1|"}, {"a", "1|a"}, {"a\r\n", "1|a"}, {"a\rb\n\rc\r\n\nd", "6|a|b||c||d"}}));
    add("t", bytes);
    CHECK(ask("let $lines := unparsed-text-lines('t') return (count($lines), $lines)") == lines);
}

TEST_CASE_METHOD(Reading, "strings are parsed as documents and as fragments") {
    check({
        {"parse-xml('<?xml version=\"1.0\" encoding=\"UTF-16\"?><a>é</a>') ! (a, base-uri(), document-uri())", "é|~/"},
        {"sum((1 to 3000) ! parse-xml('<n>' || . || '</n>')/n)", "4.5015E6"},
        {"((1 to 3000) ! parse-xml('<n>' || . || '</n>'))[position() = (1, 3000)]", "1|3000"},
        {"parse-xml-fragment(' a&lt;<![CDATA[&]]><b>c</b><!--d--><?e f?>g')/node()", " a<&|c|d|f|g"},
        {"parse-xml-fragment('<?xml encoding=\"latin1\"?>é'), count(parse-xml-fragment('')/node())", "é|0"},
        {"parse-xml-fragment('<?xml version=\"1.0\"?><a/>')", "FODC0006"},
        {"parse-xml-fragment('a</b>')", "FODC0006"},
        {"parse-xml-fragment('<a>b')", "FODC0006"},
        {"parse-xml-fragment('&e;')", "FODC0006"},
        {"parse-xml-fragment('a<')", "FODC0006"},
        {"parse-xml-fragment('<!DOCTYPE a><a/>')", "FODC0006"},
        {"parse-xml('')", "FODC0006"},
        {"parse-xml('<a/><b/>')", "FODC0006"},
    });
    CHECK(latest.location.file == "string");
    CHECK(latest.location.column == 5);
}

TEST_CASE_METHOD(Reading, "a folder is a sorted collection that a query narrows") {
    for (const std::string name : {"b.xml", "a 1.xml", "Z.xsl", "ab/c.xml", "ab/d/e.xml"})
        add("c/" + name, "<r> <n>" + name + "</n></r>");
    link("c/ab/up", "..");
    link("c/dangling.xml", "none");
    REQUIRE(mkfifo((folder + "c/pipe.xml").c_str(), 0600) == 0);
    check({
        {"uri-collection('c')", "~/c/Z.xsl|~/c/a%201.xml|~/c/b.xml"},
        {"collection('c/?select=*.xml;recurse=yes')//n", "a 1.xml|ab/c.xml|ab/d/e.xml|b.xml"},
        {"collection(resolve-uri('c?recurse=no&select=?.(xml%7Cxsl)'))//n", "Z.xsl|b.xml"},
        {"collection('c?match=a'), collection('c?match=a.*')//n", "a 1.xml"},
        {"count(collection('c') | collection('c?select=b*') | uri-collection('c') ! doc(.))", "3"},
        {"collection('c?select=b*;strip-space=yes'), doc('c/b.xml')", "b.xml| b.xml"},
        {"collection('c?strip-space=yes')[1] is collection('c?strip-space=yes')[1]", "true"},
        {"collection('c?recurse=perhaps')", "FODC0004"},
        {"collection('c?select=(')", "FODC0004"},
        {"collection('none')", "FODC0002"},
        {"collection()", "FODC0002"},
    });
    options.default_collection = "c/ab";
    CHECK(ask("collection()//n, uri-collection(())") == "ab/c.xml|~/c/ab/c.xml");
}

TEST_CASE_METHOD(Reading, "a member is read by its name or its start") {
    add("c/1.txt", "text");
    add("c/2.dita", "<?xml version='1.0'?><t>topic</t>");
    add("c/3.bin", "\0\1\2"s);
    add("c/4.xml", "<broken");
    add("c/5.json", "{\"k\": \"json\"}");
    add("lists/l.xml", "<collection><doc href='../c/2.dita'/> <doc xml:base='../c/' href='1.txt'/></collection>");
    add("lists/wrong.xml", "<list/>");
    check({
        {"collection('c')", "FODC0002"},
        {"collection('c?on-error=ignore') ! (if (. instance of map(*)) then ?k else .)", "text|topic|AAEC|json"},
        {"collection('c?select=4*;content-type=text/plain')", "<broken"},
        {"collection('lists/l.xml'), uri-collection('lists/l.xml')", "topic|text|~/c/2.dita|~/c/1.txt"},
        {"collection('lists/wrong.xml')", "FODC0004"},
    });
}

TEST_CASE_METHOD(Reading, "a refusal is the same whether or not the file exists, and is not forgotten") {
    add("out/there.xml", "<secret/>");
    add("box/in.xml", "<a>in</a>");
    add("list/l.xml", "<collection><doc href='../out/there.xml'/></collection>");
    link("box/file.xml", "../out/there.xml");
    link("box/folder.xml", "../out");
    link("box/nothing.xml", "../out/none");
    allow({.stylesheet_reads = {folder + "box", folder + "list"}});
    check({
        {"('out/there.xml', 'out/none', 'box/file.xml') ! (doc-available(.) or unparsed-text-available(.))",
         "false|false|false"},
        {"uri-collection('box?recurse=yes')", "~/box/file.xml|~/box/folder.xml|~/box/in.xml|~/box/nothing.xml"},
        {"collection('box?select=in*;recurse=yes')", "in"},
    });
    for (const std::string expression :
         {"doc-available('out/there.xml') or doc('out/there.xml')", "doc('out/none')",
          "doc('box/%2e%2e/out/there.xml')", "unparsed-text-available('box/file.xml') or unparsed-text('box/file.xml')",
          "uri-collection('out')", "uri-collection('box/folder.xml')", "collection('box?on-error=ignore')",
          "collection('list/l.xml')", "parse-xml('<!DOCTYPE d [<!ENTITY e SYSTEM \"box/in.xml\">]><d>&e;</d>')"}) {
        INFO(expression);
        latest = {};
        ask(expression);
        CHECK(latest.code == ErrorCode::access_denied);
    }
}

TEST_CASE_METHOD(Reading, "a name that the resolver gave is never listed as a folder") {
    add("out/there.xml", "<secret/>");
    options.resources = Resources(
        {.access = {.stylesheet_reads = {}}, .resolver = [](const std::string& /*uri*/) { return "<collection/>"; }});
    CHECK(ask("count(uri-collection('out'))") == "0");
}

TEST_CASE_METHOD(Reading, "the environment is hidden unless the policy shows it") {
    setenv("LATHE_TEST_VARIABLE", "a=\xFF", 1);
    const std::string expression =
        "environment-variable('LATHE_TEST_VARIABLE'), environment-variable('LATHE_TEST_VARIABLE=a'), "
        "exists(available-environment-variables())";
    CHECK(ask(expression) == "false");
    CHECK(ask("unparsed-text('/proc/self/environ', 'utf-16')") == "FOUT1170");
    CHECK_THAT(latest.message, Contains("read_environment"));
    allow(AccessPolicy::sandbox("/"));
    CHECK(ask(expression) == "false");
    allow(AccessPolicy::local());
    CHECK(ask(expression) == "a=\uFFFD|true");
    unsetenv("LATHE_TEST_VARIABLE");
}

TEST_CASE_METHOD(Reading, "a limit is not taken for a file that is not available") {
    add("c/deep.xml", "<a><b><c/></b></a>");
    add("large.txt", std::string(2 << 20, 'x'));
    options.limits.max_element_depth = 2;
    options.limits.max_memory = 1 << 20;
    check({{"doc-available('c/deep.xml')", "limit"},
           {"collection('c?on-error=ignore')", "limit"},
           {"parse-xml-fragment('<a><b><c/></b></a>')", "limit"},
           {"unparsed-text-available('large.txt')", "limit"},
           {"some $i in 1 to 1000000 satisfies doc-available('none' || $i)", "limit"}});
}

}  // namespace
}  // namespace lathe
