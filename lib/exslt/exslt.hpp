// The built-in extension functions: EXSLT, and those of other processors that stylesheets in use call.
// func:function and the output elements are instructions, and live with the compiler.
#pragma once

#include <span>

#include "xpath/context/function.hpp"

namespace lathe::exslt {

// The rows of a table share one namespace.
void for_each_table(tree::FunctionRef<void(std::span<const xpath::Function>)> visit);

}  // namespace lathe::exslt
