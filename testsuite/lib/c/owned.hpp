// The C interface in a form that makes short tests: handles that free themselves, and errors that are thrown.
#pragma once

#include <lathe/lathe.h>

#include <exception>
#include <memory>
#include <string>
#include <string_view>

// The tests fill structs as C does.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

namespace lathe::testing::c {

struct Free {
    void operator()(lathe_error* handle) const { lathe_error_free(handle); }
    void operator()(lathe_buffer* handle) const { lathe_buffer_free(handle); }
    void operator()(lathe_value* handle) const { lathe_value_free(handle); }
    void operator()(lathe_resources* handle) const { lathe_resources_free(handle); }
    void operator()(lathe_stylesheet* handle) const { lathe_stylesheet_free(handle); }
    void operator()(lathe_xpath* handle) const { lathe_xpath_free(handle); }
};
template <class Handle>
using Owned = std::unique_ptr<Handle, Free>;

struct Failure : std::exception {
    explicit Failure(lathe_error* failed) : error(failed, Free{}) {}
    const char* what() const noexcept override { return lathe_error_text(error.get()); }

    std::shared_ptr<lathe_error> error;
};

inline void succeed(lathe_error* error) {
    if (error != nullptr) throw Failure(error);
}

// The error that `work` meets, or null.
template <class Work>
std::shared_ptr<lathe_error> error_of(const Work& work) try {
    work();
    return nullptr;
} catch (const Failure& failure) {
    return failure.error;
}

template <class Work>
int code_of(const Work& work) {
    return lathe_error_code(error_of(work).get());
}

template <class Handle, class Function, class... Arguments>
Owned<Handle> made(Function function, Arguments... arguments) {
    Handle* result = nullptr;
    succeed(function(arguments..., &result));
    return Owned<Handle>(result);
}

template <class Function, class... Arguments>
std::string bytes_from(Function function, Arguments... arguments) {
    const auto buffer = made<lathe_buffer>(function, arguments...);
    return {lathe_buffer_bytes(buffer.get()), lathe_buffer_length(buffer.get())};
}

template <class Struct>
const Struct* sized(Struct& given) {
    given.size = sizeof given;
    return &given;
}

inline lathe_input text(std::string_view bytes) { return {.bytes = bytes.data(), .length = bytes.size()}; }

inline std::string stylesheet(const std::string& version, const std::string& declarations) {
    return "<xsl:stylesheet version='" + version +
           "' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:xs='http://www.w3.org/2001/XMLSchema' "
           "xmlns:f='urn:f' xmlns:err='http://www.w3.org/2005/xqt-errors'><xsl:output method='text'/>" +
           declarations + "</xsl:stylesheet>";
}
inline std::string at_root(const std::string& body) { return "<xsl:template match='/'>" + body + "</xsl:template>"; }
inline std::string value_of(const std::string& select) { return "<xsl:value-of select=\"" + select + "\"/>"; }

inline Owned<lathe_resources> resources(lathe_resource_options options) {
    return made<lathe_resources>(lathe_resources_new, sized(options));
}
inline Owned<lathe_value> parse(lathe_input input, lathe_options options = {}) {
    return made<lathe_value>(lathe_parse, sized(input), sized(options));
}
inline Owned<lathe_stylesheet> compile(lathe_input input, lathe_options options = {}) {
    return made<lathe_stylesheet>(lathe_compile, sized(input), sized(options));
}
// These two give `options` to the compilation too.
inline std::string transform(const std::string& style, lathe_input source = text("<r/>"), lathe_options options = {}) {
    return bytes_from(lathe_transform_to_buffer, compile(text(style), options).get(), sized(source), sized(options));
}
inline Owned<lathe_value> evaluate(const char* expression, const lathe_value* context, lathe_options options = {}) {
    const auto xpath = made<lathe_xpath>(lathe_xpath_compile, expression, sized(options));
    return made<lathe_value>(lathe_xpath_evaluate, xpath.get(), context, options.parameters);
}
inline Owned<lathe_value> item(const lathe_value* value, std::size_t index) {
    return made<lathe_value>(lathe_value_item, value, index);
}
inline std::string string_of(const Owned<lathe_value>& value) { return bytes_from(lathe_value_string, value.get()); }

// f:same(x) gives its argument, and f:parse(text) the document element of a new document.
inline lathe_error* same(const lathe_call* call, lathe_value** result) {
    return lathe_value_copy(call->arguments[0], result);
}
inline lathe_error* parse_argument(const lathe_call* call, lathe_value** result) {
    lathe_buffer* markup = nullptr;
    lathe_value* document = nullptr;
    lathe_xpath* child = nullptr;
    lathe_error* error = lathe_value_string(call->arguments[0], &markup);
    lathe_input input = text(lathe_buffer_bytes(markup));
    if (error == nullptr) error = lathe_parse(sized(input), nullptr, &document);
    if (error == nullptr) error = lathe_xpath_compile("*", nullptr, &child);
    if (error == nullptr) error = lathe_xpath_evaluate(child, document, nullptr, result);
    lathe_buffer_free(markup);
    lathe_value_free(document);
    lathe_xpath_free(child);
    return error;
}
inline constexpr lathe_function functions[] = {
    {"same", "urn:f", same, nullptr, 1}, {"parse", "urn:f", parse_argument, nullptr, 1}, {}};
inline constexpr const char* namespaces[] = {"f", "urn:f", nullptr};

}  // namespace lathe::testing::c
