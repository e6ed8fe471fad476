// What expressions reach in the source, and need whole.
#include <algorithm>
#include <ranges>

#include "lib/streaming/analyser.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {

using xpath::Axis;
using xpath::Op;
using xpath::Term;

const Analyser::Parsed& Analyser::parsed(Node host, std::string_view text, Syntax syntax, const Scope* scope) {
    const auto [known, is_new] = parsed_.try_emplace({host.document, host.index});
    if (is_new) {
        const auto& context = *storage_.make<ExpressionContext>(program_, host, scope);
        known->second = {&analyze_attribute(text, syntax, context, storage_), &context};
    }
    return known->second;
}

Reach Analyser::evaluate(Node attribute, Syntax syntax, const Scope* scope, Focus& focus) {
    if (!attribute || (syntax == Syntax::value_template && attribute.text().find('{') == std::string_view::npos))
        return {};
    const Parsed& known = parsed(attribute, attribute.text(), syntax, scope);
    Expression expression{attribute, *known.context, focus.nodes};
    return evaluate(*known.term, focus, expression, true);
}

// With the focus on each of `nodes`.
Reach Analyser::evaluate_for_each(const Term& term, const Reach& nodes, Expression& expression) {
    Focus focus{nodes};
    Reach result = evaluate(term, focus, expression);
    settle(focus);
    return result;
}

Reach Analyser::evaluate_operands(const Term& term, Focus& focus, Expression& expression, bool is_in_place) {
    Reach all;
    for (const Term* operand : term.operands) all.add(evaluate(*operand, focus, expression, is_in_place));
    return all;
}

// Of a map, an array or a function, which stands for the nodes in it.
Reach Analyser::contained(Reach nodes) {
    if (!nodes.empty() && !std::exchange(copies_lead_back_, true)) has_grown_ = true;
    return nodes;
}

Reach Analyser::variable(const Term& term, const Expression& expression) {
    // An inline function's parameters have lost their names.
    Reach value = term.variable.is_range ? passed_ : Reach();
    for (const auto& [binder, bound] : std::views::reverse(expression.ranges)) {
        if (binder->local != term.local || binder->uri != term.uri) continue;
        value.add(bound);
        return value;
    }
    const auto uri = term.prefix.empty() ? term.uri : expression.context.namespace_uri(term.prefix).value_or("");
    const NameId name = find_name(program_, expression.context.host_node(), uri, term.local);
    const auto local = std::ranges::find(locals_.rbegin(), locals_.rend(), name, &Local::name);
    if (local != locals_.rend()) {
        value.add(local->value);
    } else if (term.variable.global) {
        value.add(global(term.variable.slot));
    }
    return value;
}

Reach Analyser::step(const Term& term, const Reach& from, Expression& expression) {
    const PlaceTest test = PlaceTest::of(term, expression.context);
    const Need need = expression.need(term, "this step needs all of ");
    Reach result;
    if (term.axis == Axis::self || term.axis == Axis::descendant_or_self) result = shape_.filtered(from, test);
    switch (term.axis) {
    case Axis::self: break;
    case Axis::attribute:
    case Axis::namespace_nodes: result = shape_.attributes(from, test); break;
    case Axis::parent: result = shape_.filtered(shape_.parents(from), test); break;
    case Axis::ancestor: result = shape_.filtered(shape_.ancestors_or_self(shape_.parents(from)), test); break;
    case Axis::ancestor_or_self: result = shape_.filtered(shape_.ancestors_or_self(from), test); break;
    case Axis::child:
        for (const NodePlace& place : from) {
            // The document element is always there.
            const bool is_top = place.kinds == NodePlace::root && test.kinds == NodePlace::element;
            if (!is_top) need_whole(place, need);
            result.add(shape_.children(place, test, !is_top));
            if (is_top) note_reached(expression.context.host_node(), result);
        }
        break;
    case Axis::descendant:
    case Axis::descendant_or_self:
        need_whole(from, need);
        result.add(shape_.descendants(from, test, true));
        break;
    case Axis::following_sibling:
    case Axis::preceding_sibling:
        need_whole(shape_.parents(from), expression.need(term, "a step to siblings needs all of "));
        result = shape_.children(shape_.parents(from), test, true);
        break;
    case Axis::following:
    case Axis::preceding:
        if (!from.empty()) need_whole(NodePlace(), need);
    }
    for (const Term* predicate : term.predicates()) evaluate_for_each(*predicate, result, expression);
    return result;
}

// Whether the run uses the selection from an open node of this place; see StreamedSelection::stream_for().
bool Analyser::can_stream(const DownwardSelection& selection, const NodePlace& from) const {
    if (from.within != 0 || !from.is_container() || selection.stays_at_top(from.depth == 0)) return false;
    return !selection.starts_at_root || from.depth <= 1;
}

Reach Analyser::streamed_nodes(const DownwardSelection& selection, const Reach& from, Expression& expression) {
    Reach all;
    for (const DownwardSelection::Path& path : selection.paths) {
        Reach nodes = selection.starts_at_root ? NodePlace() : from;
        for (const DownwardSelection::Step& step : path) {
            const Axis axis = step.term->axis;
            const PlaceTest test = PlaceTest::of(*step.term, expression.context);
            Reach next;
            if (axis == Axis::self || axis == Axis::descendant_or_self) next = shape_.filtered(nodes, test);
            if (axis == Axis::attribute) next = shape_.attributes(nodes, test);
            if (axis == Axis::child) next = shape_.children(nodes, test, false);
            if (axis == Axis::descendant || axis == Axis::descendant_or_self)
                next.add(shape_.descendants(nodes, test, false));
            nodes = std::move(next);
            for (const Term* predicate : step.predicates) evaluate_for_each(*predicate, nodes, expression);
        }
        all.add(nodes);
    }
    return all;
}

Reach Analyser::streamed_items(const DownwardSelection& selection, Reach nodes, Expression& expression) {
    if (selection.mappings.empty()) return nodes;
    return evaluate_for_each(selection.mapping_of_one_node(storage_), nodes, expression);
}

// `is_in_place`: it is evaluated at most once, on the focus of its instruction.
Reach Analyser::evaluate(const Term& term, Focus& focus, Expression& expression, bool is_in_place) {
    ++work_;
    const auto operand = [&](std::size_t at) { return evaluate(term[at], focus, expression, is_in_place); };
    const auto operands = [&] { return evaluate_operands(term, focus, expression, is_in_place); };
    const Need value = expression.need(term, "the value of this needs all of ");
    if (term.binds()) {
        expression.ranges.emplace_back(&term, operand(0));
        Reach result = evaluate(term[1], focus, expression);
        expression.ranges.pop_back();
        return term.op == Op::some || term.op == Op::every ? Reach() : result;
    }
    switch (term.op) {
    case Op::constant:
    case Op::placeholder:
    case Op::failure: return {};
    case Op::variable: return variable(term, expression);
    case Op::context:
    case Op::context_item: return focus.nodes;
    case Op::root: return focus.nodes.empty() ? Reach() : NodePlace();
    case Op::step: return step(term, operand(0), expression);
    case Op::filter:
    case Op::filter_items: {
        Reach nodes = operand(0);
        evaluate_for_each(term[1], nodes, expression);
        return nodes;
    }
    case Op::path:
    case Op::simple_map: return evaluate_for_each(term[1], operand(0), expression);
    case Op::union_of:
    case Op::intersect:
    case Op::except:
        compares_nodes_ = compares_nodes_ || term.has(xpath::property::reads_run | xpath::property::reads_locals |
                                                      xpath::property::reads_globals);
        return operands();
    case Op::node_comparison: compares_nodes_ = true; [[fallthrough]];
    case Op::all_of:
    case Op::any_of:
    case Op::instance_of: operands(); return {};
    case Op::conditional: {
        operand(0);
        Reach result = operand(1);
        result.add(operand(2));
        return result;
    }
    case Op::sequence:
    case Op::scope:
    case Op::treat:
    case Op::to_nodes:
    case Op::doubtful: return operands();
    case Op::convert:
        if (term.declared->static_type.may_be(xpath::kinds::nodes | xpath::kinds::functions)) return operands();
        need_whole(operands(), value);
        return {};
    case Op::map_constructor:
    case Op::square_array:
    case Op::curly_array:
    case Op::lookup: {
        Reach all = operands();
        need_whole(all, value);
        return contained(std::move(all));
    }
    case Op::inline_function: {
        Focus none;
        grow(passed_, evaluate(term[0], none, expression));
        Reach captured = passed_;
        for (const Term* capture : term.operands.subspan(1)) captured.add(evaluate(*capture, none, expression));
        return contained(std::move(captured));
    }
    case Op::function_reference: {
        const xpath::Signature* const signature = term.function->signature;
        const bool takes_focus =
            (term.function->properties & (xpath::property::reads_focus | xpath::property::reads_current)) != 0 ||
            (signature != nullptr && term.variable.slot < signature->parameters.size() &&
             signature->last_argument != xpath::Signature::Default::none);
        if (takes_focus && !(focus.nodes.empty() && expression.current.empty()))
            refuse(expression.need(term, "a function that takes the focus along is not streamed"));
        Focus none;
        grow(passed_, call_function(term, std::vector<Reach>(term.variable.slot, passed_), none, expression));
        return contained(passed_);
    }
    case Op::dynamic_call: return call_items(operands(), value);
    case Op::call: break;
    default: need_whole(operands(), value); return {};
    }
    Focus ordinary{focus.nodes};
    if (const auto selection = is_in_place ? aggregated_selection(term) : std::nullopt) {
        ordinary.nodes = {};
        for (const NodePlace& place : focus.nodes) {
            if (!can_stream(*selection, place)) {
                ordinary.nodes.add(place);
                continue;
            }
            const Reach items = streamed_items(*selection, streamed_nodes(*selection, place, expression), expression);
            if (term.function->local != "count") need_whole(items, value);
        }
        if (!std::ranges::equal(ordinary.nodes, focus.nodes))
            use(focus, {.pass = expression.need(term, "this needs all of "), .is_late = true});
        return call_function(term, {evaluate(term[0], ordinary, expression)}, ordinary, expression);
    }
    std::vector<Reach> arguments;
    for (std::size_t at = 0; at < term.operands.size(); ++at) arguments.push_back(operand(at));
    return call_function(term, arguments, focus, expression);
}

}  // namespace lathe::engine
