// The shapes that a resolved pattern's terms have. Its frame is what is left without the predicates.
#pragma once

#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

// Without the range variables or the conversion to nodes that resolving put around it.
template <class AnyTerm>
AnyTerm& unwrapped(AnyTerm& term) {
    return term.op == Op::scope || term.op == Op::to_nodes ? unwrapped<AnyTerm>(term[0]) : term;
}

inline bool is_filter(const Term& term) { return term.op == Op::filter || term.op == Op::filter_items; }
inline bool is_set_operation(const Term& term) {
    return term.op == Op::union_of || term.op == Op::intersect || term.op == Op::except;
}
inline bool is_first_step(const Term& term) { return term.op == Op::step && term.origin().op == Op::context; }
// The axes whose nodes have the origin as their parent.
inline bool goes_one_level_down(Axis axis) {
    return axis == Axis::child || axis == Axis::attribute || axis == Axis::namespace_nodes;
}
// document-node() without an axis, as a first step.
inline bool is_document_step(const Term& term) {
    return term.op == Op::step && term.axis == Axis::self && term.detail == 0;
}

Term& as_node_set(Term& term, tree::Arena& terms);

// `.` with any predicates.
bool is_predicate_pattern(const Term& term);
// Whether a node that matches it once in a run need not do so always. XSLT 3.0 leaves open how often the functions in
// a pattern are called, so their effects do not count.
bool may_vary(const Term& term, const StaticContext& context);
// Whether it selects the same from every node of a tree.
bool is_rooted(const Term& term);
// The kinds of node that a step's axis and test let through.
Kinds kinds_selected_by(const Term& step);

}  // namespace lathe::xpath
