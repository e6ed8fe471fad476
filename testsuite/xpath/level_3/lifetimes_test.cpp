// What is lazy, what is freed and what is refused, so that no expression of XPath 3.1 escapes the limits.
#include <map>
#include <random>

#include "testsuite/xpath/level_3/evaluation.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::testing {
namespace {

void check_within(const Limits& limits, const Outcomes& table) {
    for (const auto& [expression, expected] : table) {
        CAPTURE(expression);
        CHECK(outcome_of(expression, {}, {.limits = limits}) == expected);
    }
}

constexpr Limits little_memory{.max_memory = 8 << 20};

TEST_CASE("a long range is never made") {
    check_within(
        little_memory,
        {
            {"count(1 to 10000000000), (1 to 10000000000)[last()], (1 to 10000000000)[5000000000]",
             "10000000000 10000000000 5000000000"},
            {"(1 to 10000000000)[. mod 1000 = 0][2], head((1 to 10000000000) ! (. * 2))", "2000 2"},
            {"0 = 1 to 10000000000, 1 to 10000000000 > 9999999999.5, some $i in 1 to 10000000000 satisfies $i = 3",
             "false true true"},
            {"subsequence(1 to 10000000000, 9999999999), count((0, 1 to 10000000000))",
             "9999999999 10000000000 10000000001"},
            {"reverse(1 to 10000000000)", "!XPDY0130"},
            {"array { 1 to 10000000000 }", "!XPDY0130"},
            {"1 to 100000000000000000000", "!XPDY0130"},
        });
}

TEST_CASE("a loop takes memory in proportion to what is live") {
    const std::string garbage = "string-join((1 to 200) ! 'abcdefghij')";
    check_within(
        little_memory,
        {
            {"count((1 to 6000) ! " + garbage + ")", "6000"},
            {"count(reverse((1 to 6000) ! substring(" + garbage + ", 1, 2)))", "6000"},
            {"map:size(fold-left(1 to 40000, map {}, function($m, $i) { map:put($m, $i mod 100, 'v' || $i) }))", "100"},
            {"fold-left(1 to 20000, [], function($a, $i) { array:append($a, string($i)) })(12345)", "12345"},
            {"fold-left(1 to 20000, (), function($s, $i) { $s, 'n' || $i })[12345]", "n12345"},
            {"fold-left(1 to 20000, (), function($s, $i) { 'n' || $i, $s })[1]", "n20000"},
            {"fold-left(1 to 3000, (), function($last, $i) { analyze-string('a' || $i, 'a') })/string()", "a3000"},
        });
}

TEST_CASE("a fold adds to a long sequence without copying it at every turn") {
    // Copying would move 2 TB.
    check_within({.max_time = std::chrono::seconds(60)},
                 {{"fold-left(1 to 500000, (), function($s, $i) { $s, $i })[400000]", "400000"},
                  {"fold-left(1 to 500000, '', function($s, $i) { $s || 'abcdefg' || $i mod 10 }) ! "
                   "(string-length(), substring(., 3999985))",
                   "4000000 abcdefg9abcdefg0"},
                  {"fold-right(1 to 500000, '', function($i as xs:integer, $s as xs:string) { 'abcdefg' || $i || $s }) "
                   "=> substring(1, 16)",
                   "abcdefg1abcdefg2"}});
}

TEST_CASE("a map's type is known without a look at every entry") {
    check_within({.max_time = std::chrono::seconds(60)},
                 {{"map:size(fold-left(1 to 200000, map {}, function($m as map(xs:integer, xs:string), $i) { "
                   "map:put($m, $i, 'v') }))",
                   "200000"}});
    const auto is_typed = [](const std::string& map) { return map + " instance of map(xs:integer, xs:string+)"; };
    check_outcomes({
        {is_typed("map {1: 'a', 2: ('b', 'c')}"), "true"},
        {is_typed("map:put(map {1: 'a'}, 1.5, 'b')"), "false"},
        {is_typed("map:put(map {1: 'a'}, 2, ())"), "false"},
        {is_typed("map:put(map {1: 'a'}, 2, ((1 to 20) ! 'b', 3))"), "false"},
        {is_typed("map:put(map {1: 'a'}, 2, (1 to 20) ! 'b')"), "true"},
        {is_typed("map:put(map {1: 2}, 1, 'a')"), "true"},
        {is_typed("map:remove(map {1: 'a', 'k': 2}, 'k')"), "true"},
        {is_typed("map:remove(map {1: 'a', 'k': 2}, 1)"), "false"},
        {is_typed("map:merge((map {1: 'a'}, map {1: 2}), map {'duplicates': 'combine'})"), "false"},
    });
}

TEST_CASE("long texts are searched and normalized as short ones are") {
    const std::string pieces =
        "let $p := ('a', 'bcdefghij', ' ', 'é', codepoints-to-string((32, 10)), ' k l m n o') "
        "return every $a in $p, $b in $p, $c in $p, $d in $p satisfies ";
    check_outcomes({
        {pieces + "(let $s := $a || $b || $c || $d return normalize-space($s) = string-join(tokenize($s), ' '))",
         "true"},
        {"let $s := string-join((1 to 99) ! (' ' || .)) return ((1 to 100) ! substring-before($s, ' ' || . || ' ') ! "
         "count(tokenize(.)))[position() = (2, 4, 5, 6, 98, 99, 100)]",
         "1 3 4 5 97 0 0"},
    });
}

TEST_CASE("a list that fits need not be converted with what is added to it") {
    const auto joined = [](const std::string& last) {
        return "function($l as xs:double*, $x) as xs:double* { $l, $x }((1, 2), " + last +
               ") ! (. instance of xs:double)";
    };
    check_outcomes({{joined("[3, xs:untypedAtomic('4')]"), "true true true true"}, {joined("'3'"), "!XPTY0004"}});
}

TEST_CASE("what is shared stays shared when it is moved") {
    check_within(little_memory,
                 {{"fold-left(1 to 3000, [0], function($a, $i) { [$a, $a] })?1?2?1 instance of array(*)", "true"}});
}

TEST_CASE("deep values and recursions get an answer or a refusal") {
    const std::string deep = "fold-left(1 to 30000, [1], function($a, $i) { [$a] })";
    check_within(
        {.max_template_depth = 5000},
        {
            {"let $d := " + deep + " return (array:flatten($d), data($d), deep-equal($d, $d), map:find($d, 1))",
             "1 1 true []"},
            {"let $f := function($f) { 1 + $f($f) } return $f($f)", "!XPDY0130"},
            {"fold-left(1 to 6000, abs#1, function($f, $i) { $f(?) })(1)", "!XPDY0130"},
            {std::string(4000, '(') + "1" + std::string(4000, ')'), "!XPDY0130"},
            {std::string(2900, '[') + "1" + std::string(2900, ']') + " => array:flatten()", "1"},
            {"fold-left(1 to 40, 10, function($n, $i) { $n * $n })", "!FOAR0002"},
            {"fold-left(1 to 60, [1], function($a, $i) { array:join(($a, $a)) })", "!XPDY0130"},
        });
}

TEST_CASE("an endless evaluation ends with its time") {
    const std::string doubled = "fold-left(1 to 60, [], function($a, $i) { [$a, $a] })";
    check_within({.max_time = std::chrono::milliseconds(50)},
                 {
                     {"sum(1 to 10000000000)", "!XPDY0130"},
                     {"(1 to 10000000000)[. = 0]", "!XPDY0130"},
                     {"fold-left(1 to 10000000000, 0, function($a, $i) { $a })", "!XPDY0130"},
                     {"let $d := " + doubled + " return deep-equal($d, $d)", "!XPDY0130"},
                     {"array:flatten(" + doubled + ")", "!XPDY0130"},
                 });
    XPathOptions plain{.limits = {.max_time = std::chrono::milliseconds(50)}};
    plain.optimize = false;
    CHECK(outcome_of("0 = 1 to 10000000000", {}, plain) == "!XPDY0130");
}

using xpath::Array;
using xpath::Map;
using Item = xpath::Value;

TEST_CASE("every version of a map agrees with a copy that std::map keeps") {
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the case must be repeatable.
    tree::Arena arena;
    std::vector<Item> versions{Map().value()};
    std::vector<std::map<int, int>> models(1);
    for (int turn = 0; turn < 1500; ++turn) {
        const std::size_t from = random() % 8 == 0 ? random() % versions.size() : versions.size() - 1;
        const int key = static_cast<int>(random() % 300);
        const Map map(versions[from]);
        models.push_back(models[from]);
        const bool removes = random() % 3 == 0;
        versions.push_back((removes ? map.remove(Item::of_integer(key), arena)
                                    : map.put(Item::of_integer(key), Item::of_integer(turn), arena))
                               .value());
        if (removes) {
            models.back().erase(key);
        } else {
            models.back()[key] = turn;
        }
    }
    tree::Arena other;
    xpath::relocate(versions, {arena, nullptr}, other);
    for (std::size_t index = 0; index < versions.size(); ++index) {
        std::map<int, int> found;
        for (const xpath::MapEntry& entry : Map(versions[index]).entries())
            found[static_cast<int>(entry.key.integer())] =
                static_cast<int>(Map(versions[index]).find(entry.key).integer());
        REQUIRE(found == models[index]);
        REQUIRE(Map(versions[index]).size() == found.size());
    }
}

TEST_CASE("arrays that are cut and joined agree with std::vector") {
    std::mt19937 random(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the case must be repeatable.
    tree::Arena arena;
    Array array;
    std::vector<std::int64_t> model;
    for (int turn = 0; turn < 1500; ++turn) {
        const std::size_t cut = random() % (model.size() + 1);
        const std::size_t rest = std::min<std::size_t>(cut + random() % 4, model.size());
        const std::vector<Item> added(random() % 40 == 0 ? 50 : random() % 3, Item::of_integer(turn));
        array = array.slice(0, cut, arena)
                    .join(Array::of(added, arena), arena)
                    .join(array.slice(rest, array.size(), arena), arena);
        const auto at = [&](std::size_t index) { return model.begin() + static_cast<std::ptrdiff_t>(index); };
        model.insert(model.erase(at(cut), at(rest)), added.size(), turn);
        REQUIRE(array.size() == model.size());
        if (cut < model.size()) REQUIRE(array[cut].integer() == model[cut]);
    }
    CHECK(std::ranges::equal(array.members(), model, {}, &Item::integer));
}

}  // namespace
}  // namespace lathe::testing
