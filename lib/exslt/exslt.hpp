// The built-in extension functions: EXSLT, and those of other processors that stylesheets in use call.
// func:function and the output elements are instructions, and live with the compiler.
#pragma once

#include <string_view>

#include "xpath/function.hpp"

namespace lathe::exslt {

// The rows of a table share one namespace.
void for_each_table(tree::FunctionRef<void(std::span<const xpath::Function>)> visit);
const xpath::Function* find_function(std::string_view uri, std::string_view local);
void for_each_function(tree::FunctionRef<void(const xpath::Function&)> visit);

}  // namespace lathe::exslt
