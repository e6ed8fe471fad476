// Packages: which one is chosen, what it shows, and what overriding changes (XSLT 3.0 §3.5).
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing::packages_test {
namespace {

std::string package(const std::string& version, const std::string& declarations) {
    return "<xsl:package xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' name='urn:a' version='3.0' "
           "expand-text='yes' package-version='" +
           version + "'>" + declarations + "</xsl:package>";
}

Setup offering(const std::vector<std::string>& packages) {
    Setup setup;
    for (const std::string& text : packages)
        setup.files[setup.packages.emplace_back(std::to_string(setup.packages.size()) + ".xsl")] = text;
    return setup;
}

TEST_CASE("the highest version in the range is used") {
    std::vector<std::string> packages;
    for (const std::string version : {"1.9", "1.10", "2.0-beta", "2", "3.0.1"})
        packages.push_back(
            package(version, "<xsl:variable name='v' visibility='final'>" + version + "</xsl:variable>"));
    const auto wanting = [](const std::string& range) {
        return "<xsl:use-package name='urn:a' package-version='" + range + "'/>" + root_rule("{$v}");
    };
    check_results(offering(packages), {{wanting("*"), "3.0.1"},
                                       {wanting("1.*"), "1.10"},
                                       {wanting("2.0.0"), "2"},
                                       {wanting("1.9 to 2.0-gamma"), "2.0-beta"},
                                       {wanting("1.9, 4+"), "1.9"},
                                       {wanting("4+"), "XTSE3000"},
                                       {wanting("1..2"), "XTSE0020"}});
}

TEST_CASE("a package keeps what is private, and calls what overrides it") {
    const std::string library =
        "<xsl:variable name='secret' select='1'/><xsl:mode name='m' visibility='public'/>"
        "<xsl:function name='p:part' visibility='public'>part{$secret}</xsl:function>"
        "<xsl:function name='p:whole' visibility='final'>[{p:part()}]</xsl:function>"
        "<xsl:template match='r' mode='m' priority='9'>library</xsl:template>";
    check_results(
        offering({package("1", library)}),
        {{"<xsl:use-package name='urn:a'/><xsl:template match='/'>{$secret}</xsl:template>", "XPST0008"},
         {"<xsl:use-package name='urn:a'/><xsl:variable name='secret' select='2'/>"
          "<xsl:template match='/'>{p:whole()}{$secret}</xsl:template>",
          "[part1]2"},
         {"<xsl:use-package name='urn:a'><xsl:override><xsl:function name='p:part'>new {xsl:original()}</xsl:function>"
          "</xsl:override></xsl:use-package><xsl:template match='/'>{p:whole()}</xsl:template>",
          "[new part1]"},
         {"<xsl:use-package name='urn:a'><xsl:override><xsl:template match='*' mode='m'>own <xsl:next-match/>"
          "</xsl:template></xsl:override></xsl:use-package>"
          "<xsl:template match='/'><xsl:apply-templates mode='m'/></xsl:template>",
          "own library"},
         {"<xsl:use-package name='urn:a'><xsl:override><xsl:function name='p:whole'/></xsl:override></xsl:use-package>",
          "XTSE3060"},
         {"<xsl:use-package name='urn:a'><xsl:accept component='function' names='p:whole#0' visibility='hidden'/>"
          "</xsl:use-package><xsl:template match='/'>{p:whole()}</xsl:template>",
          "XPST0017"},
         {"<xsl:use-package name='urn:a'/><xsl:function name='p:part'/>", "XTSE3050"}});
}

}  // namespace
}  // namespace lathe::testing::packages_test
