// Both syntaxes of regular expressions, and the limits on compiling and matching them.
#include "xpath/text/regex.hpp"

#include <thread>

#include "lathe/error.hpp"
#include "testsuite/support/catch.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/text/regex_cache.hpp"

namespace lathe::xpath {
namespace {

struct Row {
    std::string pattern;
    std::string flags;
    std::string text;
    std::string expected;  // The text with each match in <>, and in it each group after a colon.
};

Regex compiled(RegexDialect dialect, const std::string& pattern, const std::string& flags = "") {
    RegexOptions options = parse_xpath_regex_flags(flags).value_or(RegexOptions{});
    options.dialect = dialect;
    return {pattern, options};
}

std::string marked(const Regex& regex, std::string_view text) {
    RegexWorkspace workspace;
    RegexSearch search(regex, text, workspace);
    std::string result;
    std::size_t done = 0;
    while (search.next_match()) {
        const auto whole = search.span(0).value_or(RegexSearch::Span{});
        result.append(text.substr(done, whole.begin - done)).append("<").append(search.group(0));
        for (std::size_t group = 1; group <= search.group_count(); ++group)
            result.append(":").append(search.group(group));
        result += '>';
        done = whole.end;
    }
    return result.append(text.substr(done));
}

void check_rows(RegexDialect dialect, const std::vector<Row>& rows) {
    for (const Row& row : rows) {
        CAPTURE(row.pattern, row.flags, row.text);
        CHECK(marked(compiled(dialect, row.pattern, row.flags), row.text) == row.expected);
    }
}

void check_invalid(RegexDialect dialect, const std::vector<std::string>& patterns) {
    for (const std::string& pattern : patterns) {
        CAPTURE(pattern);
        CHECK_THROWS_WITH(compiled(dialect, pattern), Catch::Contains("is not a regular expression"));
    }
}

std::string repeated(std::string_view text, std::size_t count) {
    std::string result;
    while (count-- > 0) result += text;
    return result;
}

TEST_CASE("JavaScript's regular expressions match what they do in node 20") {
    check_rows(RegexDialect::javascript, {
                                             {R"([!-\/:-@\[-`{-~])", "", R"(a\b]^)", R"(a<\>b<]><^>)"},
                                             {R"([\[-\]])", "", R"(-\)", R"(-<\>)"},
                                             {R"([\d-x]+)", "", "1-xa", "<1-x>a"},
                                             {R"((?<first_name>\w)\k<first_name>)", "", "abb", "a<bb:b>"},
                                             {R"(\k<a>)", "", "k<a>", "<k<a>>"},
                                             {"ß", "i", "ss ß ẞ", "ss <ß> ẞ"},
                                             {"[a-z]", "i", "K\u212Aſ", "<K>\u212Aſ"},
                                             {"σ", "i", "Σς", "<Σ><ς>"},
                                             {R"((a)\1)", "i", "aA", "<aA:a>"},
                                             {"(?:(a)|b)+", "", "ab", "<ab:>"},
                                             {"(z)((a+)?(b+)?(c))*", "", "zaacbbbcac", "<zaacbbbcac:z:ac:a::c>"},
                                             {R"((?:(a)|b)+\1c)", "", "abc", "<abc:>"},
                                             {R"(\1(a))", "", "a", "<a:a>"},
                                             {"(a*)*b", "", "aab", "<aab:aa>"},
                                             {"(a*)+b", "", "aab b", "<aab:aa> <b:>"},
                                             {"(?:|a)*b?", "", "aa", "<aa><>"},
                                             {R"(\101\8\cJ\x41\u0041\xg\A\c)", "", "A8\nAAxgA\\c", "<A8\nAAxgA\\c>"},
                                             {R"(\uD834\uDD1E)", "", "𝄞", "<𝄞>"},
                                             {"a{,2}}]", "", "a{,2}}]", "<a{,2}}]>"},
                                             {"(?<=(a{1,3}|bc))x", "", "aax bcx x", "aa<x:aa> bc<x:bc> x"},
                                             {R"((?<=\w{0,2}))", "", "Aé", "<>A<>é<>"},
                                             {"(?<!a|bc)x", "", "ax bcx cx", "ax bcx c<x>"},
                                             {"(?=(a+))a", "", "aa", "<a:aa><a:a>"},
                                             {"^|$", "m", "a\r\nb", "<>a<>\r<>\n<>b<>"},
                                             {"a$", "", "a\n", "a\n"},
                                             {R"(\s+)", "", "\u00A0\uFEFF\u0085", "<\u00A0\uFEFF>\u0085"},
                                             {R"(\p{Script=Greek}\P{L})", "", "a1α1", "a1<α1>"},
                                             {"a*", "", "baé", "<>b<a><>é<>"},
                                         });
    check_invalid(RegexDialect::javascript,
                  {"(", ")", "[a", "a**", "a++", "^*", "{1}", "a{2,1}", "[b-a]", "\\", "(?i)a", "(?>a)", "(?<1>a)",
                   "(?<a>.)(?<a>.)", R"((?<a>.)\k<b>)", R"((?<a>.)\k)", "(?<=a)*", R"(\p{Unheard})"});
}

TEST_CASE("XPath's regular expressions follow Functions and Operators §5.6") {
    check_rows(RegexDialect::xpath, {
                                        {".", "", "a\r\n\u2028", "<a>\r\n<\u2028>"},
                                        {".+", "s", "a\r\n", "<a\r\n>"},
                                        {"a$", "", "a\n", "a\n"},
                                        {"^", "m", "a\rb\nc\n", "<>a\rb\n<>c\n"},
                                        {"$", "m", "a\nb", "a<>\nb<>"},
                                        {"^*a$?", "", "ba", "b<a>"},
                                        {"a+?", "", "aa", "<a><a>"},
                                        {"a{2,}?", "", "aaaaa", "<aa><aa>a"},
                                        {"[A-Z]", "i", "z\u212A", "<z><\u212A>"},
                                        {"[A-Z-[IO]]", "i", "aIoB", "<a>Io<B>"},
                                        {"[^Q]", "i", "qQr", "qQ<r>"},
                                        {R"(\p{Lu})", "i", "aA", "a<A>"},
                                        {R"(([md])[aeiou]\1)", "i", "Mum DUD", "<Mum:M> <DUD:D>"},
                                        {R"(hello\ sworld [ ])", "x", "hello world ", "<hello world >"},
                                        {"B. O", "iqx", "b. o bx o", "<b. o> bx o"},
                                        {R"((a)?b\1)", "", "b", "<b:>"},
                                        {R"((a)\11)", "", "aa1", "<aa1:a>"},
                                        {"(?:(a)|b)+", "", "ab", "<ab:a>"},
                                        {R"(\i\c*)", "", "1:é-·!", "1<:é-·>!"},
                                        {R"(\w+)", "", "é$_1", "<é$>_<1>"},
                                        {R"(\d\s)", "", "٣ 1\u00A0", "<٣ >1\u00A0"},
                                        {R"([\p{L}-[a-y-[c]]])", "", "acz漢1", "a<c><z><漢>1"},
                                        {R"([^\W\d])", "", "a1!", "<a>1!"},
                                        {R"(\p{IsLatin-1Supplement}\p{IsGreek})", "", "aαéα", "aα<éα>"},
                                        {"[-a][a-][a-[a]]?", "", "--", "<-->"},
                                        {"a{2147483647}|b{1,100000}", "", "abb", "a<bb>"},
                                    });
    check_invalid(RegexDialect::xpath, {"(",         ")",
                                        "[]",        "[^]",
                                        "[a",        "[[]",
                                        "]",         "{",
                                        "}",         "a{,2}",
                                        "a{2,1}",    "a**",
                                        "a*+",       "(?=a)",
                                        "(?i)a",     "[b-a]",
                                        "[+--]",     "\\",
                                        R"(\b)",     R"(\0)",
                                        R"(\1)",     R"((a\1))",
                                        R"(\x41)",   R"((a)[\1])",
                                        R"(\pL)",    R"(\/)",
                                        "[a-[b]c]",  R"([a-\d])",
                                        R"(\p{lu})", R"(\p{Greek})",
                                        R"(\p{Is})", R"(\p{IsBadBlockName})"});
    CHECK_FALSE(parse_xpath_regex_flags("g"));
    CHECK_FALSE(parse_xpath_regex_flags("i "));
    CHECK(parse_xpath_regex_flags("ss") == RegexOptions{.dot_matches_all = true});
}

TEST_CASE("a group knows its parent, and whether it took part") {
    const Regex regex("A(BC(?:D(E(F?))))|(G)", {});
    CHECK(std::vector{regex.parent_group(1), regex.parent_group(2), regex.parent_group(3), regex.parent_group(4)} ==
          std::vector<std::size_t>{0, 1, 2, 0});
    RegexWorkspace workspace;
    RegexSearch outer(regex, "G ABCDE", workspace);
    RegexSearch inner(regex, "ABCDE G", workspace);
    REQUIRE(outer.next_match());
    REQUIRE(inner.next_match());
    CHECK((outer.span(4) && !outer.span(3) && inner.span(3) && !inner.span(4)));
    CHECK_FALSE(regex.matches_empty_text());
    CHECK(Regex("^a*$", {}).matches_empty_text());
}

TEST_CASE("a regular expression that is too large or deep is refused") {
    for (const RegexDialect dialect : {RegexDialect::javascript, RegexDialect::xpath}) {
        CHECK_THROWS_WITH(compiled(dialect, std::string(1'000'001, 'a')), Catch::Contains("1,000,000 bytes"));
        CHECK_THROWS_WITH(compiled(dialect, repeated("(", 201) + repeated(")", 201)), Catch::Contains("limit of 200"));
        CHECK_THROWS_WITH(compiled(dialect, "((a|b){999}){999}"), Catch::Contains("when compiled"));
        CHECK_THROWS_WITH(compiled(dialect, '[' + repeated("\\p{L}", 10'000) + ']'), Catch::Contains("when compiled"));
        CHECK_THROWS_WITH(marked(compiled(dialect, "a{70000}"), std::string(70'000, 'a')), Catch::Contains("65,535"));
        CHECK(marked(compiled(dialect, repeated("(?:b|", 200) + 'a' + repeated(")+", 200)), "a") == "<a>");
        CHECK(marked(compiled(dialect, "(?:ab){1,3000}"), "abab") == "<abab>");
    }
}

TEST_CASE("a list of many thousands of words is a regular expression like any other") {
    std::string words;
    for (int number = 0; number < 20'000; ++number) words += "é" + std::to_string(number) + ";|";
    CHECK(marked(Regex('(' + words + "(𝄞))x?", {}), "ä é19999;x é20000; 𝄞") == "ä <é19999;x:é19999;:> é20000; <𝄞:𝄞:𝄞>");
    CHECK(marked(Regex(words, {}), "äé1;") == "<>ä<é1;><>");
}

TEST_CASE("every way of making a search slow can be interrupted") {
    const std::string text = std::string(100'000, 'a') + "-0";
    for (const std::string& pattern : std::vector<std::string>{
             "(?=[a-z]*)[a-z]0", "(?:(?![a-z]*0)a)*0", "(a+)+0", "a*?a*?0", R"((a*)\1\1[01])", "a{60000}[01]",
             repeated("[ab]", 1000) + "[01]", repeated("(?:a|a)", 40) + "[01]", repeated("a?", 40) + "a{40}[01]",
             repeated("a[01]|", 1000) + "aa0", "(?<=a{1,900}b)a", "(?:a|b){9000}[01]"}) {
        CAPTURE(pattern.substr(0, 40));
        const Regex regex = compiled(RegexDialect::javascript, pattern);
        int questions = 0;
        const auto count = [&] { return ++questions > 20; };
        const tree::FunctionRef<bool()> is_cancelled(count);
        const Limits limits;
        const tree::Budget budget(limits, tree::Budget::Job::running, &is_cancelled);
        CHECK_THROWS_AS(marked(regex, text), tree::Exhausted);
    }
}

TEST_CASE("memory for backtracking and for compiled patterns is counted, and given back") {
    const Limits limits{.max_memory = 10 << 20};
    const tree::Budget budget(limits, tree::Budget::Job::running);
    RegexCache cache;
    const auto matches = [&](const std::string& pattern, const std::string& text) {
        const Regex regex = cache.get(pattern, {});
        return RegexSearch(regex, text, cache.workspace()).next_match();
    };
    CHECK_THROWS_AS(matches("^(a|b)*$", std::string(1'000'000, 'a')), tree::Exhausted);
    for (int number = 0; number < 8; ++number)
        CHECK(matches("^(a|" + std::to_string(number) + ")*$", std::string(5000, 'a')));
    const std::string large = repeated("(a|b)", 200);
    for (int number = 0; number < 500; ++number) CHECK_FALSE(matches(large + std::to_string(number), "a"));
    std::vector<Regex> kept;
    const auto keep_many = [&] {
        for (int number = 0; number < 5000; ++number) kept.emplace_back(large, RegexOptions{});
    };
    CHECK_THROWS_AS(keep_many(), tree::Exhausted);
}

TEST_CASE("threads share a compiled regular expression") {
    const Regex regex(R"((\w)+)", {});
    std::vector<std::string> results(4);
    {
        std::vector<std::jthread> threads;
        threads.reserve(results.size());
        for (std::string& result : results)
            threads.emplace_back([&] { result = marked(regex, repeated("ab ", 1000)); });
    }
    for (const std::string& result : results) CHECK(result == repeated("<ab:b> ", 1000));
}

}  // namespace
}  // namespace lathe::xpath
