// The core function library, a table for each section of XPath 1.0 §4.
#pragma once

#include <span>

#include "xpath/context/function.hpp"

namespace lathe::xpath {

std::span<const Function> node_set_functions();
std::span<const Function> string_functions();
std::span<const Function> boolean_and_number_functions();

// translate(), with its table made once where the second and third arguments are literals.
Value translate(const Call& call);
Expr* specialize_translate(const Binding& binding);

}  // namespace lathe::xpath
