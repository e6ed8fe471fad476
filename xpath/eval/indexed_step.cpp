// Steps that stop scanning once they have scanned too much.
//
// Every result of such a step is a range of one sorted list: the matching children of a parent, or the matching
// nodes of the document. That parent or root is the step's scope. The step counts the records that it has passed in
// each scope, and once that is more than building the list would cost, it builds it and uses binary search. So a
// step costs at most a small multiple of the better of the two ways.
#include <algorithm>

#include "tree/memory/flat_tables.hpp"
#include "xpath/eval/search.hpp"
#include "xpath/eval/step.hpp"

namespace lathe::xpath {
namespace {

using tree::NodeIndex;

// Scanning this many records costs about as much as finding a scope's list.
constexpr NodeIndex small_scope = 256;
constexpr std::size_t scans_before_indexing = 2;

struct Scope {
    std::size_t passed = 0;
    std::optional<Nodes> nodes;
    bool was_gathered = false;  // Then `nodes` is absent only if a condition failed on some node of the scope.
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
    IndexedStep(const Term& step, Generator& generator)
        : axis_(step.axis), skips_owner_(axis_ == Axis::following && generator.context.departures.processing) {
        std::span<Term* const> conditions = step.predicates().first(step.indexed - 1U);
        if (!conditions.empty() && conditions.back()->op == Op::search) {
            search_ = generator.make<Search>(*conditions.back(), generator);
            has_lists_ = gives_lists(*conditions.back());
            conditions = conditions.first(conditions.size() - 1);
        }
        const Operands tests = generator.generate(conditions);
        scan_ = generate_axis_step(step, axis_, tests, generator);
        const Axis listed = axis_ == Axis::child || is_sibling(axis_) ? Axis::child : Axis::descendant;
        gather_ = listed == axis_ ? scan_ : generate_axis_step(step, listed, tests, generator);
    }

    bool visit(Node from, Environment& env, NodeVisitor visitor) const override {
        if (search_ == nullptr && is_small(from)) return scan_->visit(from, env, visitor);
        return visit_for(from, {}, env, visitor);
    }

    Node first(Node from, Environment& env) const override {
        if (search_ != nullptr) return Step::first(from, env);
        if (is_small(from)) return scan_->first(from, env);
        Scope& scope = scope_of(from, env);
        if (scope.nodes) return Step::first(from, env);
        const Node found = scan_->first(from, env);
        account(scope, from, found, env);
        return found;
    }

    Node last(Node from, Environment& env) const override {
        std::optional<Search::Query> query = look_up(from, env);
        if (!query) return Step::last(from, env);
        const bool backward = !tree::is_reverse(axis_);
        if (search_ == nullptr)
            return first_visited([&](NodeVisitor visitor) { visit_range(query->part, from, backward, visitor); });
        search_->begin(*query);
        // A predicate that has to be tried is tried on all, as it may fail on any.
        const bool stops = query->found.is_exact;
        Node found;
        visit_found(*query, from, stops == backward, [&](Node node) {
            found = node;
            return !stops;
        });
        return found;
    }

    std::size_t count(Node from, Environment& env) const override {
        if (search_ == nullptr && is_small(from)) return scan_->count(from, env);
        std::optional<Search::Query> query = look_up(from, env);
        if (search_ == nullptr) {
            if (query) return query->part.size() - ancestors_in(query->part, from);
            account(scope_of(from, env), from, {}, env);
            return scan_->count(from, env);
        }
        if (!query) return Step::count(from, env);
        search_->begin(*query);
        if (ancestors_in(query->found.nodes, from) == 0) return search_->count(*query);
        if (query->found.is_exact && query->found.order == nullptr)
            return query->found.nodes.size() - ancestors_in(query->found.nodes, from);
        return count_visited([&](NodeVisitor tally) { visit_found(*query, from, false, tally); });
    }

    std::optional<Nodes> ready(Node from, Environment& env) const override {
        std::optional<Search::Query> query = has_lists_ ? look_up(from, env) : std::nullopt;
        if (!query) return std::nullopt;
        Nodes nodes = query->part;
        if (search_ != nullptr) {
            search_->begin(*query);
            // Trying a few costs less than asking again.
            constexpr std::size_t few = 16;
            const bool is_listed = query->found.is_exact || query->found.nodes.size() <= few;
            if (!is_listed || (!query->found.is_exact && ancestors_in(query->found.nodes, from) != 0))
                return std::nullopt;
            nodes = search_->nodes(*query);
        }
        while (!nodes.empty() && is_ancestor(nodes.back(), from)) nodes = nodes.first(nodes.size() - 1);
        return ancestors_in(nodes, from) == 0 ? std::optional(nodes) : std::nullopt;
    }

    // `wanted` is the value of the search's join, or unset.
    bool visit_for(Node from, Search::Wanted wanted, Environment& env, NodeVisitor visitor) const {
        if (std::optional<Search::Query> query = look_up(from, env)) {
            if (search_ == nullptr) return visit_range(query->part, from, tree::is_reverse(axis_), visitor);
            query->wanted = wanted;
            search_->begin(*query);
            return visit_found(*query, from, tree::is_reverse(axis_), visitor);
        }
        Node stopped_at;
        scan_->visit(from, env, [&](Node node) {
            if ((search_ != nullptr && !search_->holds({node, 1, 1, env}, wanted)) || visitor(node)) return true;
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
        if (scope.was_gathered || scope.passed <= scans_before_indexing * (top.end() - top.index)) return;
        scope.was_gathered = true;
        env.attempt([&] {
            const Nodes nodes = collect_visited(env, [&](NodeVisitor add) { gather_->visit(top, env, add); }).finish();
            scope.nodes = env.caches(*from.document).storage.copy_array(nodes);
        });
    }

    Nodes within_extent(Nodes nodes, Node from) const {
        if (axis_ == Axis::child) return nodes;
        const auto [begin, end] = extent(from);
        return {first_from(nodes, begin), first_from(nodes, end)};
    }

    std::optional<Search::Query> look_up(Node from, Environment& env) const {
        if (is_small(from)) return std::nullopt;
        const Scope& scope = scope_of(from, env);
        if (!scope.nodes) return std::nullopt;
        return Search::Query{*scope.nodes, within_extent(*scope.nodes, from), env};
    }

    bool is_ancestor(Node node, Node from) const { return axis_ == Axis::preceding && node.record().end > from.index; }

    std::size_t ancestors_in(Nodes range, Node from) const {
        if (axis_ != Axis::preceding) return 0;
        return count_visited([&](const auto& tally) {
            tree::walk<Axis::ancestor>(from, tree::TagTest{}, [&](Node ancestor) {
                return !std::ranges::binary_search(range, ancestor.index, {}, &Node::index) || tally(ancestor);
            });
        });
    }

    bool visit_range(Nodes range, Node from, bool backward, NodeVisitor visitor) const {
        const auto offer = [&](Node node) { return is_ancestor(node, from) || visitor(node); };
        return backward ? std::all_of(range.rbegin(), range.rend(), offer) : std::ranges::all_of(range, offer);
    }

    bool visit_found(Search::Query& query, Node from, bool backward, NodeVisitor visitor) const {
        if (axis_ == Axis::preceding) query.skips_ancestors_of = from.index;
        return search_->visit(query, backward, visitor);
    }

    Axis axis_;
    bool skips_owner_;  // See origin_of_following().
    bool has_lists_ = true;
    const Search* search_ = nullptr;
    const Step* scan_;
    const Step* gather_;
};

class AnyFound final : public BooleanExpr {
public:
    AnyFound(const Term& term, Generator& generator)
        : origin_(generator.generate(term[0].origin())),
          value_(generator.generate(term[1])),
          step_(term[0], generator) {}
    bool boolean(const Context& context) const override {
        const Value wanted = value_->value(context);
        // A node-set equals true() if it is not empty.
        const bool is_truth = wanted.type() == Type::boolean;
        const bool found = !origin_->visit(context, [&](Node from) {
            return step_.visit_for(from, {is_truth ? Value::of_boolean(true) : wanted}, context.env,
                                   [](Node) { return false; });
        });
        return is_truth ? found == wanted.boolean() : found;
    }

private:
    const Expr* origin_;
    const Expr* value_;
    IndexedStep step_;
};

}  // namespace

const Step* generate_indexed_step(const Term& step, Generator& generator) {
    return generator.make<IndexedStep>(step, generator);
}

Expr* generate_any_found(const Term& term, Generator& generator) { return generator.make<AnyFound>(term, generator); }

}  // namespace lathe::xpath
