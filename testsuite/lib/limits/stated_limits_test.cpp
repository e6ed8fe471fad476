// The figures of docs/security.md that no other test reaches, each from both sides where that is cheap.
#include "testsuite/lib/limits/texts.hpp"
#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"

namespace lathe::testing {
namespace {

std::string run(const std::string& text, const TransformOptions& options = {}, const Resources& resources = {}) {
    return result_of([&] {
        return Stylesheet::compile_string(text, {.resources = resources, .uri = "main.xsl"})
            .transform(Document::parse_string("<r/>"), options);
    });
}

// `text` for each number from 0, where # is that number and + the next.
std::string chain(const std::string& text, int count) {
    std::string all;
    for (int number = 0; number < count; ++number) {
        for (const char c : text) c == '#' || c == '+' ? all += std::to_string(number + (c == '+' ? 1 : 0)) : all += c;
    }
    return all;
}

TEST_CASE("elements nest 100,000 deep and no deeper") {
    const auto parse = [](int depth) {
        return result_of([&] {
            return Document::parse_string(repeated("<a>", depth) + repeated("</a>", depth), {.uri = "d"}).uri();
        });
    };
    CHECK(parse(100'000) == "d");
    CHECK(is_refusal(parse(100'001), "--maxparserdepth"));
}

TEST_CASE("attribute sets use each other 100 deep") {
    const auto with = [](int count) {
        return run(sheet("<e xsl:use-attribute-sets='s0'/>",
                         chain("<xsl:attribute-set name='s#' use-attribute-sets='s+'/>", count - 1) +
                             "<xsl:attribute-set name='s" + std::to_string(count - 1) + "'/>"));
    };
    CHECK(with(100) == "<e/>");
    CHECK(is_refusal(with(101), "100 deep"));
}

TEST_CASE("imports reach 10,000 modules") {
    const Resources resources({.resolver = [](const std::string&) { return std::optional(stylesheet("")); }});
    const auto with = [&](int count) {
        return run(stylesheet(repeated("<xsl:import href='m'/>", count)), {}, resources);
    };
    CHECK(with(9'999).empty());
    CHECK(is_refusal(with(10'000), "10000 modules"));
}

TEST_CASE("catalogs lead to 10,000 files, and a path through 40 links") {
    const tree::Workspace files;
    files.add("catalog", "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>" +
                             numbered("<nextCatalog catalog='c#'/>", 10'000) + "</catalog>");
    const std::string missing = sheet(value_of("document('missing')"));
    CHECK(is_refusal(run(missing, {}, Resources({.catalogs = std::vector<std::string>{"catalog"}})), "10000 files"));

    files.add("box/0", "<a>found</a>");
    for (int link = 1; link <= 41; ++link) files.link("box/" + std::to_string(link), std::to_string(link - 1));
    const Resources box({.access = AccessPolicy::sandbox("box")});
    CHECK(run(sheet(value_of("document('box/40')")), {}, box) == "found");
    CHECK_THAT(run(sheet(value_of("document('box/41')")), {}, box), Catch::Contains("cannot read box/41"));
}

TEST_CASE("a file's name has 65,536 bytes") {
    const tree::Workspace files;
    const Resources box({.access = AccessPolicy::sandbox(".")});
    std::string warning;
    const TransformOptions options{.on_warning = [&](const Diagnostic& given) { warning = given.message; }};
    CHECK(run(sheet(value_of("count(document(str:padding(3000000, '../')))")), options, box) == "0");
    CHECK_THAT(warning, Catch::Contains("65,536 bytes"));
    CHECK_THAT(run(sheet("<exsl:document href=\"{str:padding(3000001, 'a/')}\"/>"), {}, box),
               Catch::Contains("65,536 bytes"));
}

TEST_CASE("a file's name that is not UTF-8 becomes no string that is not") {
    const auto document = Document::parse_string("<r/>", {.uri = "a\xF0"});
    CHECK(evaluate_xpath("s:systemId()", document.root(), {.namespaces = {{"s", "http://icl.com/saxon"}}}).string() ==
          "a%F0");
}

TEST_CASE("live variables, sort keys and the results of replacing have their limits") {
    CHECK(is_refusal(run(recursing(call_again() + "x"), {.limits = {.max_variables = 1000}}), "--maxvars"));
    CHECK(is_refusal(
        run(sheet("<xsl:for-each select='/|r'><xsl:sort lang='en' select='str:padding(16777217)'/>x</xsl:for-each>")),
        "16 MiB"));
    CHECK(is_refusal(run(sheet(value_of("str:padding(1000000001)"))), "1,000,000,000 bytes"));
}

TEST_CASE("a document gives at most 100 warnings, and a stylesheet 200 errors") {
    int warnings = 0;
    Document::parse_string("<r>" + numbered("<p#:a/>", 500) + "</r>",
                           {.compat = true, .on_warning = [&](const Diagnostic&) { ++warnings; }});
    CHECK(warnings == 100);
    std::size_t errors = 0;
    try {
        Stylesheet::compile_string(sheet(numbered(value_of("$v#"), 500)));
    } catch (const Error& error) {
        errors = error.diagnostics().size();
    }
    CHECK(errors == 200);
}

TEST_CASE("warnings stop at the output limit, and do not fail the run") {
    const std::string text = sheet(repeated(value_of("dyn:evaluate(str:padding(100000, '!'))"), 50) + "done");
    std::vector<std::string> warnings;
    const WarningHandler keep = [&](const Diagnostic& warning) { warnings.push_back(warning.message); };
    CHECK(run(text, {.on_warning = keep}) == "done");
    CHECK(std::exchange(warnings, {}).size() == 50);
    CHECK(run(text, {.limits = {.max_output = 4}, .on_warning = keep}) == "done");
    REQUIRE((!warnings.empty() && warnings.size() <= 11));
    CHECK_THAT(warnings.back(), Catch::Contains("--max-output"));
}

TEST_CASE("open outputs, lists of CDATA elements and collations count as memory") {
    const tree::Workspace files;
    const Resources box({.access = AccessPolicy::sandbox(".")});
    for (const std::string& text : {
             recursing("<xsl:if test='$n &lt; 300'><exsl:document href='a'>" + call_again() +
                       "</exsl:document></xsl:if>"),
             sheet("<exsl:document href='a' cdata-section-elements=\"{str:padding(400000, 'a ')}\"/>"),
             recursing("<xsl:if test='$n &lt; 5000'><xsl:for-each select='/|/r'><xsl:sort lang='en-x-{$n}'/>"
                       "<xsl:if test='@x'>x</xsl:if></xsl:for-each>" +
                       call_again() + "</xsl:if>"),
         }) {
        CAPTURE(text);
        CHECK(is_refusal(run(text, {.limits = {.max_memory = 4 << 20}}, box), "--max-memory"));
    }
}

}  // namespace
}  // namespace lathe::testing
