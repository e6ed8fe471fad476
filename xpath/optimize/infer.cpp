// Static types and properties.
#include "xpath/function.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

constexpr Properties ordered = streams_in_order | streams_distinct;
constexpr Properties one_node = at_most_one | peers | ordered;

Properties dependencies(const Term& term) { return term.properties & ~shape; }
// A predicate has a focus of its own.
Properties outer_dependencies(const Term& predicate) { return dependencies(predicate) & ~reads_focus; }
Properties as_nodes(const Term& term) { return dependencies(term) | (term.type == Type::nodes ? 0 : may_fail); }

bool picks_one(const Term& predicate) {
    const auto is_fixed_number = [](const Term& term) {
        return term.type == Type::number && !term.has(reads_node | reads_document | reads_position | has_effects);
    };
    return is_fixed_number(predicate) ||
           (predicate.op == Op::equal && predicate[0].is_core_call("position") && is_fixed_number(predicate[1]));
}

// A step reads its origin in document order, which the origin sorts into if it must.
Properties shape_of_step(const Term& step) {
    const Term& origin = step.origin();
    bool one_each = step.axis == Axis::self || step.axis == Axis::parent ||
                    (step.axis == Axis::attribute && step.test == NodeTest::name);
    bool positional = false;
    for (const Term* predicate : step.predicates()) {
        one_each = one_each || picks_one(*predicate);
        positional = positional || is_positional(*predicate);
    }
    if (origin.has(at_most_one) && one_each) return one_node;
    switch (step.axis) {
    case Axis::self: return ordered | (origin.properties & peers);
    case Axis::attribute:
    case Axis::namespace_nodes: return ordered | peers;
    case Axis::child: return origin.has(peers) ? ordered | peers : streams_distinct;
    // Without positions, origins inside an earlier one add nothing and are skipped.
    case Axis::descendant: return origin.has(peers) || !positional ? ordered : 0;
    case Axis::descendant_or_self: return origin.has(peers) ? ordered : 0;
    case Axis::following_sibling: return origin.has(at_most_one) ? ordered | peers : 0;
    case Axis::following: return origin.has(at_most_one) ? ordered : 0;
    case Axis::preceding_sibling: return origin.has(at_most_one) ? streams_distinct | peers : 0;
    default: return origin.has(at_most_one) ? streams_distinct : 0;
    }
}

Properties of_call(const Term& call) {
    Properties properties = call.function->properties & ~identifies_node;
    for (std::size_t index = 0; index < call.operands.size(); ++index) {
        properties |= call.function->parameter(index) == 'N' ? as_nodes(call[index]) : dependencies(call[index]);
    }
    return properties | ((properties & at_most_one) != 0 ? one_node : ordered);
}

Properties of_step(const Term& step) {
    Properties properties = as_nodes(step.origin()) | shape_of_step(step);
    for (const Term* predicate : step.predicates()) properties |= outer_dependencies(*predicate);
    return properties;
}

Properties of_filter(const Term& filter) {
    const Properties kept = picks_one(filter[1]) ? one_node : ordered | (filter[0].properties & shape);
    return as_nodes(filter[0]) | outer_dependencies(filter[1]) | kept;
}

Properties of_operands(const Term& term, Properties (*each)(const Term&)) {
    Properties properties = 0;
    for (const Term* operand : term.operands) properties |= each(*operand);
    return properties;
}

void set(Term& term, Type type, Properties properties) {
    term.type = type;
    term.properties = properties;
}

}  // namespace

void infer(Term& term) {
    switch (term.op) {
    case Op::constant: return set(term, term.value.type(), 0);
    case Op::variable:
        return set(term, term.variable.type, (term.variable.global ? reads_globals : reads_locals) | ordered);
    case Op::call: return set(term, term.function->result, of_call(term));
    case Op::context: return set(term, Type::nodes, reads_node | one_node);
    case Op::root: return set(term, Type::nodes, reads_document | one_node);
    case Op::step: return set(term, Type::nodes, of_step(term));
    case Op::filter: return set(term, Type::nodes, of_filter(term));
    case Op::union_of: return set(term, Type::nodes, of_operands(term, as_nodes));
    case Op::children: return set(term, Type::nodes, reads_node | ordered | peers);
    case Op::negate:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide:
    case Op::modulo: return set(term, Type::number, of_operands(term, dependencies));
    case Op::failure: return set(term, Type::unknown, may_fail | has_effects | reads_node);
    case Op::member:
    case Op::same_node: return set(term, Type::boolean, of_operands(term, as_nodes));
    case Op::any_equal:
        return set(term, Type::boolean, dependencies(term[0]) | outer_dependencies(term[1]) | dependencies(term[2]));
    case Op::cached_for_run:
    case Op::cached_by_document:
    case Op::cached_by_node:
    case Op::cached_by_variable: return set(term, term[0].type, term[0].properties | ordered);
    default: return set(term, Type::boolean, of_operands(term, dependencies));
    }
}

Term& make_term(Op op, std::span<Term* const> operands, const Term& place, tree::Arena& arena) {
    Term& term = *arena.make<Term>(Term{.op = op, .offset = place.offset, .length = place.length});
    term.operands = arena.copy_array(operands);
    infer(term);
    return term;
}

}  // namespace lathe::xpath
