// Which template rules may run on the nodes of a place, and what their patterns need.
#include <algorithm>
#include <ranges>

#include "lib/streaming/analyser.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {
namespace {

bool is_any_depth(const xpath::Term& term) { return term.op == xpath::Op::step && term.abbreviated; }
bool is_pattern_start(const xpath::Term& term) {
    return term.op == xpath::Op::context || term.op == xpath::Op::context_item;
}

// Best first, as RuleIndex has them.
std::vector<const Rule*> ranked_rules(const Mode& mode) {
    std::vector<const Rule*> rules;
    for (const Rule& rule : std::views::reverse(mode.rules)) rules.push_back(&rule);
    std::ranges::stable_sort(rules, std::greater(), [](const Rule* rule) {
        return std::pair(rule->routine->declaration.precedence, rule->priority);
    });
    return rules;
}

}  // namespace

Reach Analyser::matching(Node attribute, const Reach& nodes, const Scope* scope) {
    if (!attribute) return nodes;
    const Parsed& pattern = parsed(attribute, attribute.text(), Syntax::pattern, scope);
    Expression expression{attribute, *pattern.context, nodes};
    return matching(*pattern.term, nodes, expression);
}

// As PathPattern does, it goes up from the node, and tests a step's predicates before the steps that precede it.
Reach Analyser::matching(const xpath::Term& given, const Reach& nodes, Expression& expression) {
    using xpath::Op;
    const xpath::Term& pattern = xpath::unwrapped(given);
    if (is_pattern_start(pattern)) return nodes;
    if (pattern.op == Op::root) return shape_.filtered(nodes, {.kinds = NodePlace::root});
    if (pattern.op == Op::union_of) {
        Reach all;
        for (const xpath::Term* alternative : pattern.operands) all.add(matching(*alternative, nodes, expression));
        return all;
    }
    if (xpath::is_filter(pattern) && (!is_positional(pattern[1]) || xpath::is_predicate_pattern(pattern))) {
        Reach matched = matching(pattern[0], nodes, expression);
        evaluate_for_each(pattern[1], matched, expression);
        return matched;
    }
    if (is_any_depth(pattern)) {
        // Each of the nodes is at or below one that matches.
        const Reach above = matching(pattern.origin(), shape_.ancestors_or_self(nodes), expression);
        Reach kept;
        if (above.empty()) return kept;
        const std::uint8_t least = std::ranges::min(above, {}, &NodePlace::depth).depth;
        for (NodePlace place : nodes) {
            if (place.depth < least && !place.may_be_deeper) continue;
            place.depth = std::max(place.depth, least);
            shape_.add(kept, place);
        }
        return kept;
    }
    if (pattern.op == Op::step && (xpath::goes_one_level_down(pattern.axis) || xpath::is_document_step(pattern)))
        return matching_step(pattern, nodes, expression);
    // Any other is evaluated from each ancestor.
    evaluate_for_each(pattern, shape_.ancestors_or_self(nodes), expression);
    return nodes;
}

Reach Analyser::matching_step(const xpath::Term& step, const Reach& nodes, Expression& expression) {
    Reach tested = shape_.filtered(nodes, PlaceTest::of(step, expression.context));
    const bool is_positioned =
        std::ranges::any_of(step.predicates(), [](const xpath::Term* each) { return is_positional(*each); });
    // libxslt counts an attribute among the nodes that templates are being applied to.
    if (is_positioned && (step.axis == xpath::Axis::child || program_.departures.processing))
        need_whole(shape_.parents(tested), expression.need(step, "a position in a pattern needs all of "));
    for (const xpath::Term* predicate : step.predicates()) evaluate_for_each(*predicate, tested, expression);
    const xpath::Term& origin = xpath::unwrapped(step.origin());
    if (is_pattern_start(origin) || step.axis == xpath::Axis::self) return tested;
    if (tested.empty()) return matching(origin, {}, expression);
    Reach matched;
    for (const NodePlace& place : tested) {
        for (const NodePlace& parent : matching(origin, shape_.parents(place), expression)) {
            NodePlace narrowed = place;
            narrowed.names = {place.names[0], parent.names[0], parent.names[1]};
            narrowed.depth = std::max(place.depth, static_cast<std::uint8_t>(parent.depth + 1));
            narrowed.may_be_deeper = place.may_be_deeper && parent.may_be_deeper;
            shape_.add(matched, narrowed);
        }
    }
    return matched;
}

bool Analyser::always_matches(const xpath::Term& given, const NodePlace& place,
                              const ExpressionContext& context) const {
    const xpath::Term& pattern = xpath::unwrapped(given);
    if (pattern.op == xpath::Op::root) return place.kinds == NodePlace::root;
    if (is_any_depth(pattern)) return xpath::unwrapped(pattern.origin()).op == xpath::Op::root;
    if (pattern.op != xpath::Op::step || !pattern.predicates().empty()) return false;
    if (!xpath::goes_one_level_down(pattern.axis) && !xpath::is_document_step(pattern)) return false;
    const PlaceTest test = PlaceTest::of(pattern, context);
    if (!test.is_exact || (place.kinds & ~test.kinds) != 0 ||
        (test.name != tree::no_name && test.name != place.names[0]))
        return false;
    return is_pattern_start(xpath::unwrapped(pattern.origin())) ||
           std::ranges::all_of(shape_.parents(place), [&](const NodePlace& parent) {
               return always_matches(pattern.origin(), parent, context);
           });
}

// With `is_next_rule`, any rule may follow the running one.
Analyser::Summary Analyser::apply_rules(const Mode& mode, const Reach& nodes, bool is_next_rule) {
    Summary all;
    const auto add = [&](const Summary& summary) {
        merge_usage(all.usage, summary.usage);
        all.result.add(summary.result);
    };
    Reach unmatched = nodes;
    Reach rivalled;  // Rules of the same rank are still tried, to be warned of.
    const Rule* previous = nullptr;
    for (const Rule* const rule : ranked_rules(mode)) {
        ++work_;
        const Declaration& declaration = rule->routine->declaration;
        if (previous == nullptr || !RuleIndex::same_rank(*previous, *rule)) rivalled = unmatched;
        previous = rule;
        const Node match = declaration.element != declaration.module->element
                               ? tree::find_attribute(declaration.element, "match")
                               : Node{};
        const Node host = match ? match : declaration.element;
        const Parsed& pattern = parsed(host, match ? match.text() : "/", Syntax::pattern, nullptr);
        const auto alternatives = xpath::alternatives_of(pattern.term);
        const xpath::Term& alternative =
            *alternatives[std::min<std::size_t>(rule->alternative, alternatives.size() - 1)];
        Expression expression{host, *pattern.context, rivalled};
        if (!rule->decided_by_tag) matching(alternative, rivalled, expression);
        add(call(*rule->routine, matching(alternative, unmatched, expression)));
        if (is_next_rule) continue;
        Reach left;
        for (const NodePlace& place : unmatched) {
            if (!always_matches(alternative, place, *pattern.context)) left.add(place);
        }
        unmatched = std::move(left);
    }
    for (const NodePlace& place : unmatched) add(entry(nullptr, &mode, place).summary);
    return all;
}

// XSLT 1.0 §5.8, XSLT 3.0 §6.7.
Analyser::Summary Analyser::built_in_rule(const Mode& mode, const Reach& nodes) {
    using enum Mode::BuiltIn;
    const Need need{.host = program_.principal_element, .what = "a built-in template rule needs all of "};
    const bool copies = mode.on_no_match == deep_copy || mode.on_no_match == shallow_copy;
    Summary summary{.result = copies && copies_lead_back_ ? nodes : Reach()};
    if (mode.on_no_match == deep_copy) need_whole(nodes, need);
    const NodePlace& place = *nodes.begin();
    if (!place.is_container() || mode.on_no_match == deep_copy || mode.on_no_match == fail ||
        (mode.on_no_match == deep_skip && place.kinds == NodePlace::element))
        return summary;
    if (mode.on_no_match == shallow_copy || mode.on_no_match == shallow_skip)
        summary.result.add(apply_rules(mode, shape_.attributes(nodes, {}), false).result);
    const Summary turns = apply_rules(mode, shape_.children(nodes, {}, false), false);
    if (turns.usage.size) need_whole(nodes, turns.usage.size);
    summary.usage.pass = need;
    summary.result.add(turns.result);
    return summary;
}

// Those in which the routine that is being gone through may be running.
std::vector<const Mode*> Analyser::current_modes() const {
    std::vector<const Mode*> modes{&program_.default_mode};
    for (const auto& named : program_.modes.entries()) modes.push_back(named.value);
    if (routine_ == nullptr || tree::find_attribute(routine_->declaration.element, "name")) return modes;
    std::erase_if(modes,
                  [&](const Mode* mode) { return std::ranges::count(mode->rules, routine_, &Rule::routine) == 0; });
    return modes;
}

}  // namespace lathe::engine
