// What can be told of a pattern before it has code.
#include "xpath/pattern_terms.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "xpath/eval/generate.hpp"
#include "xpath/optimize/passes.hpp"
#include "xpath/pattern.hpp"

namespace lathe::xpath {
namespace {

constexpr Kinds child_kinds = only(Kind::element) | from_to(Kind::text, Kind::processing_instruction);

const Term& without_filters(const Term& term) {
    const Term* at = &unwrapped(term);
    while (is_filter(*at)) at = &unwrapped<const Term>((*at)[0]);
    return *at;
}

// The table in XSLT 3.0 §6.5, for element(), attribute() and document-node().
double priority_of_kind_test(const Term& test) {
    if (test.operands.empty()) return -0.5;
    if (test.local == "document-node") return priority_of_kind_test(test[0]);
    const bool is_named = test[0].local != "*";
    if (test.operands.size() == 2) return is_named ? 0.25 : 0;
    return is_named ? 0 : -0.5;
}

double default_priority(const Term& alternative) {
    if (!is_first_step(alternative) || !alternative.predicates().empty()) return 0.5;
    if (alternative.test == NodeTest::any_in_namespace || alternative.prefix == "*") return -0.25;
    if (alternative.test == NodeTest::named_instruction) return 0;
    if (alternative.declared != nullptr) return priority_of_kind_test(*alternative.declared);
    return alternative.test == NodeTest::name ? 0 : -0.5;
}

double later_priority(const Term& wrapped) {
    const Term& term = unwrapped(wrapped);
    if (is_predicate_pattern(term)) return is_filter(term) ? 1 : -1;
    if (term.op == Op::root) return -0.5;
    if (!is_set_operation(term)) return default_priority(term);
    // The Recommendation is silent on a union as the first operand of `except`.
    const double first = later_priority(term[0]);
    const auto agrees = [&](const Term* other) { return later_priority(*other) == first; };
    return term.op != Op::union_of || std::ranges::all_of(term.operands.subspan(1), agrees) ? first : 0.5;
}

PatternFacts facts_of_step(const Term& step, const StaticContext& context) {
    const StepTest test = tag_test(step, context);
    const Term& origin = step.origin();
    // In XSLT 1.0 every node is below a root node, so //a is a.
    const bool anywhere = origin.op == Op::context ||
                          (context.level == Level::xpath_1 && origin.abbreviated && origin.origin().op == Op::root);
    return {.test = test.tags,
            .node_kinds = static_cast<std::uint8_t>(kinds_selected_by(step)),
            .decided_by_tag = anywhere && test.exact && step.predicates().empty() &&
                              (goes_one_level_down(step.axis) || is_document_step(step))};
}

PatternFacts facts_of_last_step(const Term& wrapped, const StaticContext& context) {
    const Term& term = unwrapped(wrapped);
    if (term.op == Op::step) return facts_of_step(term, context);
    if (term.op == Op::root) return {tree::TagTest::of_kind(tree::NodeKind::root), only(Kind::document), false, true};
    if (term.op == Op::context_item) return {{}, kinds::nodes, true, true};
    if (term.op != Op::path && !is_filter(term) && !is_set_operation(term)) {
        const bool is_first_version = context.level == Level::xpath_1;
        return {{}, static_cast<std::uint8_t>(kinds::nodes & ~(is_first_version ? only(Kind::namespace_node) : 0))};
    }
    PatternFacts facts = facts_of_last_step(term[term.op == Op::path ? 1 : 0], context);
    facts.decided_by_tag = false;
    if (term.op != Op::union_of) return facts;
    for (const Term* operand : term.operands.subspan(1)) {
        const PatternFacts other = facts_of_last_step(*operand, context);
        facts.node_kinds |= other.node_kinds;
        if (other.test.mask != facts.test.mask || other.test.wanted != facts.test.wanted) facts.test = {};
    }
    return facts;
}

void collect_alternatives(Term& term, std::vector<Term*>& alternatives) {
    if (term.op != Op::union_of) return alternatives.push_back(&term);
    for (Term* operand : term.operands) collect_alternatives(*operand, alternatives);
}

// XSLT 3.0 §5.5.3: document-node() is on the self axis where it comes first and has no other.
void adjust_document_steps(Term& term) {
    if (is_first_step(term)) {
        if (term.test == NodeTest::kind && term.detail == 0 && term.declared->local == "document-node")
            term.axis = Axis::self;
    } else if (is_set_operation(term)) {
        for (Term* operand : term.operands) adjust_document_steps(*operand);
    } else if (term.op == Op::step || term.op == Op::filter || term.op == Op::path) {
        adjust_document_steps(term[0]);
    }
}

// The alternative is resolved as the right side of `/` or `!`, where the focus is one node or one item.
Term& resolve_alternative(Term& alternative, const StaticContext& context, tree::Arena& terms) {
    adjust_document_steps(alternative);
    const Term& start = without_filters(alternative);
    const std::array sides{terms.make<Term>(Term{.op = Op::placeholder}), &alternative};
    Term& whole = *terms.make<Term>(Term{.op = start.op == Op::context ? Op::simple_map : Op::path,
                                         .operands = terms.copy_array(std::span<Term* const>(sides))});
    resolve(whole, context, terms);
    if (whole.op != Op::scope) return whole[1];
    whole.operands[0] = &whole[0][1];
    whole.offset = alternative.offset;
    whole.length = alternative.length;
    infer(whole);
    return whole;
}

// XSLT 3.0 §17.2, §25.3.1: a pattern has no captured substrings and no current output URI.
void clear_context_functions(Term& term, tree::Arena& terms) {
    if (!term.has(property::reads_current | property::reads_run)) return;
    for (Term* operand : term.operands) clear_context_functions(*operand, terms);
    if (term.is_core_call("regex-group")) term = make_constant(Value::of_string({}), term, terms);
    if (term.is_core_call("current-output-uri")) term = make_term(Op::sequence, {}, term, terms);
}

Term* reject_group_functions(const Term& pattern, tree::Arena& terms) {
    constexpr auto forbidden = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"current-group", "XTSE1060"},
        {"current-grouping-key", "XTSE1070"},
        {"current-merge-group", "XTSE3470"},
        {"current-merge-key", "XTSE3500"},
    });
    Term* failure = nullptr;
    for_each_term(pattern, [&](const Term& part) {
        for (const auto& [name, code] : forbidden) {
            if (failure != nullptr || !part.is_core_call(name)) continue;
            failure = &make_term(Op::failure, {}, part, terms);
            failure->failure = Failure::other;
            failure->message = terms.copy("a pattern cannot call " + std::string(name) + "()");
            failure->value = Value::of_string(code);
        }
    });
    return failure;
}

}  // namespace

Term& as_node_set(Term& term, tree::Arena& terms) {
    Term& nodes = make_term(Op::to_nodes, {&term}, term, terms);
    nodes.detail = static_cast<std::uint8_t>(NodesFor::operand);
    return nodes;
}

bool is_predicate_pattern(const Term& term) { return without_filters(term).op == Op::context_item; }

bool may_vary(const Term& term, const StaticContext& context) {
    if (context.level == Level::xpath_1) return term.has(property::reads_locals | property::has_effects);
    bool reads_frame = term.has(property::evaluates_text);
    for_each_term(term, [&](const Term& part) { reads_frame = reads_frame || part.is_local_variable(); });
    return reads_frame;
}

bool is_rooted(const Term& term) {
    const Term& bare = without_filters(term);
    if (is_set_operation(bare))
        return std::ranges::all_of(bare.operands, [](const Term* operand) { return is_rooted(*operand); });
    return bare.op == Op::step || bare.op == Op::path ? is_rooted(bare[0]) : bare.op != Op::context;
}

Kinds kinds_selected_by(const Term& step) {
    Kinds on_axis = step.axis == Axis::child || step.axis == Axis::descendant ? child_kinds : kinds::nodes;
    if (step.axis == Axis::attribute) on_axis = only(Kind::attribute);
    if (step.axis == Axis::namespace_nodes) on_axis = only(Kind::namespace_node);
    switch (step.test) {
    case NodeTest::node: return on_axis;
    case NodeTest::text: return on_axis & only(Kind::text);
    case NodeTest::comment: return on_axis & only(Kind::comment);
    case NodeTest::instruction:
    case NodeTest::named_instruction: return on_axis & only(Kind::processing_instruction);
    case NodeTest::kind: return on_axis & step.declared->static_type.kinds;
    default: return std::has_single_bit(on_axis) ? on_axis : only(Kind::element);
    }
}

PatternFacts facts_of(const Term& alternative, const StaticContext& context) {
    PatternFacts facts = facts_of_last_step(alternative, context);
    facts.priority = context.level == Level::xpath_1 ? default_priority(alternative) : later_priority(alternative);
    return facts;
}

Term& resolve_later_pattern(Term& pattern, const StaticContext& context, tree::Arena& terms) {
    std::vector<Term*> alternatives;
    collect_alternatives(pattern, alternatives);
    std::uint32_t depth = 0;
    for (Term*& alternative : alternatives) {
        alternative = &resolve_alternative(*alternative, context, terms);
        depth = std::max(depth, alternative->depth);
    }
    Term& whole = alternatives.size() == 1 ? *alternatives[0] : make_term(Op::union_of, alternatives, pattern, terms);
    whole.depth = depth + 1;
    clear_context_functions(whole, terms);
    Term* const failure = reject_group_functions(whole, terms);
    return failure != nullptr ? *failure : whole;
}

}  // namespace lathe::xpath
