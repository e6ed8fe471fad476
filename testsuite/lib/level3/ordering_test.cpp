// Sorting, numbering, grouping and merging in XSLT 3.0.
#include "testsuite/lib/level3/expected_results.hpp"

namespace lathe::testing {
namespace {

TEST_CASE("sort keys compare by their types (§13.1)") {
    const auto sorted = [](const std::string& items, const std::string& keys) {
        return root_rule("<xsl:value-of separator=' '><xsl:perform-sort select=\"" + items + "\">" + keys +
                         "</xsl:perform-sort></xsl:value-of>");
    };
    check_results(
        {},
        {{sorted("10, 9.5, 1e1, number('x'), -1", "<xsl:sort/>"), "NaN -1 9.5 10 10"},
         {sorted("9007199254740993, 9007199254740992", "<xsl:sort/>"), "9007199254740992 9007199254740993"},
         {sorted("10, 9", "<xsl:sort data-type='text'/>"), "10 9"},
         {sorted("1 to 4", "<xsl:sort select='.[. mod 2 = 1]' order='descending'/>"), "3 1 2 4"},
         {sorted("xs:time('09:00:00-05:00'), xs:time('12:00:00Z')", "<xsl:sort/>"), "12:00:00Z 09:00:00-05:00"},
         {sorted("'b', 'A', 'a', 'B'", "<xsl:sort lang='en' case-order='upper-first'/>"), "A a B b"},
         {sorted("'b', 'A', 'a', 'B'", "<xsl:sort collation='http://www.w3.org/2013/collation/UCA?strength=primary'/>"),
          "A a b B"},
         {sorted("1 to 3", "<xsl:sort select='. idiv 2'/><xsl:sort><xsl:sequence select='-position()'/></xsl:sort>"),
          "1 3 2"},
         {sorted("1, 2", "<xsl:sort select='-., .' version='1.0'/>"), "2 1"},
         {sorted("1, 2", "<xsl:sort select='-., .'/>"), "XTTE1020"},
         {sorted("1, 'a'", "<xsl:sort/>"), "XTDE1030"},
         {sorted("'a', 'b'", "<xsl:sort collation='urn:none'/>"), "XTDE1035"},
         {sorted("1", "<xsl:sort order='{1}'/>"), "XTDE0030"},
         {sorted("1", "<xsl:sort/><xsl:sort stable='yes'/>"), "XTSE1017"}});
}

TEST_CASE("xsl:number formats place markers (§12)") {
    const auto number = [](const std::string& attributes) { return root_rule("<xsl:number " + attributes + "/>"); };
    check_results(
        {.source = "<r><s/><s><t/><t id='x'/></s></r>"},
        {{number("value='5, 13, 7' format='A-001(i)'"), "E-013(vii)"},
         {number("value='1, 1, 1, 1' start-at='3 0 0'"), "3.0.0.0"},
         {number("value='1, 22' ordinal='yes' format='w 1'"), "first 22nd"},
         {number("value='12345678901234567890' grouping-separator='--' grouping-size='9'"), "12--345678901--234567890"},
         {number("value='()' format='(1)'"), "()"},
         {number("value='3' format='a1'"), "3"},
         {number("value='-1' version='1.0'"), "NaN"},
         {number("value='-1'"), "XTDE0980"},
         {number("select='//*[@id]' level='multiple' count='*' from='s'"), "2.2"},
         {number("select='//*[@id]' level='any' count='*' from='s'"), "3"},
         {number("select='//*[@id]' level='any' count='u'"), ""},
         {number("select='//t'"), "XTTE1000"},
         {number("value='1' level='any'"), "XTSE0975"}});
}

TEST_CASE("xsl:for-each-group makes its groups (§14)") {
    const auto grouped = [](const std::string& items, const std::string& how,
                            const std::string& body = "{current-group()};") {
        return root_rule("<xsl:for-each-group select=\"" + items + "\" " + how + ">" + body + "</xsl:for-each-group>");
    };
    check_results(
        {},
        {{grouped("1 to 4", "group-by='. mod 2, . idiv 3'"), "1 3 4;1 2 4;"},
         {grouped("1 to 4", "group-by='. mod 2, . idiv 3' composite='yes'", "{current-grouping-key()};"),
          "1 0;0 0;1 1;0 1;"},
         {grouped("0.1, '0.1', xs:float(0.1), number('x'), xs:float('NaN')", "group-by='.'"), "0.1 0.1;0.1;NaN NaN;"},
         {grouped("1, 3, 2, 5", "group-adjacent='. mod 2'"), "1 3;2;5;"},
         {grouped("1 to 5", "group-starting-with='.[. mod 2 = 0]'"), "1;2 3;4 5;"},
         {grouped("1 to 5", "group-ending-with='.[. mod 2 = 0]'"), "1 2;3 4;5;"},
         {grouped("1 to 5", "group-by='. mod 2'", "<xsl:sort select='count(current-group())'/>{position(), .};"),
          "1 2;2 1;"},
         {grouped("/r", "group-by='.'", "{current-grouping-key() instance of xs:string}"), "true"},
         {grouped("1", "group-adjacent='()'"), "XTTE1100"},
         {grouped("1", "group-by='.'", "{function() { current-group() }()}"), "XTDE1061"},
         {grouped("1", "group-ending-with='.'", "{current-grouping-key()}"), "XTDE1071"},
         {grouped("1", ""), "XTSE1080"}});
}

TEST_CASE("xsl:merge goes through sorted inputs in step (§15)") {
    const auto merged = [](const std::string& source, const std::string& key, const std::string& action) {
        return root_rule(
            "<xsl:merge><xsl:merge-source name='a' select='1, 3, 3'><xsl:merge-key/></xsl:merge-source>"
            "<xsl:merge-source name='b' " +
            source + "><xsl:merge-key " + key +
            "/></xsl:merge-source>"
            "<xsl:merge-action>" +
            action + "</xsl:merge-action></xsl:merge>");
    };
    const std::string show =
        "{position()}/{last()} {current-merge-key()}:{current-merge-group('a')}|{current-merge-group('b')};";
    check_results(
        {.files = {{"one.xml", "<r><e>2</e><e>3</e></r>"}}},
        {{merged("for-each-item='3, 2' select='.'", "", show), "1/3 1:1|;2/3 2:|2;3/3 3:3 3|3;"},
         {merged("for-each-source=\"'one.xml'\" select='r/e'", "select='number()'", "{current-merge-group()};"),
          "1;2;3 3 3;"},
         {merged("select='3, 2' sort-before-merge='yes'", "", "{.}"), "123"},
         {merged("select='3, 2'", "", ""), "XTDE2220"},
         {merged("select='2'", "order='descending'", ""), "XTDE2210"},
         {merged("select='string(2)'", "", ""), "XTTE2230"},
         {merged("select='2'", "", "{current-merge-group('c')}"), "XTDE3490"},
         {merged("select='2'", "", "<xsl:call-template name='t'/>") +
              "<xsl:template name='t'>{current-merge-key()}</xsl:template>",
          "XTDE3510"}});
}

}  // namespace
}  // namespace lathe::testing
