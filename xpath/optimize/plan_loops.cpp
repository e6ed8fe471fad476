// Work that goes through a whole list where a table or an index could serve: totals, tests of membership, and loops
// that do nothing for most items.
#include <algorithm>

#include "xpath/optimize/planner.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

bool is_atomizing(const Term& term) {
    return term.op == Op::convert && term.declared->static_type.kinds == kinds::atomics &&
           term.declared->static_type.occurs == occurs::any;
}

// Whether its value is often the start or the end of a list that lasts.
bool may_be_part_of_list(const Term& term) {
    if (!term.static_type.may_be_many()) return false;
    if (term.op == Op::to_nodes) return may_be_part_of_list(term[0]);
    if (term.op == Op::step) {
        const auto window = std::ranges::find_if(term.predicates(), [](Term* test) { return is_positional(*test); });
        return window != term.predicates().end() ? (*window)->has(varies) : is_sideways(term.axis);
    }
    return term.has(varies) && (term.op == Op::variable || term.op == Op::given || term.op == Op::filter ||
                                term.op == Op::filter_items || term.is_core_call("subsequence"));
}

bool is_empty_sequence(const Term& term) {
    return term.static_type.occurs == occurs::zero && !term.has(has_effects | may_fail);
}

void infer_all(Term& term) {
    for (Term* operand : term.operands) infer_all(*operand);
    infer(term);
}

}  // namespace

// Adds pairs of a list and a path. `path` is what has been taken off the argument so far, and `hole` its start.
bool Planner::add_totalled(const Term& argument, Term* path, Term** hole, std::vector<Term*>& parts) {
    const auto is_fixed = [](const Term* test) { return depends_on_node_alone(*test); };
    if (argument.op == Op::for_each && path == nullptr) {
        bool reads_outer_focus = false;
        Term* const body =
            argument[0].type == Type::nodes ? with_roles_swapped(argument[1], argument, reads_outer_focus) : nullptr;
        return body != nullptr && !reads_outer_focus &&
               add_totalled(make_term(Op::simple_map, {&argument[0], body}, argument, arena_), nullptr, nullptr, parts);
    }
    const bool is_mapping = (argument.op == Op::path || argument.op == Op::simple_map) && path == nullptr &&
                            argument[0].type == Type::nodes && argument[1].static_type.has_only(kinds::atomics);
    const bool goes_down = is_near_step(argument) ||
                           (argument.op == Op::step && hole != nullptr && argument.abbreviated) ||
                           (argument.op == Op::step && argument.axis == Axis::descendant);
    if ((goes_down || is_mapping) && std::ranges::all_of(argument.predicates(), is_fixed)) {
        Term& link = shallow_copy(argument);
        if (hole != nullptr) *hole = &link;
        return add_totalled(argument[0], path != nullptr ? path : &link, link.operands.data(), parts);
    }
    if (argument.op == Op::union_of) {
        return std::ranges::all_of(argument.operands,
                                   [&](Term* each) { return add_totalled(*each, path, hole, parts); });
    }
    Term* const list = copy(argument);
    if (list == nullptr) return false;
    const Term* first_link = path;
    while (first_link != nullptr && first_link->operands.data() != hole) first_link = first_link->operands.front();
    if (first_link != nullptr && is_near_step(*first_link) && list->op == Op::step && is_sideways(list->axis)) {
        *hole = list;
        require_of_origin(*first_link);
    }
    Term& item = hole != nullptr ? make_term(Op::context, {}, argument, arena_) : item_like(argument);
    if (hole != nullptr) *hole = &item;
    parts.push_back(list);
    parts.push_back(copy(path != nullptr ? *path : item));
    if (parts.size() > 2 * most_totalled_lists || std::ranges::count(parts, nullptr) != 0) return false;
    infer_all(*parts.back());
    return true;
}

// sum(preceding-sibling::a/@n)
Term* Planner::running_total(Term& call, Standing standing) {
    if (call.op != Op::call || call.operands.size() != 1) return nullptr;
    const bool counts = call.is_core_call("count");
    const bool is_extreme =
        (call.local == "max" || call.local == "min") && (call.uri.empty() || call.uri == "http://exslt.org/math");
    if (!counts && !is_extreme && !call.is_core_call("sum")) return nullptr;
    if (call.has(creates_nodes) || !is_silent(call)) return nullptr;
    const Term& argument = is_atomizing(call[0]) ? call[0][0] : call[0];
    if (counts && !is_near_step(argument)) return nullptr;
    std::vector<Term*> parts;
    if (!add_totalled(argument, nullptr, nullptr, parts)) return nullptr;
    bool has_long_list = false;
    for (std::size_t at = 0; at < parts.size(); at += 2)
        has_long_list = has_long_list || may_be_part_of_list(*parts[at]);
    if (!has_long_list || (counts && (parts[0]->op == Op::variable || parts[0]->op == Op::given))) return nullptr;

    const bool needs_nodes = call.function->signature == nullptr || parts.size() > 2 || parts[1]->op == Op::step ||
                             parts[1]->op == Op::path || parts[1]->op == Op::simple_map;
    for (std::size_t at = 0; at < parts.size(); at += 2) {
        if (needs_nodes && parts[at + 1]->op == Op::context_item)
            parts[at + 1] = &make_term(Op::context, {}, call, arena_);
        parts[at] = &plan(*parts[at], standing);
        parts[at + 1] = &plan(*parts[at + 1], {.repeats = true, .keeps_variables = true});
    }
    parts.insert(parts.begin(), &plan_operands(call, standing));
    Term& total = make_term(Op::total, parts, call, arena_);
    total.looks_inside = needs_nodes;
    return &total;
}

// $codes = @code, index-of($codes, @code)
Term* Planner::item_join(Term& test, Standing standing) {
    const bool compares = test.op == Op::general_comparison && static_cast<Op>(test.detail) == Op::equal;
    if (!compares && !(test.is_core_call("index-of") && test.operands.size() == 2)) return nullptr;
    for (std::size_t side = 0; side < (compares ? 2 : 1); ++side) {
        Term& sequence = test[side];
        const Term& value = test[1 - side];
        if (!sequence.static_type.may_be_many() || sequence.op == Op::range || test.has(has_effects)) continue;
        if (value.op == Op::constant || value.op == Op::range || !is_silent(value)) continue;
        const bool stays =
            sequence.op == Op::variable
                ? !compares || sequence.variable.global || sequence.variable.outside_loop || standing.keeps_variables
                : !compares || !sequence.has(reads_item | varies | creates_nodes);
        Term* const wanted = stays && sequence.op != Op::constant ? copy(value) : nullptr;
        if (wanted == nullptr) continue;
        Term& join = make_term(Op::join, {&item_like(sequence), wanted}, test, arena_);
        join.rules = compares ? Op::general_comparison : Op::value_comparison;
        test.operands[side] = &given_for(sequence);
        Term& list = plan(sequence, {.repeats = true, .keeps_variables = true, .is_read_whole = true});
        return &make_term(Op::item_join, {&plan_operands(test, standing), &plan_operands(join, standing), &list}, test,
                          arena_);
    }
    return nullptr;
}

// A copy of the body of a loop in which its variable is the context node, and the context node is that variable.
Term* Planner::with_roles_swapped(const Term& term, const Term& loop, bool& reads_outer_focus) {
    const auto is_loop_variable = [&](const Term& part) {
        return part.op == Op::variable && part.variable.is_range && part.variable.slot == loop.variable.slot;
    };
    if (is_loop_variable(term)) return &item_like(loop[0]);
    if (term.op == Op::context) {
        reads_outer_focus = true;
        Term& variable = *arena_.make<Term>(Term{.op = Op::variable,
                                                 .offset = term.offset,
                                                 .length = term.length,
                                                 .prefix = loop.prefix,
                                                 .local = loop.local});
        variable.variable = {
            .is_range = true, .slot = loop.variable.slot, .type = Type::nodes, .sequence_type = term.static_type};
        infer(variable);
        return &variable;
    }
    const bool reads_own_focus = term.op == Op::call ? (term.function->properties & reads_focus) != 0
                                                     : term.operands.empty() && term.has(reads_focus);
    if (reads_own_focus || term.op == Op::children || term.op == Op::inline_function) return nullptr;
    Term& twin = shallow_copy(term);
    for (std::size_t index = 0; index < term.operands.size(); ++index) {
        bool is_hidden = false;
        if (term.gives_focus_to(index))
            for_each_term(term[index], [&](const Term& part) { is_hidden = is_hidden || is_loop_variable(part); });
        if (is_hidden) return nullptr;
        twin.operands[index] =
            term.gives_focus_to(index) ? copy(term[index]) : with_roles_swapped(term[index], loop, reads_outer_focus);
        if (twin.operands[index] == nullptr) return nullptr;
    }
    infer(twin);
    return &twin;
}

// `some $p in $a satisfies $p/@k = $k` looks only at $a[@k = $k], and `for $p in $a return if ($p/@k = $k) then b else
// ()` is `for $p in $a[@k = $k] return b`.
Term* Planner::loop_to_filter(Term& loop) {
    if (loop.op == Op::let || loop.has(has_effects) || loop[0].op == Op::range) return nullptr;
    const Term& body = loop[1];
    if (loop.op == Op::for_each && (body.op != Op::conditional || !is_empty_sequence(body[2]))) return nullptr;
    if (loop.op == Op::every && !body.is_core_call("not")) return nullptr;
    const Term& condition = loop.op == Op::some ? body : body[0];
    if (is_positional(condition) || !has_truth(condition.static_type) || !is_silent(condition)) return nullptr;
    bool reads_outer_focus = false;
    Term* const test = with_roles_swapped(condition, loop, reads_outer_focus);
    if (test == nullptr || !joins_of(*test).varies) return nullptr;

    Term* found = &filtered(loop[0], {&test, 1}, loop[0].type == Type::nodes ? Op::filter : Op::filter_items);
    if (reads_outer_focus) {
        // The slot is the loop's again once the nodes are listed, and a quantifier stops at the first.
        if (loop.op == Op::for_each && found->type != Type::nodes) return nullptr;
        Term& let = shallow_copy(loop);
        let.op = Op::let;
        let.operands[0] = &make_term(Op::context, {}, loop, arena_);
        let.operands[1] = found;
        infer(let);
        found = loop.op == Op::for_each ? &make_term(Op::to_nodes, {&let}, loop, arena_) : &let;
    }
    loop.operands[0] = found;
    loop.operands[1] =
        loop.op == Op::for_each ? &body[1] : &make_constant(Value::of_boolean(loop.op == Op::some), body, arena_);
    infer(loop);
    return &loop;
}

// $a ! (if (@k = $k) then b else ()) is $a[@k = $k] ! b.
Term* Planner::mapping_to_filter(Term& mapping) {
    if ((mapping.op != Op::simple_map && mapping.op != Op::path) || mapping[0].type != Type::nodes) return nullptr;
    const Term& body = mapping[1];
    if (body.op != Op::conditional || body.has(reads_position | reads_size | has_effects)) return nullptr;
    if (!is_empty_sequence(body[2]) || is_positional(body[0]) || !has_truth(body[0].static_type)) return nullptr;
    if (!is_silent(body[0]) || !joins_of(body[0]).varies) return nullptr;
    mapping.operands[0] = &filtered(mapping[0], body.operands.first(1));
    mapping.operands[1] = &body[1];
    infer(mapping);
    return &mapping;
}

Term* Planner::sieve(Term& selection, Term& test) {
    if (test.has(has_effects) || !is_silent(test) || selection.has(has_effects)) return nullptr;
    Term& condition = test.type == Type::boolean ? test : make_core_call("boolean", {&test}, test, arena_);
    const bool is_window = condition.has(reads_position) && !condition.has(reads_node) && condition.op != Op::not_equal;
    const bool stays = !selection.has(reads_item | varies | creates_nodes) || selection.op == Op::variable;
    if (!is_window && !joins_of(condition).varies && !(stays && is_stable(condition))) return nullptr;

    const bool has_own_list =
        selection.op == Op::step && !is_window && is_silent(selection) &&
        (is_sideways(selection.axis) || (selection.axis == Axis::child && selection.origin().op == Op::context));
    if (has_own_list && !is_positional(condition)) {
        std::vector<Term*> predicates(selection.predicates().begin(), selection.predicates().end());
        predicates.push_back(&condition);
        return &plan(with_predicates(selection, predicates), {.repeats = true});
    }
    Term& list = given_for(make_term(Op::union_of, {}, selection, arena_));
    return &plan(make_term(Op::filter, {&list, &condition}, test, arena_), {.repeats = true});
}

}  // namespace lathe::xpath
