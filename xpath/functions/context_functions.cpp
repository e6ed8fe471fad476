// Functions and Operators §15, but for the clock and the base URI.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

template <std::uint32_t Context::* part>
Value of_focus(const Call& call) {
    require_focus(call.context);
    return Value::of_size(call.context.*part);
}

Value default_collation(const Call& call) { return string_result(call, call.site.context->default_collation_uri()); }
Value default_language(const Call& /*call*/) { return Value::of_text("en", Kind::language); }

constexpr auto context_rows = std::to_array<LibraryRow>({
    {"position", "-> xs:integer", of_focus<&Context::position>, reads_position},
    {"last", "-> xs:integer", of_focus<&Context::size>, reads_size},
    {"default-collation", "-> xs:string", default_collation, never_fails},
    {"default-language", "-> xs:language", default_language, never_fails},
});

}  // namespace

Chapter context_chapter() { return context_rows; }

}  // namespace lathe::xpath
