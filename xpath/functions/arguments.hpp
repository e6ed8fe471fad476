// Kinds of argument and result that the functions of several chapters have. Errors have no place.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/functions/library.hpp"
#include "xpath/items/map.hpp"

namespace lathe::xpath {

using tree::in_quotes;
using tree::raise_error;

// Absent if the argument is left out or is the empty sequence.
std::optional<std::string_view> optional_string(const Call& call, std::size_t index);

// The collation that the argument names, or the default one if it is left out or empty. Throws FOCH0002.
const Collation* collation_argument(const Call& call, std::size_t index);
inline Comparer comparer_argument(const Call& call, std::size_t index) {
    return {collation_argument(call, index), call.env()};
}

// An option of the conventions of Functions and Operators §1.5, converted to its type; unset if the map lacks it.
Value option(Map options, std::string_view name, const SequenceType& type, Environment& env);

// A copy in the scratch space.
inline Value string_result(const Call& call, std::string_view text, Kind kind = Kind::string) {
    return Value::of_text(call.env().scratch.copy(text), kind);
}
inline Value node_result(const Call& call, Node node) { return Value::of_nodes(call.env().single(node)); }

}  // namespace lathe::xpath
