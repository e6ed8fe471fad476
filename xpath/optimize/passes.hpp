// The passes between parsing and code generation. Only resolve() is needed for a correct result.
#pragma once

#include <initializer_list>

#include "tree/memory/arena.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

// What the consumer of a value will do with it.
enum class Use : std::uint8_t { value, boolean, number, string, nodes, predicate };

// Binds prefixes, variables and functions, and infers types and properties. What cannot be bound becomes Op::failure.
void resolve(Term& term, const StaticContext& context, tree::Arena& arena);
// The same for XPath 3.1, which resolve() leaves to it.
void elaborate(Term& term, const StaticContext& context, tree::Arena& arena);
// The message for a call or reference whose functions all take another number of arguments.
std::string wrong_arity(const Term& term, std::span<const Function* const> functions, std::size_t given);

// Sets a term's type and properties from those of its operands.
void infer(Term& term);

// Rewrites that make each evaluation cheaper.
Term& simplify(Term& term, Use use, const StaticContext& context, tree::Arena& arena);

// Rewrites that share work between evaluations: indexes and caches. `repeated` is false if the whole expression is
// known to be evaluated only once in a run.
Term& plan(Term& term, bool repeated, tree::Arena& arena);
// The same for a condition that is asked again and again of one node, as a pattern asks it of a parent.
Term& plan_shared_condition(Term& term, tree::Arena& arena);

// For a loop that does nothing for a node unless `test` is true of it: an expression that gives the other nodes
// without trying each, or null. Both terms are simplified, and are used up. Where the result has
// property::reads_given, it is to be given what `selection` selects.
Term* plan_sieve(Term& selection, Term& test, tree::Arena& arena);

// For the passes: a new, inferred term that stands where `place` stood.
Term& make_term(Op op, std::span<Term* const> operands, const Term& place, tree::Arena& arena);
inline Term& make_term(Op op, std::initializer_list<Term*> operands, const Term& place, tree::Arena& arena) {
    return make_term(op, std::span(operands.begin(), operands.size()), place, arena);
}
Term& make_constant(Value value, const Term& place, tree::Arena& arena);
// Of a function of XPath 1.0.
Term& make_core_call(std::string_view name, std::initializer_list<Term*> arguments, const Term& place,
                     tree::Arena& arena);

// For simplify(): the rewrites of terms of XPath 3.1. Null if none applies.
Term* lower(Term& term, Use use, const StaticContext& context, tree::Arena& arena);

// Whether a term has one value for a context node throughout a run, and can be evaluated for any node unnoticed.
inline bool is_stable(const Term& term) {
    using namespace property;
    return !term.has(reads_position | reads_size | reads_current | reads_locals | reads_given | may_fail |
                     creates_nodes | has_effects);
}

}  // namespace lathe::xpath
