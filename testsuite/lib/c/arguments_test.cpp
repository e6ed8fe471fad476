// What the C interface does with wrong arguments, and with the structs of earlier and later versions.
#include <algorithm>
#include <cstring>
#include <vector>

#include "testsuite/lib/c/owned.hpp"
#include "testsuite/support/catch.hpp"

namespace lathe::testing::c {
namespace {

int code(lathe_error* error) { return lathe_error_code(Owned<lathe_error>(error).get()); }

#define CHECK_REFUSED(...) CHECK(code(__VA_ARGS__) == LATHE_ERROR_INVALID_ARGUMENT)

TEST_CASE("NULL is refused wherever it has no meaning") {
    const auto document = parse(text("<r/>"));
    const auto style = compile(text(stylesheet("1.0", "")));
    const auto xpath = made<lathe_xpath>(lathe_xpath_compile, ".", nullptr);
    lathe_input source = text("<r/>");
    sized(source);
    lathe_value* value = document.get();
    lathe_buffer* buffer = nullptr;
    lathe_stylesheet* compiled = nullptr;
    lathe_xpath* expression = nullptr;
    int integer = 7;
    double number = 7;
    const lathe_value* const no_part = nullptr;

    CHECK_REFUSED(lathe_parse(nullptr, nullptr, &value));
    CHECK(value == nullptr);
    CHECK_REFUSED(lathe_parse(&source, nullptr, nullptr));
    CHECK_REFUSED(lathe_compile(nullptr, nullptr, &compiled));
    CHECK_REFUSED(lathe_resources_new(nullptr, nullptr));
    CHECK_REFUSED(lathe_buffer_new(nullptr, 1, &buffer));
    CHECK_REFUSED(lathe_error_new(LATHE_ERROR_CANCELLED, nullptr, nullptr));
    CHECK_REFUSED(lathe_transform_to_buffer(nullptr, &source, nullptr, &buffer));
    CHECK_REFUSED(lathe_transform_to_buffer(style.get(), nullptr, nullptr, &buffer));
    CHECK_REFUSED(lathe_transform_to_file(style.get(), &source, nullptr, nullptr));
    CHECK_REFUSED(lathe_transform_to_writer(style.get(), &source, nullptr, nullptr, nullptr));
    CHECK_REFUSED(lathe_transform_to_value(style.get(), &source, nullptr, nullptr));
    CHECK_REFUSED(lathe_xpath_compile(nullptr, nullptr, &expression));
    CHECK_REFUSED(lathe_xpath_evaluate(nullptr, document.get(), nullptr, &value));
    CHECK_REFUSED(lathe_xpath_evaluate(xpath.get(), nullptr, nullptr, &value));
    CHECK_REFUSED(lathe_value_new_string(nullptr, &value));
    CHECK_REFUSED(lathe_value_new_number(1, nullptr));
    CHECK_REFUSED(lathe_value_new_boolean(1, nullptr));
    CHECK_REFUSED(lathe_value_new_atomic(nullptr, "1", &value));
    CHECK_REFUSED(lathe_value_new_atomic("xs:integer", nullptr, &value));
    CHECK_REFUSED(lathe_value_new_sequence(nullptr, 1, &value));
    CHECK_REFUSED(lathe_value_new_sequence(&no_part, 1, &value));
    CHECK_REFUSED(lathe_value_copy(nullptr, &value));
    CHECK_REFUSED(lathe_value_item(nullptr, 0, &value));
    CHECK_REFUSED(lathe_value_kind(nullptr, &integer));
    CHECK_REFUSED(lathe_value_type(nullptr, &buffer));
    CHECK_REFUSED(lathe_value_string(nullptr, &buffer));
    CHECK_REFUSED(lathe_value_number(nullptr, &number));
    CHECK_REFUSED(lathe_value_boolean(nullptr, &integer));
    CHECK_REFUSED(lathe_value_serialize(nullptr, nullptr, &buffer));
    CHECK((integer == 0 && number == 0));
}

TEST_CASE("NULL is an empty handle to the functions that cannot fail") {
    for (const char* empty :
         {lathe_error_w3c_code(nullptr), lathe_error_message(nullptr), lathe_error_file(nullptr),
          lathe_error_text(nullptr), lathe_buffer_bytes(nullptr), lathe_stylesheet_output_method(nullptr)})
        CHECK(std::string(empty).empty());
    CHECK(lathe_error_code(nullptr) == LATHE_OK);
    CHECK(lathe_error_next(nullptr) == nullptr);
    CHECK(lathe_error_line(nullptr) + lathe_error_column(nullptr) == 0);
    CHECK(lathe_buffer_length(nullptr) + lathe_value_count(nullptr) == 0);
    lathe_error_free(nullptr);
    lathe_buffer_free(nullptr);
    lathe_value_free(nullptr);
    lathe_resources_free(nullptr);
    lathe_stylesheet_free(nullptr);
    lathe_xpath_free(nullptr);
}

TEST_CASE("wrong arguments are refused") {
    const auto document = parse(text("<r/>"));
    const std::string plain = stylesheet("1.0", "<xsl:param name='p'/>");
    const auto refused = [](const auto& work) { return code_of(work) == LATHE_ERROR_INVALID_ARGUMENT; };

    CHECK(refused([] { parse({}); }));
    CHECK(refused([] { parse({.path = "a", .bytes = "<r/>", .length = 4}); }));
    CHECK(refused([] { parse({.bytes = "<r/>", .length = SIZE_MAX}); }));
    CHECK(refused([&] { parse({.value = document.get()}); }));
    CHECK(refused([&] { compile({.value = document.get()}); }));
    CHECK(refused([&] { compile(text(plain), {.flags = LATHE_LEVEL_1 | LATHE_LEVEL_3}); }));
    CHECK(refused([&] { compile(text(plain), {.flags = LATHE_COMPAT | LATHE_LEVEL_3}); }));
    CHECK(refused([&] { item(document.get(), 1); }));
    CHECK(refused([] { made<lathe_value>(lathe_value_new_string, "\xff"); }));
    CHECK(refused([] { made<lathe_value>(lathe_value_new_atomic, "date", "2026-01-01"); }));
    CHECK_REFUSED(lathe_error_new(LATHE_OK, nullptr, "m"));
    CHECK_REFUSED(lathe_error_new(15, nullptr, "m"));
    CHECK_REFUSED(lathe_error_new(LATHE_ERROR_EVALUATION, "no name", "m"));

    const char* const odd[] = {"indent", nullptr};
    CHECK(refused([&] { transform(plain, text("<r/>"), {.serialization = odd}); }));
    CHECK(refused([&] { evaluate(".", document.get(), {.namespaces = odd}); }));
    CHECK(refused([&] { transform(plain, text("<r/>"), {.initial_template = "main"}); }));

    const auto mixed = evaluate("1, 2", nullptr, {.flags = LATHE_LEVEL_3});
    for (const lathe_parameter parameter :
         {lathe_parameter{"p"}, {"p", "a", nullptr, "1"}, {"p", "\xff"}, {"p", nullptr, mixed.get()}}) {
        const lathe_parameter list[] = {parameter, {}};
        CHECK(refused([&] { transform(plain, text("<r/>"), {.parameters = list}); }));
    }
    for (const lathe_function function : {lathe_function{"f", nullptr, same},
                                          {"f", "", same},
                                          {"f", "urn:f", nullptr},
                                          {"f:f", "urn:f", same},
                                          {"f", "urn:f", same, nullptr, -2}}) {
        const lathe_function list[] = {function, {}};
        CHECK(refused([&] { compile(text(plain), {.functions = list}); }));
    }
}

// `whole` as a caller has it that was built with `size` bytes of it. What follows is not the library's to read.
template <class Struct>
std::vector<std::uint64_t> cut(Struct whole, std::size_t size) {
    std::vector<std::uint64_t> memory(1024, ~std::uint64_t{});
    whole.size = static_cast<std::uint32_t>(size);
    std::memset(memory.data(), 0, std::min(size, memory.size() * sizeof(std::uint64_t)));
    std::memcpy(memory.data(), &whole, std::clamp(size, sizeof whole.size, sizeof whole));
    return memory;
}

template <class Struct>
const Struct* as(const std::vector<std::uint64_t>& memory) {
    return reinterpret_cast<const Struct*>(memory.data());
}

TEST_CASE("a struct of an earlier version has the defaults for what it lacks") {
    const auto style = compile(text(stylesheet("1.0", "<xsl:param name='p' select='0'/>" + at_root(value_of("$p")))));
    const lathe_parameter parameters[] = {{"p", "1"}, {}};
    const auto source = cut(text("<r/>"), offsetof(lathe_input, value));
    for (std::size_t size = 8; size <= sizeof(lathe_options); size += sizeof(void*)) {
        CAPTURE(size);
        const auto options = cut(lathe_options{.parameters = parameters}, size);
        CHECK(bytes_from(lathe_transform_to_buffer, style.get(), as<lathe_input>(source), as<lathe_options>(options)) ==
              (size > offsetof(lathe_options, parameters) ? "1" : "0"));
    }
    CHECK(made<lathe_resources>(lathe_resources_new, as<lathe_resource_options>(cut(lathe_resource_options{}, 8))));
}

TEST_CASE("a struct of a later version serves unless it asks for something unknown") {
    lathe_input source = text("<r/>");
    const auto parse_with = [&](const std::vector<std::uint64_t>& options) {
        return code_of([&] { made<lathe_value>(lathe_parse, sized(source), as<lathe_options>(options)); });
    };
    auto longer = cut(lathe_options{}, sizeof(lathe_options) + 16);
    CHECK(parse_with(longer) == LATHE_OK);
    longer[sizeof(lathe_options) / 8 + 1] = 1;
    CHECK(parse_with(longer) == LATHE_ERROR_UNSUPPORTED);
    CHECK(code_of([&] { parse(source, {.flags = 1U << 30}); }) == LATHE_ERROR_UNSUPPORTED);
    CHECK(code_of([] { resources({.flags = 2}); }) == LATHE_ERROR_UNSUPPORTED);
    CHECK(code_of([] { parse({.format = 3, .path = "a"}); }) == LATHE_ERROR_UNSUPPORTED);
    for (const std::size_t size : {0, 4, 9, 1 << 20})
        CHECK(parse_with(cut(lathe_options{}, size)) == LATHE_ERROR_INVALID_ARGUMENT);
}

}  // namespace
}  // namespace lathe::testing::c
