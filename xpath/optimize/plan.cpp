// Rewrites that share work between evaluations, which is what keeps everyday idioms from being quadratic.
#include <algorithm>

#include "xpath/optimize/planner.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

bool has_positions(std::span<Term* const> predicates) {
    return std::ranges::any_of(predicates, [](const Term* predicate) { return is_positional(*predicate); });
}

// Whether it is no larger than the tree below where it starts.
bool goes_only_down(const Term& path) {
    if (path.op == Op::filter) return goes_only_down(path[0]);
    return path.op != Op::step || is_upward(path.axis) || (!is_sideways(path.axis) && goes_only_down(path.origin()));
}

bool is_all_descendants(const Term& term) {
    return term.op == Op::step && term.axis == Axis::descendant_or_self && term.test == NodeTest::node &&
           term.predicates().empty();
}

bool is_tree_of_joins(const Term& term) {
    const bool is_branch = (term.op == Op::all_of || term.op == Op::any_of) && !term.operands.empty();
    return is_branch ? is_tree_of_joins(term[0]) : term.op == Op::join;
}

bool is_one_sided(const Term& joins) { return joins.op == Op::join && is_order(joins.match()); }

void infer_path(Term& path) {
    if (path.op != Op::step) return;
    infer_path(path.origin());
    infer(path);
}

Standing standing_of_operand(const Term& term, std::size_t index, Standing outer) {
    if (term.gives_focus_to(index)) {
        const bool is_upward_step = term.op == Op::step && is_upward(term.axis);
        return {.repeats = true, .keeps_variables = true, .keeps_focus = is_upward_step};
    }
    if (term.op == Op::inline_function || (term.binds() && term.op != Op::let && index == 1)) return {.repeats = true};
    // An index is built on a list that stays put, so that is cached even outside a loop.
    if ((term.op == Op::filter || term.op == Op::filter_items) && term[1].op == Op::search)
        return {.repeats = true, .keeps_variables = true, .keeps_focus = outer.keeps_focus, .is_read_whole = true};
    const bool compares = term.is_comparison() || term.op == Op::general_comparison;
    outer.is_read_whole = (compares && term[1 - index].op != Op::constant) || term.op == Op::member ||
                          (term.op == Op::filter && is_positional(term[1]) && term[1].has(varies));
    return outer;
}

}  // namespace

// Of the functions of XPath 1.0's kind, any that may fail may also warn. key() does neither for a key that exists.
bool is_silent(const Term& term) {
    if (!term.has(may_fail | has_effects)) return true;
    if (term.has(has_effects)) return false;
    if (term.op == Op::call) {
        const Function& function = *term.function;
        const bool speaks = function.signature == nullptr
                                ? (function.properties & may_fail) != 0
                                : (function.properties & may_fail) != 0 && (function.properties & reads_run) != 0;
        if (speaks && !term.is_core_call("key")) return false;
    }
    return std::ranges::all_of(term.operands, [](const Term* operand) { return is_silent(*operand); });
}

Term& Planner::plan(Term& term, Standing standing) {
    if (!standing.repeats) return plan_operands(term, standing);
    if (Term* cached = cache(term, standing)) return *cached;
    if (Term* total = running_total(term, standing)) return *total;
    if (Term* joined = item_join(term, standing)) return *joined;
    if (Term* filter = term.binds() ? loop_to_filter(term) : mapping_to_filter(term))
        return plan_operands(*filter, standing);
    return plan_operands(add_indexes(term), standing);
}

Term& Planner::plan_operands(Term& term, Standing standing) {
    if (term.op == Op::children) return term;
    for (std::size_t index = 0; index < term.operands.size(); ++index) {
        const Standing inner = standing_of_operand(term, index, standing);
        Term& operand = term[index];
        // These are no expressions of their own.
        const bool is_part = (term.op == Op::any_found && index == 0) || is_tree_of_joins(operand);
        term.operands[index] = is_part ? &plan_operands(operand, inner) : &plan(operand, inner);
    }
    infer(term);
    return term;
}

Term& Planner::add_indexes(Term& term) {
    if (term.op == Op::step) return index_step(term);
    if (term.op == Op::union_of) return union_to_one_step(term);
    if (term.op == Op::filter || term.op == Op::filter_items) return index_filter(term);
    return term.is_comparison() && term.op != Op::not_equal ? comparison_with_wide_step(term) : term;
}

Term& Planner::shallow_copy(const Term& term) {
    Term& twin = *arena_.make<Term>(term);
    twin.operands = arena_.copy_array(term.operands);
    return twin;
}

// Copies within copies would be exponential in the nesting of predicates.
Term* Planner::copy(const Term& term) {
    constexpr std::size_t most_copied = 4096;
    if (++terms_copied_ > most_copied) return nullptr;
    Term& twin = shallow_copy(term);
    for (Term*& operand : twin.operands) {
        operand = copy(*operand);
        if (operand == nullptr) return nullptr;
    }
    return &twin;
}

Term& Planner::given_for(const Term& model) {
    const Properties order = model.type == Type::nodes ? streams_in_order | streams_distinct : 0;
    return *arena_.make<Term>(Term{.op = Op::given,
                                   .type = model.type,
                                   .properties = (model.properties & shape) | order | reads_given,
                                   .offset = model.offset,
                                   .length = model.length,
                                   .static_type = model.static_type});
}

// The context item, where that is one of a list's.
Term& Planner::item_like(const Term& list) {
    if (list.static_type.has_only(kinds::nodes)) return make_term(Op::context, {}, list, arena_);
    Term& item = make_term(Op::context_item, {}, list, arena_);
    item.static_type = {list.static_type.kinds, occurs::one};
    infer(item);
    return item;
}

Term& Planner::with_predicates(Term& step, std::span<Term* const> predicates) {
    std::vector<Term*> operands{&step.origin()};
    operands.insert(operands.end(), predicates.begin(), predicates.end());
    step.operands = arena_.copy_array(operands);
    infer(step);
    return step;
}

Term& Planner::filtered(Term& input, std::span<Term* const> predicates, Op op) {
    Term* result = &input;
    for (Term* predicate : predicates) result = &make_term(op, {result, predicate}, input, arena_);
    return *result;
}

// preceding-sibling::a[b] and ../a[@id = $wanted] become ranges of a sorted list.
Term& Planner::index_step(Term& step) {
    if (step.indexed != 0) return step;
    Term& origin = step.origin();
    if (is_near_step(step) && origin.op == Op::step && is_sideways(origin.axis)) require_of_origin(step);
    // Attributes have no list of their own, but those of many nodes may be searched together.
    const bool has_list = step.axis == Axis::child || step.axis == Axis::descendant || is_sideways(step.axis);
    if (!has_list && (step.axis != Axis::attribute || origin.has(at_most_one) || step.predicates().empty()))
        return step;
    const std::span<Term* const> written = step.predicates();
    if (step.axis == Axis::child && origin.op == Op::context && step.predicates().empty()) return step;
    const Predicates predicates = arrange(step.predicates());
    const std::span<Term* const> all = predicates.all;

    // /a/b/c[@id = $wanted] has many origins, so the search is better made in the whole set.
    if (predicates.has_search && !has_positions(all)) {
        const bool is_fixed = !origin.has(reads_item | varies | unrepeatable);
        with_predicates(step, all.first(predicates.covered - 1));
        if (is_fixed || (!origin.has(at_most_one) && goes_only_down(step) && can_cache(step)))
            return filtered(step, all.subspan(predicates.covered - 1));
    }
    if (!has_list) return with_predicates(step, written);
    step.indexed = static_cast<std::uint8_t>(predicates.covered + 1);
    if (step.axis == Axis::child && is_all_descendants(origin)) narrow_origin(step, predicates);
    return with_predicates(step, all);
}

// preceding::a | preceding::b is preceding::*[self::a or self::b], and so a range of one list.
Term& Planner::union_to_one_step(Term& both) {
    const auto is_alike = [&](const Term* step) {
        return step->op == Op::step && is_sideways(step->axis) && step->axis == both[0].axis &&
               step->test == NodeTest::name && step->origin().op == Op::context &&
               std::ranges::all_of(step->predicates(),
                                   [](Term* test) { return !is_positional(*test) && is_stable(*test); });
    };
    if (!std::ranges::all_of(both.operands, is_alike)) return both;
    Term& step = shallow_copy(both[0]);
    step.test = NodeTest::any_name;
    step.local = "*";
    step.prefix = step.uri = {};
    step.has_uri = false;
    step.operands[0] = &make_term(Op::context, {}, both, arena_);
    for (Term* each : both.operands) {
        each->axis = Axis::self;
        infer(*each);
    }
    Term* const test = &make_term(Op::any_of, both.operands, both, arena_);
    return index_step(with_predicates(step, {&test, 1}));
}

// preceding::a/@k has no use for an `a` without it, and the index then leaves those out.
void Planner::require_of_origin(const Term& step) {
    Term& origin = step.origin();
    if (origin.indexed != 0 || has_positions(origin.predicates()) || step.has(has_effects)) return;
    Term& relative = shallow_copy(step);
    relative.operands[0] = &make_term(Op::context, {}, step, arena_);
    infer(relative);
    Term* const test = is_silent(relative) ? copy(relative) : nullptr;
    if (test == nullptr) return;
    std::vector<Term*> predicates(origin.predicates().begin(), origin.predicates().end());
    predicates.push_back(test);
    with_predicates(origin, predicates);
}

// //a[1] need only look at the parents of an `a`, and //a[@id = $wanted][1] at those of one that is found.
void Planner::narrow_origin(Term& step, const Predicates& predicates) {
    const bool has_varying_predicates = std::ranges::any_of(predicates.all, [](Term* p) { return p->has(varies); });
    if (step.test != NodeTest::name && !has_varying_predicates) return;
    Term& below = shallow_copy(step);
    below.axis = Axis::descendant;
    below.indexed = 0;
    below.operands[0] = &step.origin().origin();
    std::vector<Term*> conditions;
    // A test of order may well pass half of them.
    const bool finds_few = predicates.has_search && !is_one_sided((*predicates.all[predicates.covered - 1])[1]);
    for (const Term* condition : std::span(predicates.all).first(finds_few ? predicates.covered : 0)) {
        Term* const twin = is_silent(*condition) ? copy(*condition) : nullptr;
        if (twin == nullptr) break;
        conditions.push_back(twin);
    }
    const bool searches = !conditions.empty() && conditions.back()->op == Op::search;
    const std::span<Term* const> all = conditions;
    Term& found =
        filtered(with_predicates(below, all.first(all.size() - (searches ? 1 : 0))), all.last(searches ? 1 : 0));
    Term& parents = shallow_copy(step.origin());
    parents.axis = Axis::parent;
    parents.abbreviated = false;
    parents.operands[0] = &found;
    infer(parents);
    step.operands[0] = &parents;
}

// $list[@id = $wanted], whose predicates are planned together.
Term& Planner::index_filter(Term& filter) {
    std::vector<Term*> conditions;
    Term* input = &filter;
    for (; input->op == filter.op && !is_positional((*input)[1]); input = &(*input)[0]) {
        if ((*input)[1].op == Op::search) return filter;
        conditions.insert(conditions.begin(), &(*input)[1]);
    }
    // The nodes to one side differ every time, but the step's own list does not.
    if (!conditions.empty() && input->op == Op::step && is_sideways(input->axis) && input->indexed == 0 &&
        !filter.has(has_effects)) {
        conditions.insert(conditions.begin(), input->predicates().begin(), input->predicates().end());
        return index_step(with_predicates(*input, conditions));
    }
    const Predicates predicates = arrange(conditions);
    return predicates.has_search ? filtered(*input, predicates.all, filter.op) : filter;
}

// @k = preceding::a/@k asks the index on @k whether any `a` before this node has that value.
Term& Planner::comparison_with_wide_step(Term& comparison) {
    constexpr std::size_t most_conditions = 100;
    for (const std::size_t side : {0, 1}) {
        Term& value = comparison[1 - side];
        if (value.type == Type::boolean || (value.type == Type::unknown && comparison.op != Op::equal)) continue;
        if (value.has(has_effects)) continue;
        Term** link = &comparison.operands[side];
        const auto is_fixed = [](const Term* test) { return !is_positional(*test) && is_stable(*test); };
        while (is_near_step(**link) &&
               std::ranges::all_of((*link)->predicates(), [](Term* p) { return is_stable(*p); }))
            link = (*link)->operands.data();
        Term& step = **link;
        if (step.op != Op::step || !is_sideways(step.axis) || step.indexed != 0 || !step.has(reads_node | varies))
            continue;
        if (step.has(has_effects) || step.predicates().size() > most_conditions) continue;
        if (!std::ranges::all_of(step.predicates(), is_fixed)) continue;
        *link = &make_term(Op::context, {}, step, arena_);
        Term* const key = copy(comparison[side]);
        if (key == nullptr) {
            *link = &step;
            continue;
        }
        infer_path(comparison[side]);
        infer_path(*key);
        comparison.operands[1 - side] = &given_for(value);
        std::vector<Term*> predicates(step.predicates().begin(), step.predicates().end());
        predicates.push_back(&search_with_given_value(comparison, side, *key));
        step.indexed = static_cast<std::uint8_t>(predicates.size() + 1);
        return make_term(Op::any_found, {&with_predicates(step, predicates), &value}, comparison, arena_);
    }
    return comparison;
}

Term& plan(Term& term, bool repeated, tree::Arena& arena) { return Planner(arena).plan(term, {.repeats = repeated}); }

Term& plan_shared_condition(Term& term, tree::Arena& arena) {
    return Planner(arena).plan(term, {.repeats = true, .keeps_focus = true});
}

Term* plan_sieve(Term& selection, Term& test, tree::Arena& arena) { return Planner(arena).sieve(selection, test); }

}  // namespace lathe::xpath
