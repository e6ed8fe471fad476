// Errors that a Recommendation of the 3.0 family gives a code.
#pragma once

#include <string>
#include <string_view>

#include "lathe/error.hpp"

namespace lathe::tree {

// `code` is a local name in the namespace of W3C's errors, such as XPTY0004. The error has no place yet.
Error w3c_error(std::string_view code, std::string message);
[[noreturn]] void raise_error(std::string_view code, std::string message);

// For a message: in quotation marks, and shortened if it is long.
std::string in_quotes(std::string_view text);

}  // namespace lathe::tree
