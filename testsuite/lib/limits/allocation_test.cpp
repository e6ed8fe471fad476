// Every allocation of a job is made to fail in turn. Each failure must be a clean error, leak nothing, and leave the
// objects that outlive the job as good as before.
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>

#include "testsuite/lib/limits/failing_allocator.hpp"
#include "testsuite/lib/limits/texts.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing {
namespace {

using Job = std::function<std::string()>;

// What went wrong, or "". `prepare` makes a job with fresh objects.
std::string fault_with_failure(const std::function<Job()>& prepare, const std::string& expected, long number,
                               bool for_good) {
    const Job job = prepare();
    try {
        std::string result;
        {
            const FailingAllocation failing(number, for_good);
            result = job();
        }
        if (result != expected) return "a wrong result: " + result;
    } catch (const Error& error) {
        if (error.code() != ErrorCode::limit_exceeded || !error.message().starts_with("out of memory"))
            return error.what();
    } catch (const std::bad_alloc&) {
        // With no memory at all, not even an Error can be made.
        if (!for_good) return "std::bad_alloc";
    }
    const std::string again = result_of(job);
    return again == expected ? "" : "afterwards: " + again;
}

void check_every_failure(const std::function<Job()>& prepare, const std::string& expected) {
    REQUIRE(prepare()() == expected);
    for (const bool for_good : {false, true}) {
        long number = 0;
        do {
            const long before = live_allocations();
            const std::string fault = fault_with_failure(prepare, expected, number, for_good);
            const long leaked = live_allocations() - before;
            CAPTURE(number, for_good);
            REQUIRE(fault == "");
            REQUIRE(leaked == 0);
            ++number;
        } while (allocation_has_failed());
        CHECK(number > 10);
    }
}

Resources with_files(std::map<std::string, std::string> files, std::vector<std::string> catalogs = {}) {
    return Resources({.catalogs = std::move(catalogs), .resolver = [files = std::move(files)](const std::string& uri) {
                          return files.contains(uri) ? std::optional(files.at(uri)) : std::nullopt;
                      }});
}

TEST_CASE("parsing survives a failed allocation") {
    const std::string folder =
        std::filesystem::temp_directory_path() / ("lathe-allocation-" + std::to_string(getpid()));
    std::filesystem::create_directory(folder);
    std::ofstream(folder + "/d.dtd") << "<!ENTITY % t 'CDATA'><!ATTLIST r a %t; 'd'><!ENTITY e SYSTEM 'e.xml'>";
    std::ofstream(folder + "/catalog")
        << "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><public publicId='P' uri='d.dtd'/></catalog>";
    const std::string text =
        "<?xml version='1.0' encoding='windows-1252'?><!DOCTYPE r PUBLIC 'P' 'http://example.org/d'>"
        "<r>\x80&e;<include xmlns='http://www.w3.org/2001/XInclude' href='i.xml' "
        "xpointer='xpointer(//b)'><fallback/></include></r>";
    check_every_failure(
        [&] {
            const ParseOptions options{
                .resources = with_files({{folder + "/e.xml", "<e/>"}, {"i.xml", "<a><b/></a>"}}, {folder + "/catalog"}),
                .xml = {.xinclude = true}};
            return [&, options] {
                const auto document = Document::parse_string(text, options);
                return evaluate_xpath("concat(r, r/@a, name(r/*[1]), name(r/*[2]))", document.root()).string();
            };
        },
        "€deb");
    std::filesystem::remove_all(folder);
}

TEST_CASE("compiling and transforming survive a failed allocation") {
    const std::string text = sheet(
        "<r xsl:use-attribute-sets='s'><xsl:for-each select='//a[@n = //a[3]/@n or @n > 297]'><xsl:sort select='@n' "
        "data-type='number' order='descending'/>"
        "<xsl:number format='i '/></xsl:for-each><xsl:variable name='v'><e><xsl:copy-of select='key(\"k\", "
        "7)'/></e></xsl:variable>" +
            value_of("concat(exsl:node-set($v)/e/a/@n, ' ', document('d.xml'), ' ', dyn:evaluate('$g'), ' ', "
                     "format-number(p:f(), '#,##0'))") +
            value_of("concat(' ', count(str:tokenize('a b')), str:replace('aba', 'b', '-'), re:replace('ab', 'b', '', "
                     "'c'))") +
            "<xsl:apply-templates select='//a[position() > 297]'/><xsl:message>m</xsl:message>"
            "<exsl:document href='s' method='html' encoding='iso-8859-2'><html><head/></html></exsl:document></r>",
        "<xsl:include href='i.xsl'/><xsl:key name='k' match='a' use='@n'/><xsl:strip-space elements='*'/><xsl:variable "
        "name='g' select='count(//a)'/>"
        "<xsl:attribute-set name='s'><xsl:attribute name='a'>1</xsl:attribute></xsl:attribute-set>"
        "<func:function name='p:f'><func:result select='sum(//@n)'/></func:function>");
    const Resources resources =
        with_files({{"i.xsl", stylesheet("<xsl:template match='a[last()]'>!</xsl:template>")}, {"d.xml", "<d>d</d>"}});
    const auto source = Document::parse_string("<r>" + numbered("<a n='#'/> ", 300) + "</r>");
    const auto transform = [&](const Stylesheet& compiled) {
        std::map<std::string, std::string> secondary;
        return compiled.transform(source, {.secondary_outputs = &secondary, .on_message = [](std::string_view) {}});
    };
    const std::string expected = "<r a=\"1\">ccc ccxcix iii 7 d 300 44,850 2a-aac!</r>";
    const CompileOptions options{.resources = resources};
    check_every_failure([&] { return [&] { return transform(Stylesheet::compile_string(text, options)); }; }, expected);
    // Code is made on first use, so a failure may fall in the middle of changing a stylesheet that is shared.
    check_every_failure(
        [&] { return [&, compiled = Stylesheet::compile_string(text, options)] { return transform(compiled); }; },
        expected);
}

TEST_CASE("XPath 3.1 survives a failed allocation") {
    const auto source = Document::parse_string("<r>{\"a\": [3, 1, 2]}</r>");
    const XPathOptions options{.version = XPathVersion::v3_1};
    const std::string text =
        "let $m := fold-left(1 to 40, parse-json(r), function($m, $i) { map:put($m, $i, $i * $i) }) return string-join("
        "(sort($m?a?*), $m?40, replace('aba', 'b+', '-'), 99999999999999999999 + 1, name(parse-xml('<e/>')/*), "
        "format-date(xs:date('2001-02-03'), '[D]/[M]'), serialize([1], map { 'method': 'json' })), ' ') "
        "= '1 2 3 1600 a-a 100000000000000000000 e 3/2 [1]'";
    const auto evaluate = [&] { return evaluate_xpath(text, source.root(), options).string(); };
    check_every_failure([&] { return evaluate; }, "true");
    const auto explain = [&] { return explain_xpath(text, options); };
    check_every_failure([&] { return explain; }, explain());
}

TEST_CASE("a failed allocation leaves the old output file or the whole new one") {
    const std::string path = std::filesystem::temp_directory_path() / ("lathe-output-" + std::to_string(getpid()));
    const auto compiled = Stylesheet::compile_string(
        recursing("<xsl:if test='$n &lt; 3000'>" + repeated("x", 30) + call_again() + ".</xsl:if>"));
    const auto source = Document::parse_string("<r/>");
    long number = 0;
    do {
        std::ofstream(path) << "old";
        bool was_written = false;
        try {
            const FailingAllocation failing(number++, false);
            was_written = compiled.transform_to_file(source, path);
        } catch (const Error& error) {
            CHECK(error.code() == ErrorCode::limit_exceeded);
        }
        CHECK(std::filesystem::file_size(path) == (was_written ? 93'000 : 3));
    } while (allocation_has_failed());
    CHECK(number > 3);
    std::filesystem::remove(path);
}

}  // namespace
}  // namespace lathe::testing
