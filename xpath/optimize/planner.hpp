// What the files of plan() share. Its rewrites only allow an index or a cache; whether one pays is decided while
// running, from the work done so far.
//
//   plan.cpp         the walk; steps and filters
//   plan_caches.cpp  what a term depends on
//   plan_joins.cpp   which tests of a predicate an index can answer
//   plan_loops.cpp   totals, and loops that are filters
#pragma once

#include <limits>
#include <vector>

#include "xpath/context/function.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::xpath {

namespace property {
inline constexpr Properties unrepeatable = creates_nodes | has_effects;
// What differs between two evaluations with the same focus.
inline constexpr Properties varies = reads_current | reads_locals | reads_given;
// What differs between the items that a predicate is tried on, if they are in one document.
inline constexpr Properties reads_item = reads_node | reads_position | reads_size;
}  // namespace property

constexpr bool is_sideways(Axis axis) {
    return axis == Axis::following_sibling || axis == Axis::preceding_sibling || axis == Axis::following ||
           axis == Axis::preceding;
}
constexpr bool is_upward(Axis axis) {
    return axis == Axis::parent || axis == Axis::ancestor || axis == Axis::ancestor_or_self;
}
inline bool is_near_step(const Term& term) {
    return term.op == Op::step && (term.axis == Axis::child || term.axis == Axis::attribute);
}

// Whether evaluating it once more, or where it would not have been, shows in nothing but an error.
bool is_silent(const Term& term);
// As is_stable(), but it may fail.
inline bool depends_on_node_alone(const Term& term) {
    using namespace property;
    return !term.has(reads_position | reads_size | varies | unrepeatable) && is_silent(term);
}
// Whether a predicate is nothing but tests of equality that an index answers, and conditions on the node alone.
bool is_plain_join(const Term& predicate);

// Where a term stands.
struct Standing {
    bool repeats = false;
    bool keeps_variables = false;  // It is evaluated again with the same local variables.
    bool keeps_focus = false;      // And often for the same node.
    bool is_read_whole = false;
    // Within a cached term, a part is worth a cache of its own only if it has fewer keys than this.
    std::size_t keys_around = std::numeric_limits<std::size_t>::max();
};

class Planner {
public:
    explicit Planner(tree::Arena& arena) : arena_(arena) {}

    Term& plan(Term& term, Standing standing);
    Term* sieve(Term& selection, Term& test);

private:
    // The predicates of a step or filter in their new order. An index covers the first `covered`.
    struct Predicates {
        std::vector<Term*> all;
        std::size_t covered = 0;
        bool has_search = false;
    };
    // How indexes may find the nodes that pass a condition.
    struct Joins {
        Term* plan = nullptr;
        bool is_exact = false;
        bool varies = false;  // It has a key and a value.
    };

    // plan.cpp
    Term& plan_operands(Term& term, Standing standing);
    Term& add_indexes(Term& term);
    Term& index_step(Term& step);
    Term& index_filter(Term& filter);
    Term& union_to_one_step(Term& both);
    void require_of_origin(const Term& step);
    void narrow_origin(Term& step, const Predicates& predicates);
    Term& comparison_with_wide_step(Term& comparison);
    Term& with_predicates(Term& step, std::span<Term* const> predicates);
    Term& filtered(Term& input, std::span<Term* const> predicates, Op op = Op::filter);
    // Null if the expression has been copied too much already.
    Term* copy(const Term& term);
    Term& shallow_copy(const Term& term);
    Term& given_for(const Term& model);
    Term& item_like(const Term& list);

    // plan_caches.cpp
    Term* cache(Term& term, Standing standing);
    static bool can_cache(Term& term);

    // plan_joins.cpp
    Predicates arrange(std::span<Term* const> predicates);
    Term* search_for(std::span<Term* const> conditions, std::size_t& taken);
    Term& search_with_given_value(Term& comparison, std::size_t key_side, Term& key);
    Joins joins_of(const Term& condition);
    Joins joins_of_all(std::span<Term* const> conditions, std::size_t* last_joined = nullptr);
    Joins joins_of_any(const Term& condition);
    Joins joins_of_path(const Term& path);
    Term* through(const Term& path, Term& plan);
    Term* join(Match match, const Term& key, const Term& value, const Term& test, bool is_exact = true);

    // plan_loops.cpp
    Term* running_total(Term& call, Standing standing);
    bool add_totalled(const Term& argument, Term* path, Term** hole, std::vector<Term*>& parts);
    Term* item_join(Term& test, Standing standing);
    Term* loop_to_filter(Term& loop);
    Term* mapping_to_filter(Term& mapping);
    Term* with_roles_swapped(const Term& term, const Term& loop, bool& reads_outer_focus);

    tree::Arena& arena_;
    std::size_t terms_copied_ = 0;
};

}  // namespace lathe::xpath
