// What to add to the error for a part of an expression that does not compile. It runs only after an error.
#pragma once

#include "lib/compile/expression_context.hpp"

namespace lathe::engine {

// "; did you mean ...?" or another remedy for `failure` in the value of `attribute`; or nothing.
std::string advice_on(const xpath::Term& failure, Node attribute, const Scope* scope, const Program& program);

// A binding of the undefined variable's name in the same top-level element; null if there is none.
Node binding_out_of_scope(const xpath::Term& variable, Node attribute);

// Whether a test on `element` or around it calls `question`, which is function-available or element-available.
bool is_guarded(Node where, std::string_view question);

}  // namespace lathe::engine
