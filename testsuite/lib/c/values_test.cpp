// Values, expressions and extension functions of the C interface, and how long values last.
#include <pthread.h>

#include <cmath>
#include <tuple>
#include <vector>

#include "testsuite/lib/c/owned.hpp"
#include "testsuite/support/catch.hpp"
#include "testsuite/tree/load/workspace.hpp"

namespace lathe::testing::c {
namespace {

constexpr lathe_options level_3{.flags = LATHE_LEVEL_3};

template <class Result>
Result read(lathe_error* (*function)(const lathe_value*, Result*), const Owned<lathe_value>& value) {
    Result result{};
    succeed(function(value.get(), &result));
    return result;
}

TEST_CASE("a value tells the kind and type of its first item") {
    const auto document = parse(text("<r/>"));
    for (const auto& [expression, kind, type] : std::vector<std::tuple<const char*, int, std::string>>{
             {"()", LATHE_KIND_EMPTY, "empty-sequence()"},
             {"r, 1", LATHE_KIND_NODE, "element()"},
             {"xs:date('2026-01-01')", LATHE_KIND_STRING, "xs:date"},
             {"xs:unsignedByte(1)", LATHE_KIND_NUMBER, "xs:unsignedByte"},
             {"true()", LATHE_KIND_BOOLEAN, "xs:boolean"},
             {"map{}", LATHE_KIND_MAP, "map(*)"},
             {"[]", LATHE_KIND_ARRAY, "array(*)"},
             {"abs#1", LATHE_KIND_FUNCTION, "function(*)"}}) {
        const auto value = evaluate(expression, document.get(), level_3);
        CHECK(read(lathe_value_kind, value) == kind);
        CHECK(bytes_from(lathe_value_type, value.get()) == type);
    }
}

TEST_CASE("a value is converted by the level that gave it") {
    const auto document = parse(text("<r><a>1e3</a><a>2</a></r>"));
    CHECK(string_of(evaluate("number(1000000)", document.get())) == "1000000");
    CHECK(string_of(evaluate("number(1000000)", document.get(), level_3)) == "1.0E6");
    CHECK(std::isnan(read(lathe_value_number, evaluate("//a", document.get()))));
    CHECK(read(lathe_value_number, evaluate("//a", document.get(), level_3)) == 1000);
    CHECK(read(lathe_value_number, evaluate("true()", document.get())) == 1);

    const auto none = evaluate("//b", document.get());
    CHECK(string_of(none).empty());
    CHECK(std::isnan(read(lathe_value_number, none)));
    CHECK(read(lathe_value_boolean, none) == 0);

    const auto both = evaluate("//a", document.get());
    CHECK(lathe_value_count(both.get()) == 2);
    CHECK(read(lathe_value_boolean, both) == 1);
    CHECK(bytes_from(lathe_value_serialize, item(both.get(), 1).get(), nullptr) == "<a>2</a>");
    CHECK(code_of([] { string_of(evaluate("map{}", nullptr, level_3)); }) == LATHE_ERROR_INVALID_ARGUMENT);
}

TEST_CASE("an expression has namespaces, variables, a base and messages") {
    const lathe_parameter variables[] = {{"f:id", "b"}, {}};
    const auto document = parse(text("<r xmlns='urn:f'><a id='a'>1</a><a id='b'>2</a></r>"));
    CHECK(string_of(evaluate("//f:a[@id = $f:id]", document.get(),
                             {.parameters = variables, .namespaces = namespaces})) == "2");

    const tree::Workspace folder;
    folder.add("in/d.xml", "<d>d</d>");
    std::string said;
    const auto hear = [](void* to, const char* message) -> lathe_error* {
        *static_cast<std::string*>(to) += message;
        return nullptr;
    };
    evaluate("trace(string(doc('d.xml')), 'label')", nullptr,
             {.flags = LATHE_LEVEL_3, .base_uri = "in/e.xpath", .on_message = hear, .user_data = &said});
    CHECK(said.starts_with("label"));
    const auto error = error_of([] { evaluate("1 idiv 0", nullptr, level_3); });
    CHECK(std::string(lathe_error_w3c_code(error.get())) == "FOAR0001");
}

// The sanitizers see to the freed memory that a failure here would read.
TEST_CASE("a value outlives the handles that it came from") {
    const auto element = [](const char* markup) { return evaluate("*", parse(text(markup)).get()); };
    Owned<lathe_value> both;
    {
        const auto first = element("<a>1</a>");
        const auto second = evaluate("parse-xml('<b>2</b>')/*", nullptr, level_3);
        const lathe_value* const parts[] = {first.get(), second.get()};
        both = made<lathe_value>(lathe_value_new_sequence, parts, 2);
    }
    const lathe_parameter variables[] = {{"v", nullptr, both.get()}, {}};
    const auto texts = evaluate("$v/text() | text()", element("<c>3</c>").get(), {.parameters = variables});
    both.reset();
    double sum = 0;
    for (std::size_t index = 0; index < 3; ++index) sum += read(lathe_value_number, item(texts.get(), index));
    CHECK(sum == 6);

    lathe_input source = text("<r>text</r>");
    lathe_options options{.flags = static_cast<std::uint32_t>(GENERATE(0, int{LATHE_RAW_RESULT}))};
    const auto result = made<lathe_value>(lathe_transform_to_value,
                                          compile(text(stylesheet("3.0", at_root("<xsl:sequence select='r'/>")))).get(),
                                          sized(source), sized(options));
    CHECK(bytes_from(lathe_value_serialize, result.get(), nullptr) == "<r>text</r>");
}

TEST_CASE("a long chain of values is freed without recursion") {
    lathe_options options = level_3;
    const auto next = made<lathe_xpath>(lathe_xpath_compile, ". + 1", sized(options));
    auto value = made<lathe_value>(lathe_value_new_number, 0);
    for (int count = 0; count < 5'000; ++count)
        value = made<lathe_value>(lathe_xpath_evaluate, next.get(), value.get(), nullptr);
    CHECK(read(lathe_value_number, value) == 5'000);

    pthread_attr_t small_stack;
    pthread_attr_init(&small_stack);
    pthread_attr_setstacksize(&small_stack, 128 << 10);
    const auto free_value = [](void* last) -> void* {
        lathe_value_free(static_cast<lathe_value*>(last));
        return nullptr;
    };
    pthread_t thread{};
    REQUIRE(pthread_create(&thread, &small_stack, free_value, value.release()) == 0);
    pthread_join(thread, nullptr);
    pthread_attr_destroy(&small_stack);
}

TEST_CASE("a function takes and gives nodes, its own too") {
    const std::string body =
        "<xsl:variable name='v'><t>t</t></xsl:variable>" +
        value_of("concat(count(f:same(r/a) | r/a), f:same($v), f:parse('&lt;n>n&lt;/n>')/self::n)");
    CHECK(transform(stylesheet(GENERATE("1.0", "3.0"), at_root(body)), text("<r><a/><a/></r>"),
                    {.functions = functions}) == "2tn");
    const auto own =
        evaluate("f:parse('<n>n</n>')", parse(text("<r/>")).get(), {.functions = functions, .namespaces = namespaces});
    CHECK(bytes_from(lathe_value_serialize, own.get(), nullptr) == "<n>n</n>");
}

TEST_CASE("a function has its data, its caller's level, and any number of arguments") {
    const auto join = [](const lathe_call* call, lathe_value** result) {
        std::string joined = static_cast<const char*>(call->user_data);
        for (std::uint32_t index = 0; index < call->count; ++index)
            joined += static_cast<const char*>(call->data) + bytes_from(lathe_value_string, call->arguments[index]);
        return lathe_value_new_string(joined.c_str(), result);
    };
    char dash[] = "-";
    char start[] = ">";
    const lathe_function list[] = {
        {"join", "urn:f", join, dash, -1}, {"none", "urn:f", [](auto...) -> lathe_error* { return nullptr; }}, {}};
    const lathe_options options{.functions = list, .namespaces = namespaces, .user_data = start};
    const char* const call = "concat(f:join('a', number(1000000)), count(f:none()))";
    CHECK(transform(stylesheet("1.0", at_root(value_of(call))), text("<r/>"), options) == ">-a-10000000");
    CHECK(transform(stylesheet("3.0", at_root(value_of(call))), text("<r/>"), options) == ">-a-1.0E60");
    CHECK(string_of(evaluate(call, parse(text("<r/>")).get(), options)) == ">-a-10000000");
    CHECK(code_of([&] { evaluate("f:none(1)", parse(text("<r/>")).get(), options); }) != LATHE_OK);
}

TEST_CASE("what is kept of a function's arguments can only be freed afterwards") {
    std::vector<Owned<lathe_value>> kept;
    const auto keep = [](const lathe_call* call, lathe_value** /*result*/) -> lathe_error* {
        auto& into = *static_cast<std::vector<Owned<lathe_value>>*>(call->data);
        into.push_back(made<lathe_value>(lathe_value_copy, call->arguments[0]));
        into.push_back(item(evaluate("*", call->arguments[0]).get(), 0));
        CHECK(string_of(into.back()) == "t");
        return nullptr;
    };
    const lathe_function list[] = {{"keep", "urn:f", keep, &kept, 1}, {}};
    transform(stylesheet("3.0", at_root("<xsl:variable name='v'><t>t</t></xsl:variable>" + value_of("f:keep($v)"))),
              text("<r/>"), {.functions = list});
    REQUIRE(kept.size() == 2);
    for (const auto& value : kept) {
        CHECK(code_of([&] { string_of(value); }) == LATHE_ERROR_INVALID_ARGUMENT);
        CHECK(code_of([&] { evaluate(".", value.get()); }) == LATHE_ERROR_INVALID_ARGUMENT);
    }
}

}  // namespace
}  // namespace lathe::testing::c
