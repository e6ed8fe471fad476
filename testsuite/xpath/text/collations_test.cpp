// Results are those of Functions and Operators 3.1 and UTS #10, and for Saxon's URIs those of Saxon-HE 12.9.
#include "testsuite/xpath/text/outcome.hpp"

namespace lathe::testing {
namespace {

constexpr const char* uca = "let $uca := 'http://www.w3.org/2013/collation/UCA?' return ";

TEST_CASE("each parameter of a UCA collation changes its order, and its keys with it") {
    check_rows(std::string(uca) +
                   "function($a, $b, $query) { let $c := $uca || $query, $k := collation-key($a, $c),"
                   "$l := collation-key($b, $c) return distinct-values((compare($a, $b, $c),"
                   "if ($k lt $l) then -1 else if ($k eq $l) then 0 else 1)) }(",
               {
                   {"'a', 'B', ''", "-1"},
                   {"'a', 'Ä', 'strength=primary'", "0"},
                   {"'a', 'A', 'strength=2'", "0"},
                   {"'a', 'ä', 'strength=2'", "-1"},
                   {"'a', 'A', 'strength=1;strength=3'", "-1"},
                   {"'a', 'A', 'caseFirst=upper'", "1"},
                   {"'ä', 'A', 'strength=1;caseLevel=yes'", "-1"},
                   {"'ä', 'z', 'lang=de'", "-1"},
                   {"'ä', 'z', 'lang=sv'", "1"},
                   {"'côte', 'coté', 'backwards=yes'", "-1"},
                   {"'côte', 'coté', 'backwards=no'", "1"},
                   {"'chap2', 'chap12', 'numeric=yes'", "-1"},
                   {"'a-b', 'ab', 'alternate=shifted'", "0"},
                   {"'a-b', 'ab', 'alternate=shifted;strength=4'", "-1"},
                   {"'a-b', 'ab', 'alternate=shifted;maxVariable=space'", "-1"},
                   {"'a$b', 'ab', 'alternate=shifted;maxVariable=currency'", "0"},
                   {"'a-b', 'ab', 'alternate=blanked;strength=4'", "0"},
                   {"'a_b', 'a-b', 'alternate=shifted;strength=5'", "-1"},
                   {"'a_b', 'a-b', 'alternate=blanked;strength=5'", "1"},
                   {"'a', '1', 'reorder=Latn,digit'", "-1"},
                   {"'α', 'a', 'reorder=digit,Grek,Latn'", "-1"},
                   {"'a\u0301\u0323', 'a\u0323\u0301', 'normalization=yes'", "0"},
               });
}

TEST_CASE("a UCA collation ignores what it lacks, unless it may not fall back") {
    for (const std::string query : {"x=1", "strength=6", "lang=xib", "version=1.0", "reorder=Z", "reorder=Latn,Latn",
                                    "maxVariable=digit", "numeric"}) {
        check_rows(std::string(uca) + "compare('a', 'B', $uca || '" + query, {{"", "-1"}, {";fallback=no", "FOCH0002"}},
                   "')");
    }
    CHECK(outcome("compare('a', 'B', 'http://www.w3.org/2013/collation/UCAX')") == "FOCH0002");
}

TEST_CASE("substrings match by collation units") {
    check_rows(std::string(uca) + "let $loose := $uca || 'alternate=blanked;strength=primary' return ",
               {
                   {"contains('abcd***e---f*--*ghi', 'def', $loose", "true"},
                   {"contains('', '--***', $loose", "true"},
                   {"contains('--', 'a', $loose", "false"},
                   {"starts-with('-abc', 'ÄB', $loose", "true"},
                   {"starts-with('abc', 'bc', $loose", "false"},
                   {"ends-with('abab-', 'AB', $loose", "true"},
                   {"ends-with('abac', 'ab', $loose", "false"},
                   {"substring-before('abc--d-e-fghi', '--d-e-', $loose", "abc--"},
                   {"substring-after('abc--d-e-fghi', '--d-e-', $loose", "-fghi"},
                   {"substring-after('abc', '-', $loose", "abc"},
                   {"substring-after('𝒴éaaabc', 'AAB', $loose", "c"},
                   {"substring-after('Straße 1', 'SS', $loose", "e 1"},
                   {"contains('ß', 's', $loose", "false"},
                   {"contains('dâta', 'da', $uca", "false"},
                   {"contains('da\u0302ta', 'dât', $uca", "true"},
                   {"contains('Data', 'dat', $uca || 'strength=2'", "true"},
                   {"contains('Data', 'dat', $uca || 'strength=1;caseLevel=yes'", "false"},
                   {"contains('a-b', 'ab', $uca || 'alternate=shifted;strength=4'", "false"},
                   {"contains('a\u00ADb', 'ab', $uca", "true"},
                   {"contains('a\u00ADb', 'ab', $uca || 'strength=5'", "false"},
                   {"contains('da\u0302ta', 'dât', $uca || 'strength=5'", "true"},
                   {"contains('chata', 'hat', $uca || 'lang=cs'", "false"},
                   {"substring-after('part 001, 2', 't 1', $uca || 'numeric=yes'", ", 2"},
                   {"contains('part 100', 't 10', $uca || 'numeric=yes'", "false"},
               });
}

TEST_CASE("Saxon's collations order as they do there") {
    check_rows(
        "sort(('b', 'A', 'a', 'B', 'ä', 'a10', 'a9', 'a-b', 'aa', 'ab', 'z', 'a b'), 'http://saxon.sf.net/collation",
        {
            {"", "a A ä a10 a9 aa ab a b a-b b B z"},
            {"?other=1", "a A ä a10 a9 aa ab a b a-b b B z"},
            {"?ignore-case=yes", "A a ä a10 a9 aa ab a b a-b b B z"},
            {"?ignore-modifiers=yes", "A a ä a10 a9 aa a-b ab a b b B z"},
            {"?lang=en;strength=primary", "A a ä a10 a9 aa a-b ab a b b B z"},
            {"?lang=sv&ignore-case=yes", "A a a10 a9 aa ab a b a-b b B z ä"},
            {"?case-order=upper-first", "A a ä a10 a9 aa ab a b a-b B b z"},
            {"?alphanumeric=yes", "a a9 a10 A ä aa ab a b a-b b B z"},
            {"?alphanumeric=codepoint", "A B a a9 a10 a b a-b aa ab b z ä"},
            {"?strength=x", "FOCH0002"},
            {"?class=org.example.Order", "FOCH0002"},
        },
        "')");
}

}  // namespace
}  // namespace lathe::testing
