// What is known about an expression before it runs. Rewrites are conditions on these.
#pragma once

#include <cstdint>

namespace lathe::xpath {

using Properties = std::uint32_t;

namespace property {

// What the value depends on.
inline constexpr Properties reads_node = 1U << 0;
inline constexpr Properties reads_document = 1U << 1;  // Only which document the context node is in.
inline constexpr Properties reads_position = 1U << 2;
inline constexpr Properties reads_size = 1U << 3;
inline constexpr Properties reads_current = 1U << 4;
inline constexpr Properties reads_locals = 1U << 5;
inline constexpr Properties reads_globals = 1U << 6;
inline constexpr Properties reads_run = 1U << 7;  // Something else that is fixed for a run: the time, a key.

// What evaluating it does.
inline constexpr Properties may_fail = 1U << 8;         // Or may warn.
inline constexpr Properties creates_nodes = 1U << 9;    // The result may be in a new temporary tree.
inline constexpr Properties has_effects = 1U << 10;     // Writes something, or differs from call to call.
inline constexpr Properties evaluates_text = 1U << 11;  // Compiles XPath while running, so may use any variable.

// The shape of a node-set.
inline constexpr Properties at_most_one = 1U << 12;
inline constexpr Properties peers = 1U << 13;             // No node is an ancestor of another.
inline constexpr Properties streams_in_order = 1U << 14;  // Its nodes are found in document order, once each.
inline constexpr Properties streams_distinct = 1U << 15;  // Its nodes are found once each.

// Of a function: equal results mean that its argument's first node is the same.
inline constexpr Properties identifies_node = 1U << 16;

// It may meet nodes of trees that it was not given, or make a function that does.
inline constexpr Properties reaches_trees = 1U << 17;

// Of a function: its result is some of the items of its first argument.
inline constexpr Properties selects_items = 1U << 18;
// Of a function: it cannot fail if its argument is nodes, or at most one string, number or boolean.
inline constexpr Properties safe_on_nodes = 1U << 19;

// It has an Op::given, whose value a term above it supplies.
inline constexpr Properties reads_given = 1U << 24;

inline constexpr Properties reads_focus = reads_node | reads_document | reads_position | reads_size;
inline constexpr Properties shape = at_most_one | peers | streams_in_order | streams_distinct;
// For a function of which nothing is known.
inline constexpr Properties anything = reads_focus | reads_current | reads_run | may_fail | creates_nodes | has_effects;
// For what calls a function item.
inline constexpr Properties calls_items = reads_run | creates_nodes | has_effects | reaches_trees;
// For a function that evaluates XPath given as a string.
inline constexpr Properties dynamic = anything | reads_locals | reads_globals | evaluates_text;

}  // namespace property
}  // namespace lathe::xpath
