// The form of an expression that can be evaluated in one pass over a streamed node: paths that only go down, whose
// predicates look at the node and its position, and then something that is done to each node by itself.
// The analysis of streaming and the code generator must agree on it, so both ask here.
#pragma once

#include <optional>
#include <vector>

#include "xpath/syntax/term.hpp"

namespace lathe::engine {

struct DownwardSelection {
    struct Step {
        const xpath::Term* term;
        std::vector<xpath::Term*> predicates;
    };
    using Path = std::vector<Step>;

    // For all the paths together.
    static constexpr std::size_t most_steps = 48;
    static constexpr std::size_t most_predicates = 16;

    // Whether one node that it selects may lie within another.
    bool may_nest() const;
    // Whether it gives at most one node for each that the paths select, and nothing else.
    bool gives_single_nodes() const;
    // Whether it goes no further than the document element's start tag, which is always at hand.
    bool stays_at_top(bool is_context_the_root) const;
    // The mappings, as a new term that applies them to the context node.
    xpath::Term& mapping_of_one_node(tree::Arena& arena) const;

    std::vector<Path> paths;  // It selects their union.
    bool starts_at_root = false;
    bool takes_outermost = false;
    // Innermost first. The first operand of each is the one before, or the paths.
    std::vector<xpath::Term*> mappings{};
    std::uint32_t range_slots = 0;
};

// `term` is resolved and not optimised. Absent if it has no such form, or never leaves the context node's start tag.
std::optional<DownwardSelection> downward_selection(xpath::Term& term);
// The argument's selection, if the term is a call of count(), sum(), min(), max() or avg() that has one.
std::optional<DownwardSelection> aggregated_selection(const xpath::Term& term);
// The optimiser rewrites terms in place.
xpath::Term& copy_of_term(const xpath::Term& term, tree::Arena& arena);
// Whether an operand is evaluated at most once, with the term's own focus and no variables of the term's.
bool is_evaluated_in_place(const xpath::Term& term, std::size_t operand);

}  // namespace lathe::engine
