// The limits on time, memory and output. No test measures time: work that a limit fails to stop would never end.
#include <chrono>
#include <map>

#include "testsuite/lib/limits/texts.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t no_limit = ~std::uint64_t{0};
constexpr std::uint64_t mebibyte = 1 << 20;

std::string run(const std::string& text, const Limits& limits, const std::string& source = "<r/>",
                bool optimize = true) {
    const auto compiled = Stylesheet::compile_string(text, {.uri = "main.xsl", .optimize = optimize});
    const auto document = Document::parse_string(source, {.uri = "source.xml"});
    std::map<std::string, std::string> secondary;
    return result_of([&] {
        return compiled.transform(
            document, {.secondary_outputs = &secondary, .limits = limits, .on_message = [](std::string_view) {}});
    });
}

std::string wide_document() { return "<r>" + numbered("<a n='#'>#</a>", 2000) + "</r>"; }

std::string laughs() {
    std::string text = "<!DOCTYPE r [<!ENTITY e0 ''>";
    for (int level = 1; level <= 30; ++level)
        text +=
            "<!ENTITY e" + std::to_string(level) + " '" + repeated("&e" + std::to_string(level - 1) + ";", 10) + "'>";
    return text + "]><r>&e30;</r>";
}

TEST_CASE("the time limit ends every kind of endless work, at a place in the stylesheet") {
    const std::string loop = "<xsl:for-each select='//a'>";
    for (const std::string& text : {
             recursing(call_again()),
             recursing("<xsl:if test='$n &lt; 99'>" + call_again() + call_again() + "</xsl:if>"),
             sheet(repeated(loop, 6) + "<xsl:if test='@x'>x</xsl:if>" + repeated("</xsl:for-each>", 6)),
             sheet(value_of("count(//a" + repeated("[following::*[position() > 1]", 6) + "[@x]" + repeated("]", 6) +
                            ")")),
             sheet(value_of("dyn:sum(//a, 'dyn:sum(//a, &quot;dyn:sum(//a, $e)&quot;)')"),
                   "<xsl:variable name='e' select=\"'dyn:sum(//a, &quot;1&quot;)'\"/>"),
             sheet(value_of("re:test(str:padding(3000000, 'a'), '(a+)+[bc]')")),
             sheet(value_of("re:test(str:padding(3000000, 'a'), '(?=[a-z]*)[a-z][01]')")),
             sheet(value_of("re:replace(str:padding(3000000, 'a'), '()', 'g', str:padding(3000000, '$1'))")),
             sheet(value_of("str:tokenize(str:padding(3000000, 'é'), str:padding(3000000, 'è'))")),
             sheet(value_of("p:f(99)"),
                   "<func:function name='p:f'><xsl:param name='n'/>"
                   "<func:result select='$n = 0 or (p:f($n - 1) and p:f($n - 1))'/></func:function>"),
         }) {
        for (const bool optimize : {true, false}) {
            const std::string result =
                run(text, {.max_tail_calls = no_limit, .max_time = 30ms}, wide_document(), optimize);
            CAPTURE(text, optimize, result);
            CHECK(result.starts_with("limit: main.xsl:2:"));
            CHECK(is_refusal(result, "the time limit of 30 ms has passed; raise it with --max-time"));
        }
    }
}

TEST_CASE("the time limit holds for parsing, compiling and XPath") {
    const Limits limits{.max_entity_expansion = no_limit / 2, .max_time = 30ms};
    CHECK(is_refusal(
        result_of([&] { return Document::parse_string(laughs(), {.uri = "d.xml", .limits = limits}).uri(); }),
        "d.xml: error: the time limit"));
    CHECK(is_refusal(result_of([&] { return Stylesheet::compile_string(laughs(), {.limits = limits}).explain(); }),
                     "--max-time"));
    const auto document = Document::parse_string(wide_document());
    const std::string endless = "//a" + repeated("[following::*[position() > 1]", 6) + "[@x]" + repeated("]", 6);
    CHECK(is_refusal(result_of([&] { return evaluate_xpath(endless, document.root(), {.limits = limits}).string(); }),
                     "--max-time"));
    CHECK(is_refusal(
        result_of([&] { return XPath(endless, {.limits = {.max_time = 200ms}}).evaluate(document.root()).string(); }),
        "--max-time"));
}

TEST_CASE("a spent budget is not taken for a missing document") {
    const Resources resources({.resolver = [](const std::string&) { return std::optional(laughs()); }});
    const auto compiled =
        Stylesheet::compile_string(sheet(value_of("count(document('d.xml'))")), {.resources = resources});
    const TransformOptions options{.limits = {.max_entity_expansion = no_limit / 2, .max_time = 30ms}};
    CHECK(is_refusal(result_of([&] { return compiled.transform(Document::parse_string("<r/>"), options); }),
                     "--max-time"));
}

TEST_CASE("the memory limit stops whatever grows") {
    const std::string again_with_tree =
        "<xsl:call-template name='t'><xsl:with-param name='s'><e><xsl:copy-of select='$s'/><xsl:copy-of "
        "select='$s'/></e></xsl:with-param></xsl:call-template>";
    const std::string kilobyte = repeated("0123456789", 100);
    for (const std::string& text : {
             recursing(call_again("concat($s, $s)")),
             recursing(again_with_tree),
             recursing(call_again() + "after"),
             recursing(kilobyte + call_again()),
             recursing("<xsl:comment>" + kilobyte + "</xsl:comment>" + call_again()),
             recursing("<xsl:element name='e{$n}" + kilobyte + "'/>" + call_again()),
             recursing("<exsl:document href='{$n}'>" + kilobyte + "</exsl:document>" + call_again()),
             sheet(value_of("string-length(str:padding(900000000))")),
             sheet(value_of("count(key('k', 1))"), "<xsl:key name='k' match='a' use='//a/@n'/>"),
         }) {
        const Limits limits{.max_template_depth = ~0U,
                            .max_tail_calls = no_limit,
                            .max_variables = no_limit,
                            .max_memory = 8 * mebibyte};
        const std::string result = run(text, limits, wide_document());
        CAPTURE(text, result);
        CHECK(result.starts_with("limit: main.xsl:2:"));
        CHECK(is_refusal(result, "memory would pass the limit of 8 MiB; raise it with --max-memory"));
    }
}

TEST_CASE("the memory limit counts what is held at once, the source included") {
    const std::string turn = "<xsl:variable name='v'><e>" + value_of("str:padding(100000)") + "</e></xsl:variable>";
    CHECK(run(sheet("<xsl:for-each select='//a[position() &lt; 200]'>" + turn + "</xsl:for-each>done"),
              {.max_memory = 2 * mebibyte}, wide_document()) == "done");
    const std::string large = "<r>" + std::string(3 * mebibyte, 'x') + "</r>";
    CHECK(run(sheet("done"), {.max_memory = 4 * mebibyte}, large) == "done");
    CHECK(is_refusal(run(sheet("done"), {.max_memory = 2 * mebibyte}, large), "source.xml: error: memory would pass"));
    CHECK(is_refusal(
        result_of([&] { return Document::parse_string(large, {.limits = {.max_memory = 2 * mebibyte}}).uri(); }),
        "--max-memory"));
}

TEST_CASE("the memory limit counts the errors of expressions that were evaluated from strings") {
    // The texts take 5 MB, and each error quotes its text twice.
    const std::string text = sheet("<xsl:for-each select='//a[@n &lt; 500]'>" +
                                       value_of("dyn:evaluate(concat($s, @n, ' ['))") + "</xsl:for-each>done",
                                   "<xsl:variable name='s' select=\"str:padding(10000, 'a')\"/>");
    CHECK(is_refusal(run(text, {.max_memory = 13 * mebibyte}, wide_document()), "--max-memory"));
    CHECK(run(text, {.max_memory = 40 * mebibyte}, wide_document()) == "done");
}

TEST_CASE("the memory limit counts the bytes that are converted from another encoding") {
    const std::string text = sheet(value_of("string-length(str:decode-uri(r, 'UTF-32'))"));
    const std::string source = "<r>" + std::string(mebibyte, 'a') + "</r>";
    CHECK(is_refusal(run(text, {.max_memory = 3 * mebibyte / 2}, source), "--max-memory"));
    CHECK(run(text, {.max_memory = 16 * mebibyte}, source) == "0");
}

TEST_CASE("a recursion that adds to a string takes memory in proportion to the result") {
    const auto until_done = [](const std::string& again) {
        return recursing("<xsl:choose><xsl:when test='$n &lt; 20000'>" + again + "</xsl:when><xsl:otherwise>" +
                         value_of("$s") + "</xsl:otherwise></xsl:choose>");
    };
    const std::string by_content =
        "<xsl:call-template name='t'><xsl:with-param name='n' select='$n + 1'/><xsl:with-param name='s'>" +
        value_of("$s") + "," + value_of("$n") + "</xsl:with-param></xsl:call-template>";
    const std::string twice =
        "<xsl:variable name='other' select=\"concat($s, 'no')\"/><xsl:if test='$other = 1'>x</xsl:if>";
    // Copying the string for each call would take a gigabyte.
    const Limits limits{.max_memory = 400 * mebibyte};
    for (const std::string after : {"", "<xsl:if test='@x'>x</xsl:if>"}) {
        CHECK(run(until_done(call_again("concat($s, ',', $n)") + after), limits) == "a" + numbered(",#", 20000));
        CHECK(run(until_done(by_content + after), limits) == "a" + numbered(",#", 20000));
        CHECK(run(until_done(call_again("concat('(((', $s, ')))')") + after), limits) ==
              repeated("(((", 20000) + "a" + repeated(")))", 20000));
    }
    CHECK(run(until_done(twice + call_again("concat($s, 'b')")), limits) == "a" + repeated("b", 20000));
}

TEST_CASE("strings that grow from one do not share their additions") {
    const std::string variables =
        "<xsl:variable name='a' select=\"str:padding(3000, name(*))\"/><xsl:variable name='b' select=\"concat('1', $a, "
        "'2')\"/>"
        "<xsl:variable name='c' select=\"concat('3', $b, '4')\"/><xsl:variable name='d' select=\"concat('5', $b, "
        "'6')\"/>"
        "<xsl:variable name='e' select=\"concat($c, '7', concat($c, '8'))\"/>";
    CHECK(run(sheet(variables + value_of("translate(concat($b, ' ', $c, ' ', $d, ' ', $e), 'r', '')")), {}) ==
          "12 3124 5126 3124731248");
}

TEST_CASE("the output limit counts every result and message, to the byte") {
    const std::string text =
        sheet("12345<xsl:message>678</xsl:message><exsl:document href='s' method='text'>9</exsl:document>");
    CHECK(run(text, {.max_output = 10}) == "12345");
    CHECK(is_refusal(run(text, {.max_output = 9}),
                     "the output would pass the limit of 9 bytes; raise it with --max-output"));
}

TEST_CASE("the output limit stops endless output, also while it is held back") {
    const std::string indented =
        "<xsl:output indent='yes'/><xsl:template name='t'><e/><xsl:call-template name='t'/></xsl:template>";
    for (const std::string& text : {
             recursing("text" + call_again()),
             recursing("<xsl:comment>c</xsl:comment>" + call_again()),
             recursing("<xsl:message/>" + call_again()),
             recursing("<exsl:document href='s'><e/></exsl:document>" + call_again()),
             stylesheet(indented + root_rule("<r><xsl:call-template name='t'/></r>")),
         }) {
        CAPTURE(text);
        CHECK(is_refusal(run(text, {.max_tail_calls = no_limit, .max_output = 50'000}), "--max-output"));
    }
}

TEST_CASE("the limits of a run hold for what an extension does inside it, and end with the run") {
    const std::string large = "<r>" + std::string(3 * mebibyte, 'x') + "</r>";
    Module module("urn:p");
    module.function("parse", [&] { return Document::parse_string(large).uri().empty(); });
    const auto compiled = Stylesheet::compile_string(sheet(value_of("p:parse()")), {.extensions = {module}});
    const auto source = Document::parse_string("<r/>");
    CHECK(is_refusal(result_of([&] { return compiled.transform(source, {.limits = {.max_memory = mebibyte}}); }),
                     "--max-memory"));
    CHECK(compiled.transform(source) == "true");
}

TEST_CASE("the memory limit counts a module's declarations each time that it is imported") {
    const auto compile = [](const std::string& declarations, int imports) {
        const Resources resources(
            {.resolver = [&](const std::string&) { return std::optional(stylesheet(declarations)); }});
        return result_of([&] {
            Stylesheet::compile_string(stylesheet(repeated("<xsl:import href='m'/>", imports)),
                                       {.resources = resources, .limits = {.max_memory = 40 * mebibyte}});
            return "compiled";
        });
    };
    for (const std::string& declarations : {repeated("<p:data/>", 2000), repeated("<xsl:template match='a'/>", 2000),
                                            "<xsl:template match='a" + repeated("|a", 2000) + "'/>",
                                            "<xsl:output cdata-section-elements='" + repeated("a ", 2000) + "'/>"}) {
        CHECK(compile(declarations, 2) == "compiled");
        CHECK(is_refusal(compile(declarations, 2000), "--max-memory"));
    }
}

TEST_CASE("the memory limit counts the names of the documents that are read and written") {
    const std::string folder = repeated("x", 10'000) + '/';
    const auto for_each_a = [](const std::string& body) {
        return "<xsl:for-each select='//a'>" + body + "</xsl:for-each>";
    };
    const Limits limits{.max_memory = 10 * mebibyte};
    CHECK(is_refusal(run(sheet(for_each_a("<xsl:if test='document(@n)'/>")), limits,
                         "<r xml:base='" + folder + "'>" + numbered("<a n='#'/>", 2000) + "</r>"),
                     "--max-memory"));
    CHECK(is_refusal(
        run(sheet(for_each_a("<exsl:document href='" + folder + "{@n}' method='text'/>")), limits, wide_document()),
        "--max-memory"));

    std::string later = sheet(for_each_a("<xsl:result-document href='" + folder + "{@n}' method='text'/>"));
    later.replace(later.find("1.0"), 3, "2.0");
    // Each name is held by the map of results, and again to see that none is written twice or read back.
    CHECK(is_refusal(run(later, {.max_memory = 30 * mebibyte}, wide_document()), "--max-memory"));
    CHECK(run(later, {.max_memory = 200 * mebibyte}, wide_document()).empty());
}

}  // namespace
}  // namespace lathe::testing
