// Random expressions of XPath 3.1, in loops long enough to build the indexes and caches.
#include "testsuite/support/random_text.hpp"
#include "testsuite/xpath/level_3/evaluation.hpp"

namespace lathe::testing {
namespace {

// Within the loop, $x is a node, $i an integer, $s a string, $set a node-set, $list nodes out of order and $any
// anything.
constexpr std::string_view typed_grammar = R"text(
name = a ; a ; b ; * ; *:a ; element(b) ; element() ; node()
field = @k ; @k ; @id ; @ref ; attribute(k) ; @absent ; text()[1]
relation = = ; = ; != ; < ; >=
by_value = eq ; eq ; ne ; lt ; ge
operator = + ; - ; * ; + ; idiv ; mod ; div

integer = 1 ; 2 ; 3 ; $i ; $i ; position() ; last() ; count(%near) ; string-length(%string) ; (%integer + %integer) ; (%integer mod 3) ; 9223372036854775807
number = %integer ; %integer ; 2.5 ; 2.0 ; 1e0 ; number(@n) ; xs:float(2) ; (%number %operator (1 + abs(%number))) ; -(%number) ; sum(%integers) ; round(%number)
string = 'x' ; 'y' ; '' ; $s ; string(%field) ; name() ; ($x/string(@k)) ; concat(%field, %number) ; (%string || %string) ; upper-case(%field) ; substring(%string, %integer)
text = %field ; %field ; %string ; %string ; $x/%field ; data(%field) ; xs:untypedAtomic(%string) ; xs:anyURI(%string)
integers = (1 to 3) ; (1 to %integer mod 5) ; (%integer, %integer) ; () ; (%near ! position()) ; (for $j in %integers return $j * $i) ; (%integers)[. > 1] ; (%integers)[%place]

near = . ; .. ; $x ; %field ; *[position() le 2] ; ancestor::%name[%position] ; (%near | %near) ; (%near except %near) ; (%near, %near) ; (%near)[%position]
place = 1 ; 2 ; last() ; $i ; 2.0 ; 1.5 ; position() lt 3 ; position() = last() - 1 ; position() = (1, 3) ; position() ne 1 ; position() > 1 and position() le $i
position = 1 ; %place ; %place ; %integer ; %number ; position() %by_value %integer ; $any[. instance of xs:integer][1]
condition = %field ; %text %relation %text ; %text %by_value %text ; %field = $x/%field ; %field = $s ; %number %relation %number ; %number %by_value %number
condition = exists(%near) ; empty(%near) ; count(%near) %by_value %integer ; not(%condition) ; (%condition and %condition) ; (%condition or %condition) ; . is $x ; . << $x
condition = %integers %relation %integer ; %number = (2 to %integer mod 9) ; (1 to %integer mod 4) %relation %integers ; %text castable as xs:integer ; $any instance of node()*
condition = (some $y in %near satisfies $y/@k = %text) ; (every $j in %integers satisfies $j lt %integer) ; contains(%field, %string) ; (if (%condition) then %near else %string)
predicate = [%condition] ; [%condition] ; [%position] ; [%field = $x/%field] ; [@k eq $s] ; [%condition][%position]

far = $set%predicate ; $set%predicate ; $list%predicate ; //%name%predicate ; ../%name%predicate ; preceding-sibling::%name%predicate ; following::%name%predicate
far = $list/%field ; $set/(%near) ; (%far intersect $set) ; (%far)[%position] ; reverse(%far)[%place] ; (let $v := %far return $v%predicate) ; (for $y in subsequence($list, 1, 3) return $y/../*[@k = $y/@k])
item = %number ; %string ; (%condition) ; (%far)[1] ; map {'k': %value} ; [%value, %integers] ; count(%far) ; sum($set/string-length(@k))
value = %item ; %item ; %far ; %integers ; (%value, %value) ; (%value)[%place] ; (%far ! %string) ; (%far/%string) ; head(%value) ; tail(%value) ; distinct-values(%far/@k)
value = (if (%condition) then %value else %value) ; (let $any := %value return ($any, %condition)) ; map {'a': %value, 2: %item}?* ; array { %value }?* ; string-join(%far/@id, '+')
value = for-each(%integers, function($j) { $j + $i, $s, count($set[@k = $s]) }) ; fold-left(%near, (), function($all, $n) { $n/@id, $all }) ; sort(%far, (), function($n) { string($n/@k) })
value = (%near ! name#0) ! .() ; concat($s, ?)(%integer) ; function($n as node()*) as xs:integer { count($n) }(%far) ; (%value) treat as item()* ; filter(%far, function($n) { $n/@k = $s })

# The idioms that must not be quadratic. $names and $amounts are long sequences of atomic values.
common = a ; * ; *
order = lt ; le ; gt ; ge ; < ; <= ; > ; >=
equals = = ; = ; eq
sought = $s ; $any ; $x/@k ; $x/@ref ; ($x/@ref, $x/@id) ; data($x/@k)
amount = $i ; $x/@f ; xs:decimal($x/@f) ; number($x/@n) ; $i div 2 ; $any
day = (xs:date('2026-01-01') + xs:dayTimeDuration('P1D') * count(*))
probe = @k %equals %sought ; @id %equals %sought ; tokenize(@k) = %sought ; @f %order %amount ; @f = %amount ; @id %order %sought
probe = xs:decimal(@f) %order %amount ; count(*) %equals %amount ; %day %order $x/%day ; %day eq $x/%day ; .. is $x ; . << $x ; $x << .
probe = contains-token(@k, $s) ; ends-with(@id, string($i)) ; *[@k %equals %sought] ; (%probe and %probe) ; (%probe or %probe) ; . is $x
scope = $set ; $list ; $unknown ; //%common ; //%common ; preceding::%common ; following-sibling::%common
searched = %scope[%probe] ; %scope[%probe] ; %scope[%probe][%place] ; %scope[%probe][%probe] ; %scope[position() = (2 to $i + 3)]
part = preceding::%common ; following::%common ; $set[position() le $at] ; subsequence($set, $at)
addend = @f ; xs:decimal(@f) ; count(*) ; (@f * 2) ; @n ; @absent ; (if (@k = 'x') then 1 else 0.5e0)
planned = %searched ; %searched ; count(%searched) ; sum(%part/%addend) ; sum(%part/%addend) ; max(%part/%addend) ; count(%part/*)
planned = sum(for $y in %part return $y/%addend) ; sum($amounts[position() le $at]) ; sum(subsequence($amounts, $at)) ; min(%part/@f)
planned = (some $y in %scope satisfies $y/@id %equals @ref) ; (every $y in %scope satisfies not($y/@k %equals %sought))
planned = (for $y in %scope return if ($y/@id %equals @ref) then ($y, .) else ()) ; (%scope ! (if (%probe) then string(@id) else ()))
planned = $names = %sought ; $amounts = %amount ; index-of($names, $s) ; index-of($amounts, $i) ; index-of($set/@k, $s) ; $names[. %equals %sought]
planned = (some $n in $names satisfies $n eq $s) ; count(%part intersect %part) ; count(distinct-values($set[%probe]/@k))
anything = @k ; 2 ; $s ; $x ; (1, 'a') ; ()
)text";

// Gives the share of the cases that could be compared.
double check_random_expressions(std::string_view form, std::uint32_t cases, std::size_t least_elements) {
    RandomText random(typed_grammar);
    std::vector<Document> documents;
    for (std::uint32_t index = 0; index < 5; ++index) {
        random.seed(index);
        documents.push_back(Document::parse_string(random.document(least_elements + std::size_t{25} * index)));
    }
    // A single seed is a case to debug, and counts as enough.
    double tried = 2;
    double compared = 2;
    for (const std::uint32_t seed : seeds(cases)) {
        random.seed(seed);
        const std::string expression = random.expand(form);
        CAPTURE(seed, expression);
        const Node root = documents[seed % documents.size()].root();
        const std::string plain = outcome_of(expression, root, {.optimize = false});
        const std::string optimized = outcome_of(expression, root);
        REQUIRE(plain != "!XPST0003");
        ++tried;
        // §2.3.4: what is not evaluated need not fail.
        if (plain.starts_with('!')) continue;
        ++compared;
        CHECK(optimized == plain);
    }
    return compared / tried;
}

TEST_CASE("an expression of XPath 3.1 has the same value with the optimiser on and off") {
    const std::string_view form =
        "let $set := //%name, $list := reverse(//b) return for $x in (//*)[position() mod 17 = 1] return "
        "let $i := count($x/preceding-sibling::*) mod 4, $s := string($x/@k) return $x ! (let $any := %anything "
        "return (%value, '|'))";
    CHECK(check_random_expressions(form, 1500, 60) >= 0.66);
}

TEST_CASE("a search or a total of XPath 3.1 has the same value with the optimiser on and off") {
    const std::string_view form =
        "let $set := //%common, $list := reverse($set), $unknown := [$set](1), $names := $set/string(@k), "
        "$amounts := $set/(count(*), xs:decimal(@f)) return for $x in (//*)[position() mod 6 = 2] return "
        "let $at := count($x/preceding::*), $i := $at mod 4, $s := string($x/@k) return $x ! (let $any := "
        "[%anything](1) return (%planned, '|'))";
    CHECK(check_random_expressions(form, 700, 110) >= 0.5);
}

}  // namespace
}  // namespace lathe::testing
