// Which tests of a predicate an index can answer. The plan of a search is made of copies, and says only where to
// look: the predicate is kept as it is written, and decides.
#include <algorithm>
#include <optional>

#include "xpath/optimize/planner.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

constexpr std::size_t most_covered = 100;

// A key's nodes may be new, since only their text is read.
bool is_key(const Term& term) {
    return term.has(reads_node) && !term.has(reads_position | reads_size | varies) && term.type != Type::boolean &&
           is_silent(term);
}
bool is_node_key(const Term& term) { return is_key(term) && !term.has(creates_nodes); }
bool is_value(const Term& term) { return term.has(varies | creates_nodes) && !term.has(reads_item | has_effects); }

// The relation of a comparison, of any kind.
std::optional<Op> relation_of(const Term& test) {
    if (test.is_comparison()) return test.op;
    const bool is_typed = test.op == Op::general_comparison || test.op == Op::value_comparison;
    return is_typed ? std::optional(static_cast<Op>(test.detail)) : std::nullopt;
}

// Of a comparison that is a join.
std::optional<std::size_t> key_side(const Term& test) {
    if (relation_of(test).value_or(Op::not_equal) == Op::not_equal) return std::nullopt;
    for (const std::size_t side : {0, 1}) {
        if (is_key(test[side]) && is_value(test[1 - side]) && test[1 - side].type != Type::boolean) return side;
    }
    return std::nullopt;
}

Match match_of(const Term& comparison, std::size_t side) {
    const Op relation = *relation_of(comparison);
    switch (side == 0 ? relation : mirrored(relation)) {
    case Op::less: return Match::less;
    case Op::less_or_equal: return Match::less_or_equal;
    case Op::greater: return Match::greater;
    case Op::greater_or_equal: return Match::greater_or_equal;
    default: return Match::equal;
    }
}

// A condition that is the same whenever a node is asked.
bool is_fixed_condition(const Term& predicate) { return !is_positional(predicate) && depends_on_node_alone(predicate); }

// The predicates, with [a and b] as [a][b].
std::vector<Term*> conjuncts(std::span<Term* const> predicates) {
    std::vector<Term*> parts;
    for (Term* predicate : predicates) {
        const bool splits = predicate->op == Op::all_of && !predicate->has(has_effects) &&
                            predicate->operands.size() < most_covered &&
                            std::ranges::none_of(predicate->operands, [](Term* part) { return is_positional(*part); });
        const std::span<Term* const> added = splits ? predicate->operands : std::span(&predicate, 1);
        parts.insert(parts.end(), added.begin(), added.end());
    }
    return parts;
}

}  // namespace

bool is_plain_join(const Term& predicate) {
    if (predicate.op == Op::search) return true;
    if (predicate.op == Op::all_of)
        return std::ranges::all_of(predicate.operands, [](const Term* part) { return is_plain_join(*part); });
    if (predicate.op == Op::same_node) return is_value(predicate[0]) != is_value(predicate[1]);
    return is_fixed_condition(predicate) || (relation_of(predicate) == Op::equal && key_side(predicate));
}

// The conditions on the node alone go to the front, then a search if there is one. Nothing moves past a position or an
// effect, and what may fail stays behind all that may guard it.
Planner::Predicates Planner::arrange(std::span<Term* const> predicates) {
    Predicates result{conjuncts(predicates)};
    std::vector<Term*>& all = result.all;
    const auto end = std::ranges::find_if(all, [](Term* p) { return is_positional(*p) || p->has(has_effects); });
    auto rest = std::find_if_not(all.begin(), end, [](Term* p) { return is_fixed_condition(*p); });
    rest = std::stable_partition(rest, end, [](Term* p) { return is_stable(*p); });
    result.covered = std::min(static_cast<std::size_t>(rest - all.begin()), most_covered);
    if (result.covered == most_covered) return result;
    std::size_t taken = 0;
    Term* const search = search_for({rest, end}, taken);
    if (search == nullptr) return result;
    *rest = search;
    all.erase(rest + 1, rest + static_cast<std::ptrdiff_t>(taken));
    ++result.covered;
    result.has_search = true;
    return result;
}

// Stands for the first `taken` conditions. Null if none has a join.
Term* Planner::search_for(std::span<Term* const> conditions, std::size_t& taken) {
    if (conditions.empty()) return nullptr;
    std::size_t last = 0;
    Joins joins = joins_of_all(conditions, &last);
    // The first condition is evaluated in any case, so its value need not be silent.
    Term& first = *conditions.front();
    const std::optional<std::size_t> side = key_side(first);
    if (side && (!joins.varies || last == 0)) {
        Term* const key = copy(first[*side]);
        taken = 1;
        return key != nullptr ? &search_with_given_value(shallow_copy(first), *side, *key) : nullptr;
    }
    if (!joins.varies) return nullptr;
    taken = last + 1;
    joins = taken == conditions.size() ? joins : joins_of_all(conditions.first(taken));
    if (!joins.varies) return nullptr;
    Term& predicate = taken == 1 ? first : make_term(Op::all_of, conditions.first(taken), first, arena_);
    Term& search = make_term(Op::search, {&predicate, joins.plan}, first, arena_);
    search.is_exact = joins.is_exact;
    return &search;
}

Term& Planner::search_with_given_value(Term& comparison, std::size_t key_side, Term& key) {
    Term*& value = comparison.operands[1 - key_side];
    Term& join = make_term(Op::join, {&key, value}, comparison, arena_);
    join.detail = static_cast<std::uint8_t>(match_of(comparison, key_side));
    join.rules = comparison.is_comparison() ? Op::equal : comparison.op;
    join.is_exact = true;
    value = &given_for(*value);
    infer(comparison);
    Term& search = make_term(Op::search, {&comparison, &join}, comparison, arena_);
    search.detail = 1;
    search.is_exact = true;
    infer(search);
    return search;
}

Term* Planner::join(Match match, const Term& key, const Term& value, const Term& test, bool is_exact) {
    Term* const own_key = is_silent(value) ? copy(key) : nullptr;
    Term* const own_value = own_key != nullptr ? copy(value) : nullptr;
    if (own_value == nullptr) return nullptr;
    Term& made = make_term(Op::join, {own_key, own_value}, test, arena_);
    made.detail = static_cast<std::uint8_t>(match);
    made.is_exact = is_exact;
    if (test.op == Op::general_comparison || test.op == Op::value_comparison) made.rules = test.op;
    if (test.op == Op::call && test.function->signature != nullptr) made.rules = Op::call;
    return &made;
}

Planner::Joins Planner::joins_of(const Term& test) {
    const auto one = [&](Match match, const Term& key, const Term& value, bool is_exact = true) {
        Term* const plan = join(match, key, value, test, is_exact);
        return Joins{plan, plan != nullptr && is_exact, plan != nullptr && match < Match::holds};
    };
    if (test.has(has_effects | reads_position | reads_size)) return {};
    if (!test.has(varies | creates_nodes))
        return depends_on_node_alone(test) ? one(Match::holds, test, make_constant(Value::empty(), test, arena_))
                                           : Joins();
    if (is_value(test)) return one(Match::when, make_constant(Value::empty(), test, arena_), test);
    if (const std::optional<std::size_t> side = key_side(test))
        return one(match_of(test, *side), test[*side], test[1 - *side]);
    if (test.op == Op::all_of) return joins_of_all(test.operands);
    if (test.op == Op::any_of) return joins_of_any(test);
    if (test.op == Op::step) return joins_of_path(test);
    if (test.is_core_call("boolean")) return joins_of(test[0]);

    // count(a | $b) = 1
    const bool counts_one = test.op == Op::equal && test[1].is_number(1) && test[0].is_core_call("count");
    const Term& pair = counts_one ? test[0][0] : test;
    if (pair.operands.size() != 2) return {};
    const std::size_t side = is_value(pair[0]) ? 1 : 0;
    const Term& key = pair[side];
    const Term& value = pair[1 - side];
    if (!is_key(key) || !is_value(value)) return {};
    const bool is_item = key.op == Op::context;
    if (counts_one) {
        const bool is_pair =
            pair.op == Op::union_of && is_node_key(key) && key.has(at_most_one) && !value.has(creates_nodes);
        return is_pair ? one(Match::same_or_absent, key, value) : Joins();
    }
    if (test.is_core_call("contains")) return one(side == 0 ? Match::contains : Match::within, key, value, side == 1);
    if (test.is_core_call("starts-with") || test.is_core_call("ends-with"))
        return one(side == 0 ? Match::contains : Match::within, key, value, false);
    if (test.is_core_call("contains-token") && side == 0) return one(Match::has_token, key, value, false);
    if (!is_node_key(key) || value.has(creates_nodes)) return {};
    if (test.op == Op::same_node) return one(Match::same_node, key, value);
    if (test.op == Op::member && side == 0 && key.has(at_most_one)) return one(Match::member, key, value);
    if (test.op != Op::node_comparison) return {};
    const auto relation = static_cast<Op>(test.detail);
    if (relation == Op::equal) return one(Match::is, key, value);
    return is_item ? one((relation == Op::less) == (side == 0) ? Match::before : Match::after, key, value) : Joins();
}

// A condition without a join is not tried on the nodes that a later join rules out. If it may fail, only a join that
// cannot may therefore follow it (XPath 3.1 §2.3.4).
Planner::Joins Planner::joins_of_all(std::span<Term* const> conditions, std::size_t* last_joined) {
    std::vector<Term*> plans;
    Joins all{.is_exact = true};
    bool is_guarded = false;
    for (std::size_t at = 0; at < conditions.size() && plans.size() < most_covered; ++at) {
        const Term& condition = *conditions[at];
        const Joins part = is_guarded && condition.has(may_fail) ? Joins() : joins_of(condition);
        all.is_exact = all.is_exact && part.is_exact;
        if (part.plan == nullptr) {
            is_guarded = is_guarded || condition.has(may_fail);
            if (!is_silent(condition)) break;
            continue;
        }
        plans.push_back(part.plan);
        all.varies = all.varies || part.varies;
        if (part.varies && last_joined != nullptr) *last_joined = at;
    }
    if (plans.empty()) return {};
    all.is_exact = all.is_exact && plans.size() == conditions.size();
    all.plan = plans.size() == 1 ? plans.front() : &make_term(Op::all_of, plans, *plans.front(), arena_);
    return all;
}

Planner::Joins Planner::joins_of_any(const Term& condition) {
    std::vector<Term*> plans;
    Joins any{.is_exact = true};
    for (const Term* operand : condition.operands) {
        const Joins part = joins_of(*operand);
        if (part.plan == nullptr) return {};
        plans.push_back(part.plan);
        any.is_exact = any.is_exact && part.is_exact;
        any.varies = any.varies || part.varies;
    }
    any.plan = &make_term(Op::any_of, plans, condition, arena_);
    return any;
}

// a[@k = $k] is a join on a/@k, and so is a[@k = $k]/b, though not an exact one.
Planner::Joins Planner::joins_of_path(const Term& path) {
    const std::span<Term* const> tests = path.predicates();
    if (path.origin().has(varies)) {
        const auto is_safe = [](const Term* test) { return !test->has(may_fail); };
        if (path.origin().op != Op::step || !std::ranges::all_of(tests, is_safe)) return {};
        Joins joins = joins_of_path(path.origin());
        joins.is_exact = false;
        return joins;
    }
    const auto varying = std::ranges::find_if(tests, [](const Term* test) { return test->has(varies); });
    if (std::any_of(varying, tests.end(), [](const Term* test) { return is_positional(*test); })) return {};
    // An index of what lies above or to one side would be as large as the square of the list.
    for (const Term* step = &path; step->op == Op::step; step = &step->origin()) {
        const std::span<Term* const> own = step == &path ? std::span(tests.begin(), varying) : step->predicates();
        if (is_sideways(step->axis) && std::ranges::none_of(own, [](Term* test) { return is_positional(*test); }))
            return {};
    }
    Term& base = with_predicates(shallow_copy(path), {tests.begin(), varying});
    if (!is_key(base)) return {};
    Joins joins = joins_of_all(conjuncts({varying, tests.end()}));
    if (!joins.varies) return {};
    bool is_one_test = true;
    for_each_term(*joins.plan, [&](const Term& part) { is_one_test = is_one_test && part.op != Op::all_of; });
    Term* const plan = through(base, *joins.plan);
    return {plan, plan != nullptr && joins.is_exact && is_one_test, plan != nullptr};
}

// The same joins, with the keys of all the nodes that a path selects. Null unless they compare keys one by one.
Term* Planner::through(const Term& path, Term& plan) {
    if (plan.op != Op::join) {
        for (Term*& part : plan.operands) {
            part = through(path, *part);
            if (part == nullptr) return nullptr;
        }
        return &plan;
    }
    if (plan.match() > Match::greater_or_equal || plan[1].has(reads_document)) return nullptr;
    Term* const nodes = copy(path);
    if (nodes == nullptr) return nullptr;
    plan.operands[0] = plan[0].op == Op::context ? nodes : &make_term(Op::simple_map, {nodes, &plan[0]}, path, arena_);
    infer(plan);
    return &plan;
}

}  // namespace lathe::xpath
