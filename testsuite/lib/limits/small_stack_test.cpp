// Deep and wide input works, and endless input is refused, on a thread with a stack of 512 KB.
#include <pthread.h>

#include <map>

#include "testsuite/lib/limits/texts.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing {
namespace {

std::string on_small_stack(std::function<std::string()> action) {
    struct Job {
        std::function<std::string()> action;
        std::string result;
    } job{std::move(action), {}};
    const auto start = [](void* address) -> void* {
        Job& given = *static_cast<Job*>(address);
        given.result = result_of(given.action);
        return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    REQUIRE(pthread_attr_setstacksize(&attributes, std::size_t{512} << 10) == 0);
    pthread_t thread{};
    REQUIRE(pthread_create(&thread, &attributes, start, &job) == 0);
    pthread_join(thread, nullptr);
    pthread_attr_destroy(&attributes);
    return job.result;
}

// `file` gives the text of any other file from its name.
using Files = std::function<std::string(const std::string&)>;

std::string run(const std::string& text, const std::string& source = "<r/>", const Files& file = {},
                bool optimize = true) {
    return on_small_stack([&] {
        const Resources resources({.resolver = [&](const std::string& uri) { return std::optional(file(uri)); }});
        const auto compiled =
            Stylesheet::compile_string(text, {.resources = resources, .uri = "main.xsl", .optimize = optimize});
        return compiled.transform(
            compiled.parse_source_string(source, {.uri = "source.xml", .xml = {.xinclude = true}}),
            {.xml = {.xinclude = true}, .limits = {.max_template_depth = 101'000, .max_tail_calls = 200'000}});
    });
}

std::string nested(const std::string& open, const std::string& middle, const std::string& close, int depth) {
    return repeated(open, depth) + middle + repeated(close, depth);
}

std::string identity() {
    return sheet("<xsl:apply-templates/>",
                 "<xsl:template match='@* | node()'><xsl:copy><xsl:apply-templates select='@* | "
                 "node()'/></xsl:copy></xsl:template>");
}

std::string including(const std::string& href) {
    return "<i><include xmlns='http://www.w3.org/2001/XInclude' href='" + href + "'/></i>";
}

TEST_CASE("templates and functions recurse 100,000 deep") {
    CHECK(run(recursing("<xsl:if test='$n &lt; 100000'>" + call_again() + "x</xsl:if>")) == repeated("x", 100'000));
    CHECK(run(recursing("<xsl:if test='$n &lt; 100000'><e>" + call_again() + "</e></xsl:if>")) ==
          nested("<e>", "<e/>", "</e>", 99'999));
    CHECK(run(sheet(
              value_of("p:f(100000)"),
              "<func:function name='p:f'><xsl:param name='n'/><xsl:choose><xsl:when test='$n = 0'><func:result "
              "select='0'/></xsl:when>"
              "<xsl:otherwise><func:result select='2 + p:f($n - 1)'/></xsl:otherwise></xsl:choose></func:function>")) ==
          "200000");
}

TEST_CASE("elements nest 10,000 deep in a source, a fragment and a result") {
    for (const std::string& source : {nested("<a>", "x", "</a>", 10'000),
                                      numbered("<a xmlns:n#=\"urn:#\">", 10'000) + "x" + repeated("</a>", 10'000)}) {
        CHECK(run(identity(), source) == source);
        CHECK(run(sheet("<xsl:variable name='v'><xsl:copy-of select='.'/></xsl:variable><xsl:copy-of select='$v'/>"),
                  source) == source);
        CHECK(run(sheet("<xsl:apply-templates/>" + value_of("count(//text()/ancestor::a)")), source) == "x10000");
        // Every pair of nodes would take 800 MB.
        const auto document = Document::parse_string(source);
        CHECK(evaluate_xpath("count(//a/ancestor::a/ancestor-or-self::a/descendant-or-self::a)", document.root(),
                             {.limits = {.max_memory = 20 << 20}})
                  .number() == 10'000);
        CHECK(on_small_stack([&] { return document.root().to_xml(); }) == source);
    }
}

TEST_CASE("an element has 100,000 attributes or namespaces") {
    const std::string attributes = "<r" + numbered(" a#=\"#\"", 100'000) + "/>";
    CHECK(run(identity(), attributes) == attributes);
    const std::string namespaces = numbered(" xmlns:n#=\"urn:#\"", 100'000);
    const std::string prefixed = numbered(" n#:a=\"#\"", 100'000);
    CHECK(run(identity(), "<r" + namespaces + prefixed + "/>") == "<r" + namespaces + prefixed + "/>");
    CHECK(run(sheet("<xsl:copy-of select='r/e'/>"), "<r" + namespaces + "><e" + prefixed + "/></r>") ==
          "<e" + namespaces + prefixed + "/>");
}

TEST_CASE("each of very many namespaces gets one invented prefix") {
    const std::string loop =
        "<xsl:for-each select='r/@*'><xsl:attribute name='NAME' namespace='urn:{.}'/></xsl:for-each>";
    const auto naming = [&](const std::string& name) { return std::string(loop).replace(loop.find("NAME"), 4, name); };
    const auto result = Document::parse_string(
        run(sheet("<e>" + naming("a") + naming("b") + "</e>"), "<r" + numbered(" a#='#'", 20'000) + "/>"));
    CHECK(evaluate_xpath("concat(count(e/@*), ' ', count(e/namespace::*), ' ', namespace-uri(e/@*[last()]))",
                         result.root())
              .string() == "40000 20001 urn:19999");
}

TEST_CASE("expressions and patterns nest up to their limit and are refused beyond it") {
    struct Shape {
        std::string open, middle, close, value;
    };
    for (const Shape& shape : {Shape{"(", "7", ")", "7"},
                               {"-", "7", "", "7"},
                               {"string(", "7", ")", "7"},
                               {"", "7", " + 0 * count(r)", "7"},
                               {"self::node()[", "1", "]", "7"},
                               {"", ".", "/r/..", "7"},
                               {"(r | ", "r", ")", "7"}}) {
        for (const bool optimize : {true, false}) {
            CAPTURE(shape.open, shape.close, optimize);
            CHECK(run(sheet(value_of(nested(shape.open, shape.middle, shape.close, 900))), "<r>7</r>", {}, optimize) ==
                  shape.value);
        }
        const std::string deep = nested(shape.open, shape.middle, shape.close, 50'000);
        CHECK(is_refusal(run(sheet(value_of(deep))), "3000"));
        CHECK(is_refusal(run(sheet(value_of("dyn:evaluate(r)")), "<r>" + deep + "</r>"), "3000"));
        CHECK(is_refusal(on_small_stack([&] { return explain_xpath(deep); }), "3000"));
    }
    const auto matching = [](const std::string& pattern) {
        return sheet("<xsl:apply-templates/>", "<xsl:template match='" + pattern + "'>y</xsl:template>");
    };
    CHECK(run(matching(nested("a[", "a", "]", 900)), nested("<a>", "", "</a>", 1000)) == "y");
    CHECK(is_refusal(run(matching(nested("a[", "a", "]", 50'000))), "3000"));
    CHECK(is_refusal(run(matching(repeated("a/", 50'000) + "a")), "3000"));
}

TEST_CASE("nesting that leaves no term has room when its code is made") {
    CHECK(run(sheet(value_of(nested("(", "7", ")", 2900)))) == "7");
    CHECK(run(sheet("<e a='{" + nested("(", "7", ")", 2900) + "}'/>")) == "<e a=\"7\"/>");
    // XSLT 1.0 §2.5: in forwards-compatible mode, a syntax error is one only if it is evaluated.
    for (const std::string open : {"(", "a[", "string("}) {
        CAPTURE(open);
        const std::string unreached = "<xsl:if test='none'>" + value_of(repeated(open, 2900)) + "</xsl:if>";
        CHECK(run(sheet("<e xsl:version='1.1'>" + unreached + "</e>")) == "<e/>");
    }
}

TEST_CASE("a stylesheet's elements and declarations chain deeply, or are refused") {
    CHECK(run(sheet(nested("<xsl:for-each select='.'><e>", "x", "</e></xsl:for-each>", 4900))) ==
          nested("<e>", "x", "</e>", 4900));
    CHECK(is_refusal(run(sheet(nested("<e>", "", "</e>", 50'000))), "10000"));
    std::string chain = "<xsl:variable name='v20000' select='count(r)'/>";
    for (int at = 0; at < 20'000; ++at)
        chain += "<xsl:variable name='v" + std::to_string(at) + "' select='1 + $v" + std::to_string(at + 1) + "'/>";
    CHECK(run(sheet(value_of("$v0"), chain)) == "20001");
}

TEST_CASE("endless recursion of every kind is refused, and the message names the option") {
    CHECK(is_refusal(run(recursing(call_again() + "x")), "--maxdepth"));
    CHECK(is_refusal(run(recursing(call_again())), "--maxdepth"));
    CHECK(is_refusal(run(recursing(call_again("concat($s, 'more')"))), "--maxdepth"));
    CHECK(is_refusal(run(sheet("<e><xsl:apply-templates select='.'/></e>")), "--maxdepth"));
    CHECK(is_refusal(
        run(sheet(value_of("p:f()"), "<func:function name='p:f'><func:result select='p:f()'/></func:function>")),
        "--maxdepth"));
    CHECK(is_refusal(run(sheet(value_of("dyn:evaluate(r)")), "<r>dyn:evaluate(r)</r>"), "1,000 deep"));
}

TEST_CASE("files that lead on without end are refused") {
    const Files next_module = [](const std::string& uri) { return stylesheet("<xsl:import href='x" + uri + "'/>"); };
    CHECK(is_refusal(run(next_module("a"), "<r/>", next_module), "200"));
    const Files next_part = [](const std::string& uri) { return including("x" + uri); };
    CHECK(is_refusal(run(identity(), including("a"), next_part), "64 deep"));
    // The end of a stack segment is among the depths at which this loads.
    const std::string load_near_the_end =
        "<xsl:if test='$n mod 50 = 0'><xsl:value-of select=\"count(document(concat($n, 'a'))//i)\"/></xsl:if>";
    const Files sixty_parts = [](const std::string& uri) { return uri.size() < 60 ? including("x" + uri) : "<end/>"; };
    CHECK(run(recursing("<xsl:if test='$n &lt; 3000'>" + load_near_the_end + call_again() + ".</xsl:if>"), "<r/>",
              sixty_parts)
              .starts_with("5857"));
}

TEST_CASE("declarations and entities of a DTD nest deeply") {
    CHECK(run(identity(), "<!DOCTYPE r [<!ELEMENT r " + nested("(", "a", ")", 100'000) + ">]><r/>") == "<r/>");
    std::string chain = "<!ENTITY e50000 'x'>";
    for (int at = 0; at < 50'000; ++at)
        chain += "<!ENTITY e" + std::to_string(at) + " '&e" + std::to_string(at + 1) + ";'>";
    CHECK(run(identity(), "<!DOCTYPE r [" + chain + "]><r a='&e0;'>&e0;</r>") == "<r a=\"x\">x</r>");
    const Files sections = [](const std::string&) { return nested("<![INCLUDE[", "<!ENTITY e 'x'>", "]]>", 100'000); };
    CHECK(run(identity(), "<!DOCTYPE r SYSTEM 'd'><r>&e;</r>", sections) == "<r>x</r>");
}

TEST_CASE("a regular expression nests and counts its groups up to their limits") {
    const auto test = [](const std::string& pattern) {
        return run(sheet(value_of("re:test('abab', r)")), "<r>" + pattern + "</r>");
    };
    CHECK(test(nested("(c|", "a", ")+", 200)) == "true");
    CHECK(test("^(?:ab){1,4000}$") == "true");
    CHECK(test("^(?:ab){1,19000}$") == "true");
    CHECK(is_refusal(test("^(?:ab){1,21000}$"), "when compiled"));
}

TEST_CASE("functions that could make a huge result or search for ever refuse") {
    CHECK(is_refusal(run(sheet(value_of("str:padding(99999999999)"))), "1,000,000,000 bytes"));
    CHECK(is_refusal(run(sheet(value_of("re:test(str:padding(60, 'a'), '(a+)+[bc]')"))), "100,000,000 steps"));
    CHECK(run(sheet(value_of("re:test('a', r)")), "<r>" + nested("(", "a", ")", 100'000) + "</r>")
              .starts_with("limit: "));
    CHECK(run(sheet(value_of("re:test('a', r)")), "<r>" + repeated("a|", 100'000) + "b</r>") == "true");
    for (const std::string& body :
         {std::string("<xsl:number format='{r}'/>"),
          std::string("<xsl:number grouping-size='1' grouping-separator='{r}'/>"), value_of("format-number(1, r)"),
          value_of("re:test('a', str:padding(1000001, 'a'))"),
          std::string("<e xmlns:d='http://exslt.org/dates-and-times' a=\"{d:format-date('2001', r)}\"/>")}) {
        CAPTURE(body);
        CHECK(is_refusal(run(sheet(body), "<r>" + repeated("0", 10'001) + "</r>"), "is longer than the limit of 1"));
    }
    CHECK(run(sheet("<xsl:number format='I' value='" + repeated("9", 15) + "'/>")) == repeated("9", 15));
}

}  // namespace
}  // namespace lathe::testing
