// The functions that XSLT adds to XPath (XSLT 1.0 §12, §15).
#pragma once

#include <span>

#include "lib/runtime/program.hpp"

namespace lathe::engine {

std::span<const xpath::Function> xslt_functions();
// Stands for a variable that the stylesheet does not declare. libxslt makes one of every parameter that it is given.
const xpath::Function& undeclared_variable_function();

struct ExpandedNameView {
    std::string_view uri;
    std::string_view local;
};
// A QName given as an argument, expanded with the prefixes in scope at the call.
ExpandedNameView expand_argument(std::string_view qname, const xpath::Site& site);

// keys.cpp
Value key(const xpath::Call& call);
Expr* specialize_key(const xpath::Binding& binding);

}  // namespace lathe::engine
