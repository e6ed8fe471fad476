// Steps that stop scanning once they have scanned too much.
//
// Every result of such a step is a range of one sorted list: the matching children of a parent, or the matching
// nodes of the document. That parent or root is the step's scope. The step counts the records that it has passed in
// each scope, and once that is more than building the list would cost, it builds it and uses binary search. So a
// step costs at most a small multiple of the better of the two ways.
#include <algorithm>

#include "tree/memory/flat_tables.hpp"
#include "xpath/eval/step.hpp"
#include "xpath/eval/value_index.hpp"

namespace lathe::xpath {
namespace {

using tree::NodeIndex;

// Scanning this many records costs about as much as finding a scope's list.
constexpr NodeIndex small_scope = 256;
constexpr std::size_t scans_before_indexing = 2;

struct Scope {
    std::size_t passed = 0;
    std::optional<Nodes> nodes;
    JoinIndex* join_index = nullptr;
};

struct Scopes {
    tree::FlatMap<NodeIndex, Scope*> by_node;
    NodeIndex recent_node = tree::no_index;
    Scope* recent = nullptr;
};

bool is_sibling(Axis axis) { return axis == Axis::following_sibling || axis == Axis::preceding_sibling; }

Nodes::iterator first_from(Nodes nodes, NodeIndex index) {
    if (nodes.empty() || index <= nodes.front().index) return nodes.begin();
    if (index > nodes.back().index) return nodes.end();
    return std::ranges::lower_bound(nodes, index, {}, &Node::index);
}

class IndexedStep final : public Step {
public:
    IndexedStep(const Term& step, std::span<Term* const> conditions, std::optional<Join> join, Generator& generator)
        : axis_(step.axis),
          skips_owner_(axis_ == Axis::following && generator.context.departures.processing),
          join_(join) {
        const Operands tests = generator.generate(conditions);
        scan_ = generate_axis_step(step, axis_, tests, generator);
        const Axis listed = axis_ == Axis::child || is_sibling(axis_) ? Axis::child : Axis::descendant;
        gather_ = listed == axis_ ? scan_ : generate_axis_step(step, listed, tests, generator);
    }

    bool visit(Node from, Environment& env, NodeVisitor visitor) const override {
        if (!join_ && is_small(from)) return scan_->visit(from, env, visitor);
        return visit_equal(from, {}, env, visitor);
    }

    Node first(Node from, Environment& env) const override {
        if (join_) return Step::first(from, env);
        if (is_small(from)) return scan_->first(from, env);
        Scope& scope = scope_of(from, env);
        if (scope.nodes) return Step::first(from, env);
        const Node found = scan_->first(from, env);
        account(scope, from, found, env);
        return found;
    }

    std::size_t count(Node from, Environment& env) const override {
        if (!join_ && is_small(from)) return scan_->count(from, env);
        Value wanted;
        if (const std::optional<Nodes> range = look_up(from, wanted, env))
            return range->size() - ancestors_in(*range, from);
        if (join_) return Step::count(from, env);
        account(scope_of(from, env), from, {}, env);
        return scan_->count(from, env);
    }

    std::optional<Nodes> ready(Node from, Environment& env) const override {
        Value wanted;
        const std::optional<Nodes> range = look_up(from, wanted, env);
        return range && ancestors_in(*range, from) == 0 ? range : std::nullopt;
    }

    // `wanted` is the join's value, or unset to have it evaluated when the first candidate needs it.
    bool visit_equal(Node from, Value wanted, Environment& env, NodeVisitor visitor) const {
        if (const std::optional<Nodes> range = look_up(from, wanted, env)) return visit_range(*range, from, visitor);
        Node stopped_at;
        scan_->visit(from, env, [&](Node node) {
            if (join_ && !wanted.is_set()) wanted = join_->value->value({node, 1, 1, env});
            if ((join_ && !join_->holds(node, wanted, env)) || visitor(node)) return true;
            stopped_at = node;
            return false;
        });
        if (!is_small(from)) account(scope_of(from, env), from, stopped_at, env);
        return !stopped_at;
    }

private:
    Node scope_node(Node from) const {
        if (axis_ == Axis::child) return from;
        return is_sibling(axis_) ? from.parent() : from.root();
    }

    // The records that the axis covers. For `preceding`, the ancestors are among them.
    std::pair<NodeIndex, NodeIndex> extent(Node from) const {
        if (axis_ == Axis::child || axis_ == Axis::descendant) return {from.index + 1, from.end()};
        if (is_sibling(axis_) && !from.is_child()) return {0, 0};
        const Node scope = scope_node(from);
        if (tree::is_reverse(axis_)) return {scope.index, from.index};
        const bool is_owned = skips_owner_ && from.index != 0 && !from.is_child();
        return {(is_owned ? from.parent() : from).end(), scope.end()};
    }

    bool is_small(Node from) const {
        const auto [begin, end] = extent(from);
        return end - begin < small_scope;
    }

    Scope& scope_of(Node from, Environment& env) const {
        env.poll();
        Caches& caches = env.caches(*from.document);
        auto& scopes = caches.get<Scopes>(this);
        const NodeIndex index = scope_node(from).index;
        if (scopes.recent_node != index) {
            Scope*& scope = scopes.by_node[index];
            if (scope == nullptr) scope = caches.storage.make<Scope>();
            scopes.recent_node = index;
            scopes.recent = scope;
        }
        return *scopes.recent;
    }

    void account(Scope& scope, Node from, Node stopped_at, Environment& env) const {
        auto [begin, end] = extent(from);
        if (stopped_at) (tree::is_reverse(axis_) ? begin : end) = stopped_at.index;
        scope.passed += end - begin;
        const Node top = scope_node(from);
        if (scope.nodes || scope.passed <= scans_before_indexing * (top.end() - top.index)) return;
        const Nodes nodes = collect_visited(env, [&](NodeVisitor add) { gather_->visit(top, env, add); }).finish();
        Storage& storage = env.caches(*from.document).storage;
        if (join_) scope.join_index = storage.own<JoinIndex>();
        scope.nodes = storage.copy_array(nodes);
    }

    Nodes within_extent(Nodes nodes, Node from) const {
        if (axis_ == Axis::child) return nodes;
        const auto [begin, end] = extent(from);
        return {first_from(nodes, begin), first_from(nodes, end)};
    }

    // The axes that run to an end of their scope need no search for this.
    bool any_within_extent(Nodes nodes, Node from) const {
        if (nodes.empty()) return false;
        const auto [begin, end] = extent(from);
        for (const Node outermost : {nodes.front(), nodes.back()}) {
            if (begin <= outermost.index && outermost.index < end) return true;
        }
        return !within_extent(nodes, from).empty();
    }

    std::optional<Nodes> look_up(Node from, Value& wanted, Environment& env) const {
        if (is_small(from)) return std::nullopt;
        const Scope& scope = scope_of(from, env);
        if (!scope.nodes) return std::nullopt;
        if (!join_) return within_extent(*scope.nodes, from);
        if (!any_within_extent(*scope.nodes, from)) return Nodes();
        if (!wanted.is_set()) wanted = join_->value->value({from, 1, 1, env});
        const std::optional<Nodes> equal =
            scope.join_index->find(*join_, *scope.nodes, wanted, env, env.caches(*from.document).storage);
        return equal ? std::optional(within_extent(*equal, from)) : std::nullopt;
    }

    std::size_t ancestors_in(Nodes range, Node from) const {
        if (axis_ != Axis::preceding) return 0;
        return count_visited([&](const auto& tally) {
            tree::walk<Axis::ancestor>(from, tree::TagTest{}, [&](Node ancestor) {
                return !std::ranges::binary_search(range, ancestor.index, {}, &Node::index) || tally(ancestor);
            });
        });
    }

    bool visit_range(Nodes range, Node from, NodeVisitor visitor) const {
        if (!tree::is_reverse(axis_)) return visit_all(range, visitor);
        return std::all_of(range.rbegin(), range.rend(), [&](Node node) {
            const bool is_ancestor = axis_ == Axis::preceding && node.record().end > from.index;
            return is_ancestor || visitor(node);
        });
    }

    Axis axis_;
    bool skips_owner_;  // See origin_of_following().
    std::optional<Join> join_;
    const Step* scan_;
    const Step* gather_;
};

class AnyEqual final : public BooleanExpr {
public:
    AnyEqual(const Term& term, Generator& generator)
        : origin_(generator.generate(term[0].origin())),
          value_(generator.generate(term[2])),
          step_(term[0], term[0].predicates(), Join{generator.generate(term[1]), Type::nodes, value_}, generator) {}
    bool boolean(const Context& context) const override {
        const Value wanted = value_->value(context);
        return !origin_->visit(context, [&](Node from) {
            return step_.visit_equal(from, wanted, context.env, [](Node) { return false; });
        });
    }

private:
    const Expr* origin_;
    const Expr* value_;
    IndexedStep step_;
};

}  // namespace

const Step* generate_indexed_step(const Term& step, Generator& generator) {
    std::span<Term* const> conditions = step.predicates().first(step.indexed - 1U);
    std::optional<Join> join;
    if (!conditions.empty() && conditions.back()->op == Op::join) {
        const Term& last = *conditions.back();
        join = {generator.generate(last[0]), last[0].type, generator.generate(last[1])};
        conditions = conditions.first(conditions.size() - 1);
    }
    return generator.make<IndexedStep>(step, conditions, join, generator);
}

Expr* generate_any_equal(const Term& term, Generator& generator) { return generator.make<AnyEqual>(term, generator); }

}  // namespace lathe::xpath
