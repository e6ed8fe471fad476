// Functions and Operators §3.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Value raise_given_error(const Call& call) {
    const Value given = call.size() > 0 ? call.value(0) : Value::empty();
    const QName name = given.is_empty() ? QName{errors_namespace, "FOER0000"} : qname_of(given);
    Diagnostic diagnostic;
    diagnostic.message = call.size() > 1 ? call.string(1) : "error() was called";
    if (name.uri != errors_namespace) diagnostic.w3c_code = "Q{" + std::string(name.uri) + "}";
    diagnostic.w3c_code += name.local;
    call.env().error_value = call.size() > 2 ? call.value(2) : Value::empty();
    call.env().error_code = given;
    throw Error(std::move(diagnostic));
}

Value trace(const Call& call) {
    const Value traced = call.value(0);
    const std::string label(call.size() > 1 ? call.string(1) : "trace");
    if (traced.count() <= 1) {
        call.env().report(label + ": " + describe(traced));
        return traced;
    }
    std::size_t position = 0;
    visit_items(traced, call.env(), [&](Value item) {
        call.env().report(label + " [" + std::to_string(++position) + "]: " + describe(item));
        return true;
    });
    return traced;
}

constexpr auto diagnostic_rows = std::to_array<LibraryRow>({
    {"error", "| xs:QName?, xs:string, item()* -> xs:error", raise_given_error, has_effects},
    {"trace", "item()* | xs:string -> item()*", trace, has_effects | selects_items},
});

}  // namespace

Chapter diagnostic_chapter() { return diagnostic_rows; }

}  // namespace lathe::xpath
