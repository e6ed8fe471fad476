// Static types and properties.
#include <algorithm>
#include <bit>

#include "xpath/context/coercion.hpp"
#include "xpath/eval/named_function.hpp"
#include "xpath/items/arithmetic.hpp"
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
        return term.static_type.is_one(kinds::numbers) &&
               !term.has(reads_node | reads_document | reads_position | has_effects);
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
    Properties properties = call.function->properties & ~(identifies_node | selects_items | safe_on_nodes);
    if ((call.function->properties & safe_on_nodes) != 0 && has_truth(call[0].static_type)) properties &= ~may_fail;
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

// For the terms of XPath 1.0, where how a value is held tells what it is.
void set(Term& term, Type type, Properties properties, Kinds nodes = kinds::nodes) {
    term.type = type;
    term.properties = properties;
    switch (type) {
    case Type::boolean: term.static_type = SequenceType::one(Kind::boolean); break;
    case Type::number: term.static_type = SequenceType::one(Kind::double_); break;
    case Type::nodes:
        term.static_type = {nodes, (properties & at_most_one) != 0 ? occurs::optional : occurs::any};
        break;
    case Type::unknown: term.static_type = {}; break;
    default: term.static_type = SequenceType::one(Kind::string);
    }
}

// For those of XPath 3.1, where it is the other way round. `sorted` says that nodes come in document order.
void set(Term& term, const SequenceType& type, Properties properties, bool sorted = false) {
    term.static_type = type;
    term.type = Type::unknown;
    term.properties = properties & ~shape;
    if (type.has_only(kinds::nodes) && (sorted || !type.may_be_many())) {
        term.type = Type::nodes;
        term.properties |= type.may_be_many() ? ordered : one_node;
    } else if (type.occurs == occurs::one && type.kinds != 0) {
        if (type.has_only(only(Kind::boolean))) term.type = Type::boolean;
        if (type.has_only(only(Kind::double_))) term.type = Type::number;
        if (type.has_only(kinds::texts)) term.type = Type::string;
    }
}

void set_like(Term& term, const Term& model, Properties properties) {
    if (model.type == Type::unknown || model.type == Type::nodes)
        return set(term, model.static_type, properties, model.type == Type::nodes);
    set(term, model.type, properties & ~shape);
    term.static_type = model.static_type;
}

Kinds kinds_of_step(const Term& step) {
    if (step.axis == Axis::attribute) return only(Kind::attribute);
    if (step.axis == Axis::namespace_nodes) return only(Kind::namespace_node);
    if (step.test == NodeTest::kind) return step.declared->static_type.kinds;
    if (step.test == NodeTest::text) return only(Kind::text);
    return step.test <= NodeTest::any_in_namespace ? only(Kind::element) : kinds::nodes;
}

void infer_variable(Term& term) {
    const Variable& variable = term.variable;
    const Properties reads = variable.global ? reads_globals : reads_locals;
    if (variable.sequence_type.kinds == kinds::items && variable.sequence_type.occurs == occurs::any)
        return set(term, variable.type, reads | ordered);
    set(term, variable.sequence_type, reads, variable.type == Type::nodes);
}

// The kinds of an operand, where a function only selects among its items.
SequenceType result_of_call(const Term& call) {
    SequenceType type = call.function->signature->result;
    if ((call.function->properties & selects_items) == 0) return type;
    if (call[0].static_type.kinds != 0) type.kinds &= call[0].static_type.kinds;
    if (!call[0].static_type.may_be_many()) type.occurs &= occurs::optional;
    return type;
}

void infer_call(Term& call) {
    const Properties properties = of_call(call);
    if (call.function->signature == nullptr) return set(call, call.function->result, properties);
    set(call, result_of_call(call), properties, (call.function->properties & streams_in_order) != 0);
}

// The lengths of two sequences one after the other, and of one for each item of another.
Occurs sum_of(Occurs left, Occurs right) {
    const auto has = [](Occurs set, Occurs part) { return (set & part) != 0; };
    return (has(left, occurs::zero) ? right : 0) | (has(right, occurs::zero) ? left : 0) |
           (has(left, occurs::some) && has(right, occurs::some) ? occurs::many : 0);
}
Occurs product_of(Occurs turns, Occurs each) {
    return (turns & occurs::zero) | ((turns & occurs::one) != 0 ? each : 0) |
           ((turns & occurs::many) != 0 ? sum_of(each, each) : 0);
}

SequenceType type_of_sequence(const Term& term) {
    SequenceType type = SequenceType::empty();
    for (const Term* part : term.operands)
        type = {type.kinds | part->static_type.kinds, sum_of(type.occurs, part->static_type.occurs)};
    return type;
}

// Of an operator that gives nothing if an operand is empty.
SequenceType optional_like_operands(const Term& term, Kinds result) {
    const bool may_be_empty =
        std::ranges::any_of(term.operands, [](const Term* side) { return atomized(side->static_type).may_be_empty(); });
    return {result != 0 ? result : kinds::atomics, may_be_empty ? occurs::optional : occurs::one};
}

SequenceType type_of_cast(const Term& term) {
    const SequenceType& target = term.declared->static_type;
    if (target.may_be_many()) return target.occurring(occurs::any);
    const bool is_union = target.kinds == kinds::numbers || target.kinds == 0;
    return optional_like_operands(term,
                                  is_union ? target.kinds : only(static_cast<Kind>(std::countr_zero(target.kinds))));
}

SequenceType type_of_conversion(const Term& term) {
    const SequenceType& given = term[0].static_type;
    const SequenceType& wanted = term.declared->static_type;
    if (static_cast<Conversion>(term.detail) == Conversion::standard) return converted(given, wanted);
    const bool is_arithmetic =
        wanted.may_be(kinds::durations) && wanted.may_be(only(Kind::double_)) && !wanted.may_be(kinds::texts);
    return is_arithmetic && !atomized(given).may_be(kinds::durations | kinds::moments)
               ? SequenceType::one(Kind::double_)
               : wanted;
}

void infer_loop(Term& term) {
    const Properties properties =
        dependencies(term[0]) | (term.binds() ? dependencies(term[1]) : outer_dependencies(term[1]));
    const SequenceType& input = term[0].static_type;
    const SequenceType& each = term[1].static_type;
    switch (term.op) {
    case Op::let: return set_like(term, term[1], properties);
    case Op::some:
    case Op::every: return set(term, Type::boolean, properties | may_fail);
    case Op::filter_items:
        return set(term, input.occurring(picks_one(term[1]) || !input.may_be_many() ? occurs::optional : occurs::any),
                   properties | may_fail);
    default: break;
    }
    // Nodes that several turns give may be one and the same.
    const Occurs lengths = product_of(input.occurs, each.occurs);
    if (term.op != Op::path) return set(term, each.occurring(lengths), properties);
    set(term, each.occurring(lengths | ((lengths & occurs::many) != 0 ? occurs::one : 0)), properties | may_fail, true);
}

void infer_later_construct(Term& term) {
    const Properties operands = of_operands(term, dependencies);
    const Properties failing = operands | may_fail;
    const auto atomic_kinds = [&](std::size_t index) { return atomized(term[index].static_type.kinds); };
    switch (term.op) {
    case Op::context_item: return set(term, term.static_type, reads_node | may_fail);
    case Op::sequence: return set(term, type_of_sequence(term), operands);
    case Op::range: return set(term, {only(Kind::integer), occurs::any}, failing);
    case Op::arithmetic:
        return set(term,
                   optional_like_operands(
                       term, result_kinds(static_cast<Arithmetic>(term.detail), atomic_kinds(0), atomic_kinds(1))),
                   failing);
    case Op::sign:
        return set(term,
                   optional_like_operands(term, result_kinds(Arithmetic::add, atomic_kinds(0), atomic_kinds(0)) |
                                                    (atomic_kinds(0) & kinds::numbers)),
                   failing);
    case Op::value_comparison:
    case Op::node_comparison: return set(term, optional_like_operands(term, only(Kind::boolean)), failing);
    case Op::general_comparison:
    case Op::castable: return set(term, Type::boolean, failing);
    case Op::instance_of: return set(term, Type::boolean, operands);
    case Op::intersect:
    case Op::except:
        return set(term,
                   term[0].static_type.occurring(term[0].static_type.may_be_many() ? occurs::any : occurs::optional),
                   operands, true);
    case Op::conditional: {
        const SequenceType either{term[1].static_type.kinds | term[2].static_type.kinds,
                                  static_cast<Occurs>(term[1].static_type.occurs | term[2].static_type.occurs)};
        return set(term, either, failing, term[1].type == Type::nodes && term[2].type == Type::nodes);
    }
    case Op::scope: return set_like(term, term[0], operands);
    case Op::doubtful: return set_like(term, term[0], failing);
    case Op::treat: return set(term, term.declared->static_type, failing, term[0].type == Type::nodes);
    case Op::cast: return set(term, type_of_cast(term), failing);
    case Op::convert: return set(term, type_of_conversion(term), failing, term[0].type == Type::nodes);
    case Op::to_nodes: {
        const SequenceType& given = term[0].static_type;
        return set(term,
                   {given.may_be(kinds::nodes) ? given.kinds & kinds::nodes : kinds::nodes,
                    given.may_be_many() ? occurs::any : occurs::optional},
                   failing, true);
    }
    case Op::dynamic_call: return set(term, SequenceType{}, failing | calls_items);
    case Op::function_reference:
        return set(term, SequenceType::one(Kind::function),
                   (NamedFunction::needs_focus(*term.function, term.variable.slot) ? reads_focus : 0) | reaches_trees);
    case Op::inline_function: {
        Properties captured = (term[0].properties & reads_globals) | reaches_trees;
        for (const Term* capture : term.operands.subspan(1)) captured |= dependencies(*capture);
        return set(term, SequenceType::one(Kind::function), captured);
    }
    case Op::map_constructor: return set(term, SequenceType::one(Kind::map), failing);
    case Op::square_array:
    case Op::curly_array: return set(term, SequenceType::one(Kind::array), operands);
    case Op::lookup: return set(term, SequenceType{}, failing);
    case Op::placeholder: return set(term, SequenceType{}, has_effects);
    default: return infer_loop(term);
    }
}

}  // namespace

void infer(Term& term) {
    if (term.is_later_construct()) return infer_later_construct(term);
    switch (term.op) {
    case Op::constant:
        if (term.value.type() == Type::text_fragment) return set(term, Type::text_fragment, 0);
        return set(term, type_of(term.value), 0);
    case Op::variable: return infer_variable(term);
    case Op::call: return infer_call(term);
    case Op::context:
    case Op::root:
        set(term, Type::nodes,
            (term.op == Op::root ? reads_document : reads_node) | one_node | (term.detail == 2 ? may_fail : 0));
        term.static_type.occurs = occurs::one;
        return;
    case Op::step: return set(term, Type::nodes, of_step(term), kinds_of_step(term));
    case Op::filter: return set(term, Type::nodes, of_filter(term), term[0].static_type.kinds & kinds::nodes);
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
    case Op::given: return;
    case Op::search:
        return set(
            term, Type::boolean,
            (dependencies(term[0]) & ~reads_given) | (term.detail != 0 ? dependencies(term[1][1]) & ~reads_given : 0));
    case Op::any_found: return set(term, Type::boolean, dependencies(term[0]) | dependencies(term[1]));
    case Op::item_join: return set_like(term, term[0], (dependencies(term[0]) & ~reads_given) | dependencies(term[2]));
    case Op::total: return set_like(term, term[0], term[0].properties);
    case Op::cached_for_run:
    case Op::cached: {
        const bool gives = term.op == Op::cached && term[1].op != Op::root;
        const Properties own = gives ? (term[0].properties & ~reads_given) | dependencies(term[1]) : term[0].properties;
        set(term, term[0].type, own | ordered);
        term.static_type = term[0].static_type;
        return;
    }
    default: return set(term, Type::boolean, of_operands(term, dependencies));
    }
}

Term& make_constant(Value value, const Term& place, tree::Arena& arena) {
    Term& term =
        *arena.make<Term>(Term{.op = Op::constant, .offset = place.offset, .length = place.length, .value = value});
    infer(term);
    return term;
}

Term& make_core_call(std::string_view name, std::initializer_list<Term*> arguments, const Term& place,
                     tree::Arena& arena) {
    Term& term = *arena.make<Term>(Term{.op = Op::call,
                                        .offset = place.offset,
                                        .length = place.length,
                                        .local = name,
                                        .function = find_core_function(name)});
    term.operands = arena.copy_array(std::span(arguments.begin(), arguments.size()));
    infer(term);
    return term;
}

Term& make_term(Op op, std::span<Term* const> operands, const Term& place, tree::Arena& arena) {
    Term& term = *arena.make<Term>(Term{.op = op, .offset = place.offset, .length = place.length});
    term.operands = arena.copy_array(operands);
    infer(term);
    return term;
}

}  // namespace lathe::xpath
