// The C interface leaks nothing, and a failed allocation is a returned error like any other.
#include "testsuite/lib/c/owned.hpp"
#include "testsuite/lib/limits/failing_allocator.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing::c {
namespace {

// The jobs are written as in C, so that all their allocations are the library's.
using Job = lathe_error* (*)(lathe_buffer** result);

// What a job gives, or the message of its error.
std::string outcome(Job job, long failing = 1L << 30, bool for_good = false) {
    lathe_buffer* result = nullptr;
    Owned<lathe_error> error;
    {
        const FailingAllocation failure(failing, for_good);
        error.reset(job(&result));
    }
    const Owned<lathe_buffer> owned(result);
    const std::string message = lathe_error_message(error.get());
    const bool lacks_memory =
        lathe_error_code(error.get()) == LATHE_ERROR_LIMIT_EXCEEDED && message.starts_with("out of memory");
    return lacks_memory ? "no memory" : message + lathe_buffer_bytes(result);
}

void check_every_failure(Job job, const std::string& expected) {
    REQUIRE(outcome(job) == expected);
    for (const bool for_good : {false, true}) {
        long number = 0;
        do {
            const long before = live_allocations();
            bool is_clean = false;
            {
                const std::string got = outcome(job, number, for_good);
                is_clean = got == expected || got == "no memory";
            }
            const long leaked = live_allocations() - before;
            CAPTURE(number, for_good);
            if (!is_clean) FAIL(outcome(job, number, for_good));
            REQUIRE(leaked == 0);
            ++number;
        } while (allocation_has_failed());
        CHECK(number > 10);
    }
}

lathe_error* serve(void* /*data*/, const char* /*uri*/, lathe_buffer** result) {
    return lathe_buffer_new("<d>a text too long to be short</d>", 34, result);
}

lathe_error* compile_and_run(const char* style, lathe_options options, lathe_buffer** result) {
    const char* const nothing[] = {nullptr};
    lathe_resource_options served{.catalogs = nothing, .resolver = serve};
    lathe_resources* shared = nullptr;
    lathe_stylesheet* compiled = nullptr;
    lathe_value* tree = nullptr;
    lathe_input input = text(style);
    lathe_input source = text("<r>s</r>");
    lathe_error* error = lathe_resources_new(sized(served), &shared);
    options.resources = shared;
    if (error == nullptr) error = lathe_compile(sized(input), sized(options), &compiled);
    if (error == nullptr) error = lathe_transform_to_value(compiled, sized(source), &options, &tree);
    lathe_resources_free(shared);
    lathe_stylesheet_free(compiled);
    if (error == nullptr) error = lathe_value_string(tree, result);
    lathe_value_free(tree);
    return error;
}

lathe_error* transform_with_callbacks(lathe_buffer** result) {
    const lathe_parameter parameters[] = {{"p", "p"}, {}};
    return compile_and_run(
        "<xsl:stylesheet version='3.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'>"
        "<xsl:param name='p'/><xsl:template match='/'><xsl:message>a message too long to be short</xsl:message>"
        "<xsl:result-document href='s'>s</xsl:result-document>"
        "<xsl:value-of select=\"$p, f:same(r), name(f:parse('&lt;n/>')), doc('d')\"/></xsl:template></xsl:stylesheet>",
        {.parameters = parameters,
         .functions = functions,
         .on_message = [](void*, const char*) -> lathe_error* { return nullptr; },
         .on_result = [](void*, const char*, const char*, size_t) -> lathe_error* { return nullptr; }},
        result);
}

lathe_error* fail_in_a_callback(lathe_buffer** result) {
    const lathe_function failing[] = {{"fail", "urn:f",
                                       [](const lathe_call*, lathe_value** value) {
                                           lathe_error* const error = lathe_value_new_string("dropped", value);
                                           return error != nullptr ? error
                                                                   : lathe_error_new(9, "Q{urn:f}no", "it went wrong");
                                       }},
                                      {}};
    return compile_and_run(
        "<r xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f' a='{f:fail()}'/>",
        {.functions = failing}, result);
}

lathe_error* make_and_query_values(lathe_buffer** result) {
    lathe_value* values[6] = {};
    lathe_xpath* xpath = nullptr;
    lathe_input input = text("<r>n</r>");
    lathe_options options{.flags = LATHE_LEVEL_3};
    lathe_error* error = lathe_parse(sized(input), nullptr, &values[0]);
    if (error == nullptr) error = lathe_value_new_atomic("xs:decimal", "1.50", &values[1]);
    if (error == nullptr) error = lathe_value_new_string("s", &values[2]);
    if (error == nullptr) error = lathe_value_new_sequence(values, 3, &values[3]);
    if (error == nullptr) error = lathe_xpath_compile("., array{$v ! string()}", sized(options), &xpath);
    const lathe_parameter variables[] = {{"v", nullptr, values[3]}, {}};
    if (error == nullptr) error = lathe_xpath_evaluate(xpath, values[0], variables, &values[4]);
    if (error == nullptr) error = lathe_value_item(values[4], 1, &values[5]);
    const char* const json[] = {"method", "json", nullptr};
    if (error == nullptr) error = lathe_value_serialize(values[5], json, result);
    for (lathe_value* const value : values) lathe_value_free(value);
    lathe_xpath_free(xpath);
    return error;
}

TEST_CASE("a transformation with callbacks survives a failed allocation") {
    check_every_failure(transform_with_callbacks, "p s n a text too long to be short");
}

TEST_CASE("a callback's error survives a failed allocation") {
    check_every_failure(fail_in_a_callback, "it went wrong");
}

TEST_CASE("values and expressions survive a failed allocation") {
    check_every_failure(make_and_query_values, R"(["n","1.5","s"])");
}

TEST_CASE("a walk from node to node keeps none of its steps") {
    std::string markup = "<r>";
    for (int count = 0; count < 200; ++count) markup += "<a/>";
    auto node = evaluate("r/a[1]", parse(text(markup + "</r>")).get());
    const auto step = [&] { node = item(evaluate("following-sibling::a", node.get()).get(), 0); };
    step();
    const long before = live_allocations();
    for (int count = 0; count < 100; ++count) step();
    const long gained = live_allocations() - before;
    CHECK(gained == 0);
    CHECK(string_of(evaluate("count(preceding-sibling::a)", node.get())) == "101");
}

}  // namespace
}  // namespace lathe::testing::c
