// The stages from text to an executable expression, in their order.
#pragma once

#include <string_view>

#include "xpath/eval/generate.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::xpath {

// Parses and resolves. A syntax error, like a name that cannot be bound, becomes a term of Op::failure, since XSLT
// sometimes makes it an error only to evaluate it.
Term& analyze(std::string_view text, const StaticContext& context, tree::Arena& terms);
Term& analyze_pattern(std::string_view text, const StaticContext& context, tree::Arena& terms);

// The error that an Op::failure term stands for.
Diagnostic diagnose(const Term& failure, const StaticContext& context);
// Throws for the first failure in a term, if it has one. An unknown extension function is none (XSLT 1.0 §14.2).
void require_resolved(const Term& term, const StaticContext& context);

// Applies the rewrites, unless the context turns them off.
Term& optimize(Term& term, Use use, bool repeated, const StaticContext& context, tree::Arena& terms);

// Uses the plain evaluator if the context turns optimisation off.
const Expr* make_executable(const Term& term, const StaticContext& context, Storage& storage);

// The stack that compiling and evaluating a text may need.
std::size_t stack_needed(std::string_view text);
// The levels of recursion that it takes to compile `text` again and evaluate it, given the term that it gave.
std::size_t levels_needed(std::string_view text, const Term& term);

}  // namespace lathe::xpath
