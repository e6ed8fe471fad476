// Functions and Operators §17.4 and §17.5, and RFC 7159.
#include <map>
#include <string>

#include "lathe/lathe.hpp"
#include "testsuite/support/catch.hpp"

namespace {

using namespace lathe;
using namespace std::string_literals;

struct Row {
    std::string input;
    std::string expected;
};

// By the adaptive method, or the code of the error.
std::string shown(const std::string& expression, const Limits& limits = {}) try {
    XPathOptions options;
    options.version = XPathVersion::v3_1;
    options.limits = limits;
    return select_xpath(expression, {}, options).serialize({{"method", "adaptive"}, {"item-separator", " "}});
} catch (const Error& error) {
    return error.w3c_code();
}

void check(std::initializer_list<Row> rows, const std::string& before = {}, const std::string& after = {}) {
    for (const Row& row : rows) {
        INFO(row.input);
        CHECK(shown(before + row.input + after) == row.expected);
    }
}

Error failure_of(const std::string& bytes, const ParseOptions& options = {.uri = "a.json"}) {
    try {
        Sequence::parse_json(bytes, options);
    } catch (const Error& error) {
        return error;
    }
    FAIL("it was accepted");
    return {ErrorCode::evaluation, ""};
}

}  // namespace

TEST_CASE("JSON becomes maps, in the order of their keys, and arrays") {
    check({{R"( {"z": 1, "a": [true, false, null, {}], "m": "x"} )",
            R"(map{"z":1.0e0,"a":[true(),false(),(),map{}],"m":"x"})"},
           {"[-0, 1.5E+2, 1e400, 12345678901234567890]", "[-0.0e0,1.5e2,INF,1.2345678901234567e19]"},
           {"null", ""},
           {"\uFEFF[]", "[]"},
           {R"("\u00e9\uD834\uDD1E\/\\")", R"("é𝄞/\")"},
           {R"("\uDEAD\uD834x\b\uFFFF")", "\"\uFFFD\uFFFDx\uFFFD\uFFFD\""},
           {R"({"a\n": {"b\t": "c\r"}})", "map{\"a\n\":map{\"b\t\":\"c\r\"}}"}},
          "parse-json('", "')");
}

TEST_CASE("what is not JSON is refused") {
    for (const char* text : {"",     "[",   "[1,]",  "[,1]",    "[1 2]",     "{a:1}",       R"({"a"})", R"({"a":1,})",
                             "[1}",  "01",  "-",     "1.",      ".5",        "+1",          "1e",       "tru",
                             "True", "1 1", R"("a)", R"("\x")", R"("\u12")", R"("\u+123")", "\"\t\"",   "/**/1"}) {
        INFO(text);
        CHECK(shown("parse-json('"s + text + "')") == "FOJS0001");
    }
}

TEST_CASE("the options for reading JSON") {
    check({{R"('{"a":1,"b":2,"a":3}')", R"(map{"a":1.0e0,"b":2.0e0})"},
           {R"('{"a":1,"b":2,"a":3}', map{'duplicates':'use-last'})", R"(map{"a":3.0e0,"b":2.0e0})"},
           {R"('{"a":{"b":1},"\u0061":3}', map{'duplicates':'reject'})", "FOJS0003"},
           {R"('{"a":{"a":null,"b":null},"b":null}', map{'duplicates':'reject'})",
            R"(map{"a":map{"a":(),"b":()},"b":()})"},
           {"'1', map{'duplicates':'retain'}", "FOJS0005"},
           {"'{a: [01, /* b */ 2,],} // c', map{'liberal':true()}", R"(map{"a":[1.0e0,2.0e0]})"},
           {"'1', map{'liberal':'yes'}", "XPTY0004"},
           {"'\"\\u000a\\u0025\\\\\\udead\\\"\x7F\"', map{'escape':true()}", R"("\n%\\\uDEAD""\u007F")"},
           {R"('"a\u0000\uDEADb"', map{'fallback':function($s){'['||$s||']'}})", R"("a[\u0000][\uDEAD]b")"},
           {"'1', map{'fallback':concat#2}", "XPTY0004"},
           {"'1', map{'escape':true(), 'fallback':string#1}", "FOJS0005"}},
          "parse-json(", ")");
}

TEST_CASE("JSON becomes XML") {
    const std::string map = R"(<map xmlns="http://www.w3.org/2005/xpath-functions">)";
    check(
        {{R"('{"a":[1.0E2,true,null,""],"a":{}}')",
          map +
              R"(<array key="a"><number>1.0E2</number><boolean>true</boolean><null/><string/></array><map key="a"/></map>)"},
         {R"('{"a":1,"a":{"b":[2]},"b":3}', map{'duplicates':'use-first'})",
          map + R"(<number key="a">1</number><number key="b">3</number></map>)"},
         {R"('{"\t":"\\","b":"\u0025"}', map{'escape':true()})",
          map + R"(<string key="\t" escaped-key="true" escaped="true">\\</string><string key="b">%</string></map>)"},
         {R"('{"a":1,"a":2}', map{'duplicates':'reject'})", "FOJS0003"},
         {"'1', map{'duplicates':'use-last'}", "FOJS0005"},
         {"'1', map{'validate':true()}", "FOJS0004"},
         {"()", ""}},
        "json-to-xml(", ")");
}

TEST_CASE("XML becomes JSON") {
    const auto rows = std::to_array<Row>({
        {"<array> <number> +1 </number><!--c--><boolean>1</boolean><null/><array/><map/></array>",
         "[1,true,null,[],{}]"},
        {"<number>1000000</number>", "1.0E6"},
        {"<string key='k' xml:lang='en'>a<!--c-->\\\"/&#10;&#x85;</string>", R"("a\\\"\/\n\u0085")"},
        {R"(<map><string key='\u0061' escaped-key='1' escaped='true'>\n"</string></map>)", R"({"\u0061":"\n\""})"},
        {"<map><map key='a'><null key='b'/></map><null key='b'/></map>", R"({"a":{"b":null},"b":null})"},
        {R"(<map><null key='a'/><null key='\u0061' escaped-key='1'/></map>)", "FOJS0006"},
        {"<map><null/></map>", "FOJS0006"},
        {"<array><null key='a'/></array>", "FOJS0006"},
        {"<array>text</array>", "FOJS0006"},
        {"<string><null/></string>", "FOJS0006"},
        {"<null other=''/>", "FOJS0006"},
        {"<number>INF</number>", "FOJS0006"},
        {"<boolean>yes</boolean>", "FOJS0006"},
        {"<null xmlns=''/>", "FOJS0006"},
        {R"(<string escaped='true'>\u12</string>)", "FOJS0007"},
    });
    XPathOptions options;
    options.version = XPathVersion::v3_1;
    for (const Row& row : rows) {
        INFO(row.input);
        const auto source =
            Document::parse_string("<w xmlns='http://www.w3.org/2005/xpath-functions'>" + row.input + "</w>");
        std::string outcome;
        try {
            outcome = select_xpath("xml-to-json(*/*)", source.root(), options).string();
        } catch (const Error& error) {
            outcome = error.w3c_code();
        }
        CHECK(outcome == row.expected);
    }
}

TEST_CASE("malformed JSON has its place") {
    const Error error = failure_of("{\n  \"é\": tru\n}");
    CHECK(error.w3c_code() == "FOJS0001");
    CHECK(error.location().file == "a.json");
    CHECK(error.location().line == 2);
    CHECK(error.location().column == 8);
    CHECK(error.location().excerpt == "  \"é\": tru");
    CHECK(error.location().width == 3);

    const Error undecoded = failure_of("[\n\"a\xE9\"]");
    CHECK(undecoded.w3c_code() == "FOUT1190");
    CHECK(undecoded.location().line == 2);
    CHECK(undecoded.location().column == 3);
}

TEST_CASE("the encoding of JSON is detected, or given") {
    for (const std::string& bytes : {"\xEF\xBB\xBF\"é\""s, "\xFF\xFE\"\0\xE9\0\"\0"s, "\"\0\xE9\0\"\0"s,
                                     "\0\"\0\xE9\0\""s, "\0\0\0\"\0\0\0\xE9\0\0\0\""s, "\"\0\0\0\xE9\0\0\0\"\0\0\0"s})
        CHECK(Sequence::parse_json(bytes).string() == "é");
    CHECK(Sequence::parse_json("\"\xE9\"", {.encoding = "ISO-8859-1"}).string() == "é");
}

TEST_CASE("json-doc() reads a resource in any Unicode form") {
    const std::map<std::string, std::string> files{
        {"urn:wide", "\0\"\0\xE9\0\""s}, {"urn:control", "\"\x01\xEF\xBF\xBF\""}, {"urn:bad", "[\n1,]"}};
    XPathOptions options;
    options.version = XPathVersion::v3_1;
    options.resources = Resources({.resolver = [&](const std::string& uri) {
        return files.contains(uri) ? std::optional(files.at(uri)) : std::nullopt;
    }});
    const auto failure = [&](const std::string& expression) {
        try {
            return select_xpath(expression, {}, options).string();
        } catch (const Error& error) {
            return error.w3c_code() + " " + error.location().file + ":" + std::to_string(error.location().line);
        }
    };
    CHECK(select_xpath("json-doc('urn:wide')", {}, options).string() == "é");
    CHECK(select_xpath("json-doc('urn:control', map{'escape':true()})", {}, options).string() == R"(\u0001\uFFFF)");
    CHECK(failure("json-doc('urn:bad')") == "FOJS0001 urn:bad:2");
    CHECK(failure("json-doc('urn:absent')") == "FOUT1170 expression:1");
}

TEST_CASE("deep and large JSON is read and written within the limits") {
    const std::size_t depth = Limits().max_element_depth;
    const std::string deep = std::string(depth, '[') + std::string(depth, ']');
    const Sequence parsed = Sequence::parse_json(deep);
    CHECK(parsed.serialize({{"method", "json"}}) == deep);
    CHECK(parsed.serialize({{"method", "adaptive"}}) == deep);
    CHECK(parsed.serialize().empty());
    CHECK(shown("string-length(xml-to-json(json-to-xml('" + deep + "')))") == std::to_string(deep.size()));

    const Error too_deep = failure_of("[" + deep + "]");
    CHECK(too_deep.code() == ErrorCode::limit_exceeded);
    CHECK(too_deep.location().column == depth + 1);
    CHECK(shown("parse-json('[[[]]]')", {.max_element_depth = 2}) == "XPDY0130");

    std::string wide = "[0";
    while (wide.size() < 400'000) wide += ",0";
    CHECK(failure_of(wide + "]", {.limits = {.max_memory = 1'000'000}}).code() == ErrorCode::limit_exceeded);
}
