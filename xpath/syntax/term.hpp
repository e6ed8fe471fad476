// The tree of an expression. The parser makes it, and the passes in optimize/ annotate and rewrite it in place.
// Terms live in an arena and view the expression's text.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "tree/axes.hpp"
#include "xpath/properties.hpp"
#include "xpath/static_context.hpp"

namespace lathe::xpath {

using tree::Axis;

enum class Op : std::uint8_t {
    constant,  // `value`.
    variable,  // `prefix`, `local`; once resolved, `variable`.
    call,      // `prefix`, `local`, arguments; once resolved, `function`.
    context,   // The context node, where a relative path starts.
    root,      // The root of its document.
    step,      // An origin, then predicates; `axis` and the node test.
    filter,    // A node-set and one predicate.
    union_of,  // Two or more operands, as have `and` and `or`.
    all_of,
    any_of,
    negate,
    add,
    subtract,
    multiply,
    divide,
    modulo,
    equal,
    not_equal,
    less,
    less_or_equal,
    greater,
    greater_or_equal,
    failure,  // Could not be resolved, and fails with `message` if it is evaluated.

    // Made by rewrites.
    children,        // A union of plain child and attribute steps from the context node, found in one pass.
    member,          // Whether every node of the first operand is in the second.
    same_node,       // Whether the operands' first nodes are the same, or both missing; was `function`.
    join,            // A predicate `key = value` for which an index on `key` may be built.
    any_equal,       // Whether a node of the first operand, a step, has a key (second) equal to the third.
    cached_for_run,  // The operand, evaluated once.
    cached_by_document,
    cached_by_node,      // The first operand, evaluated once for each node that the second gives.
    cached_by_variable,  // The first operand, evaluated once for each value of the second.
};

enum class NodeTest : std::uint8_t {
    name,
    any_name,
    any_in_namespace,
    node,
    text,
    comment,
    instruction,
    named_instruction
};

enum class Failure : std::uint8_t { syntax, later_version, too_deep, prefix, variable, function, arguments };

struct Term {
    Op op;
    Axis axis = Axis::child;
    NodeTest test = NodeTest::node;
    Failure failure = Failure::syntax;
    Type type = Type::unknown;
    bool parenthesized = false;
    bool abbreviated = false;  // A step written as `//`.
    // Of a step: how many leading predicates an index covers, plus one; 0 if it is not indexed.
    std::uint8_t indexed = 0;
    Properties properties = 0;
    std::uint32_t depth = 1;
    std::uint32_t offset = 0;  // Where it is in the text. For a step, that leaves out the origin.
    std::uint32_t length = 0;
    std::span<Term*> operands{};
    std::string_view prefix{};
    std::string_view local{};
    std::string_view uri{};
    std::string_view message{};
    Value value{};
    const Function* function = nullptr;
    Variable variable{};

    Term& operator[](std::size_t index) const { return *operands[index]; }
    bool has(Properties any) const { return (properties & any) != 0; }
    // Of a step.
    Term& origin() const { return *operands[0]; }
    std::span<Term*> predicates() const { return operands.subspan(1); }
    bool is_comparison() const { return op >= Op::equal && op <= Op::greater_or_equal; }
    bool is_core_call(std::string_view name) const { return op == Op::call && prefix.empty() && local == name; }
    bool is_number(double number) const {
        return op == Op::constant && type == Type::number && value.number() == number;
    }
};

// The operator that gives the same answer with its operands swapped.
constexpr Op mirrored(Op op) {
    switch (op) {
    case Op::less: return Op::greater;
    case Op::less_or_equal: return Op::greater_or_equal;
    case Op::greater: return Op::less;
    case Op::greater_or_equal: return Op::less_or_equal;
    default: return op;
    }
}

// Calls `visit` on a term and all below it, parents first.
template <class Visit>
void for_each_term(const Term& term, const Visit& visit) {
    visit(term);
    for (const Term* operand : term.operands) for_each_term(*operand, visit);
}

// The term in XPath's unabbreviated syntax, with what rewrites made shown as functions in braces.
std::string print(const Term& term);
std::string_view axis_name(Axis axis);

}  // namespace lathe::xpath
