// What Saxon does against XSLT 3.0, and Lathe too unless it is strict.
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing {
namespace {

struct Departure {
    std::string declarations;
    std::string by_recommendation;
    std::string by_saxon;
};

void check_departures(const std::vector<Departure>& cases) {
    const std::string source = "<r><a i='10'><c><b n='2'/></c></a><a i='9'/><b/></r>";
    for (const Departure& each : cases) {
        check_results({.source = source}, {{each.declarations, each.by_recommendation}});
        check_results({.source = source, .strict = false}, {{each.declarations, each.by_saxon}});
    }
}

TEST_CASE("grouping and merge keys stay untyped unless strict (§14.2.2, §15.6.2)") {
    const auto grouped = [](const std::string& how, const std::string& key) {
        return root_rule("<xsl:for-each-group select='//a' " + how + ">{" + key + "};</xsl:for-each-group>");
    };
    check_departures({
        {grouped("group-by='@i'", "current-grouping-key() + 1"), "XPTY0004", "11;10;"},
        {grouped("group-adjacent='@i'", "current-grouping-key() > 9"), "XPTY0004", "true;false;"},
        {grouped("group-by='@i, 1' composite='yes'", "sum(current-grouping-key())"), "FORG0006", "11;10;"},
        {root_rule("<xsl:merge><xsl:merge-source select='//a'><xsl:merge-key select='@i'/></xsl:merge-source>"
                   "<xsl:merge-action>{current-merge-key() instance of xs:string};</xsl:merge-action></xsl:merge>"),
         "true;true;", "false;false;"},
    });
}

TEST_CASE("xsl:try catches the error of a misplaced attribute unless strict (§8.3)") {
    const auto tried = [](const std::string& items, const std::string& errors) {
        return "<xsl:try select=\"" + items + "\" xmlns:err='http://www.w3.org/2005/xqt-errors'><xsl:catch errors='" +
               errors + "'>caught</xsl:catch></xsl:try>";
    };
    check_departures({
        {root_rule("<e>t" + tried("//@n", "err:XTDE0410") + "</e>"), "XTDE0410", "tcaught"},
        {root_rule("<e>" + tried("//c, //@n", "*") + "</e>"), "XTDE0410", "caught"},
        {root_rule("<e>t" + tried("/r/namespace::xml", "*") + "</e>"), "XTDE0410", "tcaught"},
        {root_rule("<xsl:variable name='v'>t" + tried("//@n", "err:XTDE0420") + "</xsl:variable>{$v}"), "XTDE0420",
         "tcaught"},
        {root_rule("<e>t" + tried("//@n", "err:XTDE0420") + "</e>"), "XTDE0410", "XTDE0410"},
        {root_rule("<e>" + tried("//@n, 't'", "*") + "</e>"), "t", "t"},
    });
}

TEST_CASE("a parameter that only its type makes mandatory may go unread unless strict (§2.3.2)") {
    const std::string typed = "<xsl:param name='q' as='xs:string'/>";
    check_departures({
        {typed + root_rule("{if (r) then 'ok' else $q}"), "XTDE0050", "ok"},
        {typed + root_rule("<xsl:try select='$q'><xsl:catch/></xsl:try>"), "XTDE0050", "XTDE0050"},
        {"<xsl:param name='q' required='yes'/>" + root_rule("ok"), "XTDE0050", "XTDE0050"},
    });
}

TEST_CASE("a pattern's parentheses may start with ./ after a slash unless strict (§5.5.2)") {
    const auto matched = [](const std::string& pattern) {
        return root_rule("<xsl:apply-templates select='//b, //@*'/>") + "<xsl:template match='" + pattern +
               "'>+</xsl:template><xsl:template match='*|@*' priority='-1'>-</xsl:template>";
    };
    check_departures({
        {matched("a/(.//b)"), "XTSE0340", "+----"},
        {matched("r/(./b | .//b[@n]/@n)"), "XTSE0340", "-+-+-"},
        {matched("./b"), "XTSE0340", "XTSE0340"},
        {matched("a/./b"), "XTSE0340", "XTSE0340"},
    });
}

}  // namespace
}  // namespace lathe::testing
