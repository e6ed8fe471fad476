#include "xpath/pattern.hpp"

#include <algorithm>
#include <vector>

#include "tree/memory/flat_tables.hpp"
#include "xpath/compile.hpp"
#include "xpath/eval/predicate.hpp"
#include "xpath/eval/step.hpp"

namespace lathe::xpath {
namespace {

using tree::NodeKind;

constexpr std::uint8_t bit(NodeKind kind) { return static_cast<std::uint8_t>(1U << static_cast<int>(kind)); }
constexpr std::uint8_t child_kinds =
    bit(NodeKind::element) | bit(NodeKind::text) | bit(NodeKind::comment) | bit(NodeKind::processing_instruction);

// What a positional step selects, worked out once for each large parent.
struct Selections {
    tree::FlatSet<tree::NodeIndex> parents;
    tree::FlatSet<tree::NodeIndex> selected;
};

bool contains(Nodes nodes, Node node, Environment& env) { return env.find(nodes, node) != nodes.end(); }

}  // namespace

double default_priority(const Term& alternative) {
    const bool one_plain_step =
        alternative.op == Op::step && alternative.origin().op == Op::context && alternative.predicates().empty();
    if (!one_plain_step) return 0.5;
    if (alternative.test == NodeTest::name || alternative.test == NodeTest::named_instruction) return 0;
    return alternative.test == NodeTest::any_in_namespace ? -0.25 : -0.5;
}

bool is_decided_by_tag(const Term& alternative, const StaticContext& context) {
    if (alternative.op != Op::step) return alternative.op == Op::root;
    const Term& origin = alternative.origin();
    const bool anywhere = origin.op == Op::context || (origin.abbreviated && origin.origin().op == Op::root);
    return anywhere && alternative.predicates().empty() && tag_test(alternative, context).exact;
}

tree::TagTest last_test(const Term& alternative, const StaticContext& context) {
    if (alternative.op == Op::root) return tree::TagTest::of_kind(NodeKind::root);
    return alternative.op == Op::step ? tag_test(alternative, context).tags : tree::TagTest{};
}

PathPattern::Part PathPattern::make_part(Term& step, const StaticContext& context, Storage& storage,
                                         tree::Arena& terms) {
    Generator generator{context, storage, false};
    const StepTest test = tag_test(step, context);
    Part part{test.tags, step.axis == Axis::attribute ? bit(NodeKind::attribute) : child_kinds, false, true, {},
              nullptr};
    for (Term*& predicate : step.predicates()) {
        predicate = &optimize(*predicate, Use::predicate, true, context, terms);
        if (predicate->has(property::reads_locals | property::reads_current | property::has_effects))
            part.repeatable = false;
    }
    if (std::ranges::any_of(step.predicates(), [](const Term* predicate) { return is_positional(*predicate); })) {
        part.positional = generate_step(step, generator);
        return part;
    }
    std::vector<const Expr*> conditions;
    if (!test.exact) conditions.push_back(generate_name_condition(step, generator));
    for (const Term* predicate : step.predicates()) conditions.push_back(generator.generate(*predicate));
    part.conditions = storage.copy_array(conditions);
    return part;
}

PathPattern::PathPattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms)
    : uses_current_(term.has(property::reads_current)) {
    if (!context.optimize) {
        definition_ = generate_plain(term, context, storage);
        last_test_ = last_test(term, context);
        return;
    }
    std::vector<Part> parts;
    Term* at = &term;
    for (; at->op == Op::step; at = &at->origin()) {
        if (at->abbreviated) {
            parts.back().below_any_ancestor = true;
        } else {
            parts.push_back(make_part(*at, context, storage, terms));
        }
    }
    // Every node is below the root, so //a is a.
    rooted_ = at->op == Op::root && (parts.empty() || !parts.back().below_any_ancestor);
    if (at->op != Op::root && at->op != Op::context) {
        anchor_ = generate(optimize(*at, Use::nodes, true, context, terms), context, storage);
    }
    parts_ = storage.copy_array(parts);
    last_test_ = last_test(term, context);
    if (!parts.empty()) kinds_ = parts.front().kinds;
    decided_by_tag_ = is_decided_by_tag(term, context);
}

bool PathPattern::is_selected(const Part& part, Node node, Environment& env) {
    constexpr tree::NodeIndex small_parent = 64;
    const Node parent = node.parent();
    if (!part.repeatable || parent.end() - parent.index < small_parent) {
        bool found = false;
        part.positional->visit(parent, env, [&](Node selected) {
            found = selected.index == node.index;
            return selected.index < node.index;
        });
        return found;
    }
    auto& known = env.caches(*node.document).get<Selections>(&part);
    if (!known.parents.contains(parent.index)) {
        part.positional->visit(parent, env, [&](Node selected) {
            known.selected.insert(selected.index);
            return true;
        });
        known.parents.insert(parent.index);
    }
    return known.selected.contains(node.index);
}

bool PathPattern::part_matches(const Part& part, Node node, Environment& env) {
    const tree::Tag tag = tree::tag_of(node);
    if (!part.test(tag) || (part.kinds & bit(tree::kind_of(tag))) == 0) return false;
    if (part.positional != nullptr) return is_selected(part, node, env);
    for (const Expr* condition : part.conditions) {
        if (!satisfies(*condition, node, env)) return false;
    }
    return true;
}

bool PathPattern::is_anchor(Node node, Environment& env) const {
    if (anchor_ != nullptr) return contains(anchor_->nodes({node, 1, 1, env}), node, env);
    return !rooted_ || node.index == 0;
}

// A node matches if the pattern selects it from itself or from one of its ancestors.
bool PathPattern::matches_by_definition(Node node, Environment& env) const {
    return !tree::walk<Axis::ancestor_or_self>(
        node, tree::TagTest{}, [&](Node from) { return !contains(definition_->nodes({from, 1, 1, env}), node, env); });
}

// The steps between two `//` are a run. The nearest place where a run matches leaves the most ancestors for the runs
// before it, so only the latest run is ever tried again, one level up.
bool PathPattern::matches_path(Node node, Environment& env) const {
    std::size_t run_begin = 0;
    Node run_node;
    for (std::size_t index = 0;;) {
        if (index == parts_.size() ? is_anchor(node, env) : part_matches(parts_[index], node, env)) {
            if (index == parts_.size()) return true;
            node = node.parent();
            if (parts_[index++].below_any_ancestor) {
                run_begin = index;
                run_node = node;
            }
        } else {
            if (!run_node || run_node.index == 0) return false;
            env.poll();
            node = run_node = run_node.parent();
            index = run_begin;
        }
    }
}

bool PathPattern::matches_fully(Node node, Environment& env) const {
    if (definition_ == nullptr && !uses_current_) return matches_path(node, env);
    const Environment::Mark mark = env.mark();
    const Node outer = std::exchange(env.current, node);
    const bool result = definition_ != nullptr ? matches_by_definition(node, env) : matches_path(node, env);
    env.current = outer;
    env.rewind(mark);
    return result;
}

Pattern::Pattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms) {
    Term* const whole = &term;
    std::vector<PathPattern> alternatives;
    for (Term* alternative : alternatives_of(whole)) alternatives.emplace_back(*alternative, context, storage, terms);
    alternatives_ = storage.copy_array(alternatives);
}

}  // namespace lathe::xpath
