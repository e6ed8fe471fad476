// A plugin that passes exceptions and streams to and from the program, which may have its own copy of the C++ runtime.
#include <exception>
#include <iomanip>
#include <lathe/lathe.hpp>
#include <sstream>
#include <stdexcept>

namespace {

struct OwnFailure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// Shows whether the program has unwound the stack in a way that this side can see.
struct Witness {
    int& exceptions;
    ~Witness() { exceptions = std::uncaught_exceptions(); }
};

std::string catch_from_program() {
    int while_unwinding = 0;
    try {
        const Witness witness{while_unwinding};
        lathe::Document::parse_string("<unclosed>");
    } catch (const lathe::Error& error) {
        return std::to_string(while_unwinding) + std::to_string(std::uncaught_exceptions()) +
               (error.code() == lathe::ErrorCode::malformed_xml ? " malformed" : " other");
    }
    return "nothing";
}

std::string catch_through_program() {
    try {
        lathe::Document::build([](lathe::Writer& /*out*/) { throw OwnFailure("own"); });
    } catch (const OwnFailure& failure) {
        return failure.what();
    }
    return "nothing";
}

std::string pass_streams() {
    const auto stylesheet = lathe::Stylesheet::compile_string(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>"
        "<xsl:output method='text'/></xsl:stylesheet>");
    std::istringstream in("<a>text</a>");
    std::ostringstream out;
    stylesheet.transform(stylesheet.parse_source_stream(in), out);
    out << ' ' << std::fixed << std::setprecision(2) << 1.5;
    return out.str();
}

}  // namespace

LATHE_PLUGIN(extensions) {
    lathe::Module module("urn:runtime");
    module.function("catch", catch_from_program);
    module.function("catch-own", catch_through_program);
    module.function("streams", pass_streams);
    module.function("throw-error", [] { throw lathe::Error(lathe::ErrorCode::evaluation, "refused by the plugin"); });
    module.function("throw-own", [] { throw OwnFailure("failed in the plugin"); });
    extensions.add(module);
}
