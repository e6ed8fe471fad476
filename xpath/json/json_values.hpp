// JSON as maps and arrays (Functions and Operators §17.4.1).
#pragma once

#include <string_view>

#include "xpath/items/value.hpp"
#include "xpath/json/json_reader.hpp"

namespace lathe::xpath {

// The result refers to `text` and to `arena`. Maps keep the order of their keys.
Value parse_json(std::string_view text, const JsonOptions& options, tree::Arena& arena);

}  // namespace lathe::xpath
