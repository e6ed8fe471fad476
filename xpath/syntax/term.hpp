// The tree of an expression. The parser makes it, and the passes in optimize/ annotate and rewrite it in place.
// Terms live in an arena and view the expression's text.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "tree/axes.hpp"
#include "xpath/context/properties.hpp"
#include "xpath/context/static_context.hpp"

namespace lathe::xpath {

using tree::Axis;

enum class Op : std::uint8_t {
    constant,  // `value`.
    variable,  // `prefix`, `local`; once resolved, `variable`.
    call,      // `prefix`, `local`, arguments; once resolved, `function`.
    context,   // The context node, where a relative path starts.
    root,      // The root of its document. In XPath 3.1 `detail` is 1, or 2 if the focus may be no node.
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

    // XPath 3.1. What differs from XPath 1.0 has an operation of its own, which resolving chooses.
    context_item,
    sequence,  // Any number of operands.
    range,
    arithmetic,          // `detail` is an Arithmetic.
    sign,                // `detail` is 1 for minus.
    general_comparison,  // `detail` is the comparison of XPath 1.0 that has the same relation.
    value_comparison,
    node_comparison,  // The same: `is` is equal, `<<` less and `>>` greater.
    intersect,
    except,
    path,  // A slash before something that is not an axis step.
    simple_map,
    filter_items,  // A filter whose input is not known to be a node-set.
    conditional,
    for_each,  // These four bind `variable`, named by `prefix` and `local`, to the first operand within the second.
    let,
    some,
    every,
    scope,        // Gives the operand `variable.slot` range variables.
    instance_of,  // These five have a `declared` type.
    treat,
    castable,
    cast,
    convert,   // `detail` is a Conversion. `message` and `variable.slot` are its Role.
    to_nodes,  // Puts nodes in document order; `detail` is a NodesFor.
    doubtful,  // A condition that may be neither true nor false.
    dynamic_call,
    placeholder,
    function_reference,  // As a call; `variable.slot` is the arity.
    // Parameters, then the body. Once resolved: the body, then the variables that it captures; `declared` is the
    // function's type, and `variable.slot` counts its range variables.
    inline_function,
    map_constructor,  // Keys and values in turn.
    square_array,
    curly_array,
    lookup,  // Maps or arrays, then the keys unless it is `?*`.
    type,    // A sequence type, which resolves to `static_type`: a name, or if `parenthesized` a keyword and operands.

    // Made by rewrites.
    children,   // A union of plain child and attribute steps from the context node, found in one pass.
    member,     // Whether every node of the first operand is in the second.
    same_node,  // Whether the operands' first nodes are the same, or both missing; was `function`.
    // A value that a term above has computed. The two have the same focus.
    given,
    // A predicate, and how indexes may find the nodes that satisfy it: a join, or an `and` or `or` of such. Where
    // `detail` is 1 there is one join, whose value is given to the predicate.
    search,
    join,  // What a node has (the key), and what is looked for (the value); `detail` is a Match.
    // Whether a step with a search selects anything, where the join's value is given by the second operand.
    any_found,
    // A comparison or a call of index-of(), a join that finds the items that count for it, and the sequence that it is
    // given.
    item_join,
    // A call of sum(), count(), max() or min(), then pairs of a list and a path from each of its items, which make up
    // its argument.
    total,
    // The first operand, evaluated once for each combination of values of the others. `detail` has a bit for each of
    // those of which only the text counts.
    cached_for_run,
    // The same, kept with the second operand: the root, the context node, a variable or what the first is given.
    cached,
};

// How the key of a join must stand to its value.
enum class Match : std::uint8_t {
    equal,
    less,
    less_or_equal,
    greater,
    greater_or_equal,
    contains,
    has_token,
    within,          // The key is a part of the value.
    same_node,       // As Op::same_node.
    same_or_absent,  // count(key | value) = 1.
    member,          // As Op::member.
    is,
    before,  // In document order.
    after,
    holds,  // The key is true, whatever the value.
    when,   // The value is true, whatever the key.
};

constexpr bool is_order(Match match) { return match >= Match::less && match <= Match::greater_or_equal; }

enum class NodeTest : std::uint8_t {
    name,
    any_name,
    any_in_namespace,
    node,
    text,
    comment,
    instruction,
    named_instruction,
    kind,  // The `declared` type.
};

enum class Conversion : std::uint8_t { standard, backwards, to_xpath_1 };
enum class NodesFor : std::uint8_t { step_from_context, step, operand };

enum class Failure : std::uint8_t { syntax, later_version, too_deep, prefix, variable, function, arguments, other };

inline constexpr std::size_t most_totalled_lists = 2;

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
    std::uint8_t detail = 0;
    bool has_uri = false;          // The name is written as Q{uri}local.
    bool is_exact = false;         // Of a search or a join: every node that the indexes find satisfies the predicate.
    bool looks_inside = false;     // Of a cache: it costs more for a larger node. Of a total: its lists are node-sets.
    bool is_read_as_text = false;  // Nothing can tell its nodes from others with the same text.
    Op rules = Op::equal;          // Of a join: this for XPath 1.0's, or else the operation of the typed test.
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
    Term* declared = nullptr;
    // `type` says how a value is held, and this what it is.
    SequenceType static_type{};

    Term& operator[](std::size_t index) const { return *operands[index]; }
    bool has(Properties any) const { return (properties & any) != 0; }
    // Of a step.
    Term& origin() const { return *operands[0]; }
    std::span<Term*> predicates() const { return operands.subspan(1); }
    bool is_comparison() const { return op >= Op::equal && op <= Op::greater_or_equal; }
    bool is_core_call(std::string_view name) const {
        return op == Op::call && local == name && prefix.empty() && uri.empty();
    }
    // One in the frame of the host language.
    bool is_local_variable() const { return op == Op::variable && !variable.global && !variable.is_range; }
    bool is_later_construct() const { return op >= Op::context_item && op <= Op::type; }
    bool binds() const { return op >= Op::for_each && op <= Op::every; }
    // Whether the operand is evaluated for each item of the first, with that as its focus.
    bool gives_focus_to(std::size_t index) const {
        return index != 0 && (op == Op::step || op == Op::filter || (op >= Op::path && op <= Op::filter_items));
    }
    Match match() const { return static_cast<Match>(detail); }
    // Of a failure.
    std::string_view w3c_code() const { return value.is_set() ? value.text() : std::string_view{}; }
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

// Whether a predicate's answer for a node depends on where the node is in the list.
inline bool is_positional(const Term& predicate) {
    return predicate.static_type.may_be(kinds::numbers) ||
           predicate.has(property::reads_position | property::reads_size);
}

// Calls `visit` on a term and all below it, parents first.
template <class Visit>
void for_each_term(const Term& term, const Visit& visit) {
    visit(term);
    for (const Term* operand : term.operands) for_each_term(*operand, visit);
}

// The term in XPath's unabbreviated syntax, with what rewrites made shown as functions in braces.
std::string print(const Term& term);
// The name as it is written.
std::string written_name(const Term& term);
std::string_view axis_name(Axis axis);

}  // namespace lathe::xpath
