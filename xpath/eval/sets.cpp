// Expressions on whole node-sets: filters, unions, membership and identity.
#include <algorithm>

#include "xpath/eval/predicate.hpp"
#include "xpath/eval/search.hpp"

namespace lathe::xpath {
namespace {

// Whether the node-set exists already, or must be built whole, so that positions in it can be reached directly.
bool is_listed(const Term& term) {
    if (term.op == Op::filter)
        return (term[1].op == Op::search && gives_lists(term[1])) ||
               (is_listed(term[0]) && !term[1].has(property::reads_node));
    return term.op != Op::step && term.op != Op::children;
}

class Filter final : public NodesExpr {
public:
    Filter(const Term& term, Generator& generator)
        : input_(generator.generate(term[0])), predicate_(term[1], generator), listed_(is_listed(term[0])) {}

    bool visit(const Context& context, NodeVisitor visitor) const override {
        if (listed_) return predicate_.select(input_->nodes(context), false, context.env, visitor);
        return predicate_.stream([&](NodeVisitor next) { return input_->visit(context, next); }, context.env, visitor);
    }
    Nodes nodes(const Context& context) const override {
        if (!listed_) return NodesExpr::nodes(context);
        Environment& env = context.env;
        const Nodes all = input_->nodes(context);
        if (const std::optional<Nodes> part = predicate_.narrow(all, false, env)) return *part;
        return collect_visited(env, [&](NodeVisitor add) { predicate_.select(all, false, env, add); }).finish();
    }
    std::size_t count(const Context& context) const override {
        return listed_ && predicate_.has_window() ? nodes(context).size() : NodesExpr::count(context);
    }

private:
    const Expr* input_;
    Predicate predicate_;
    bool listed_;
};

// $list[@id = $wanted]
class SearchedFilter final : public NodesExpr {
public:
    SearchedFilter(const Term& term, Generator& generator)
        : input_(generator.generate(term[0])), search_(term[1], generator) {}

    bool visit(const Context& context, NodeVisitor visitor) const override {
        Search::Query query = begin(context);
        return search_.visit(query, false, visitor);
    }
    Nodes nodes(const Context& context) const override {
        Search::Query query = begin(context);
        return search_.nodes(query);
    }
    std::size_t count(const Context& context) const override {
        Search::Query query = begin(context);
        return search_.count(query);
    }

    Node last(const Context& context) const {
        Search::Query query = begin(context);
        if (query.found.is_exact)
            return first_visited([&](NodeVisitor visitor) { search_.visit(query, true, visitor); });
        const Nodes all = search_.nodes(query);
        return all.empty() ? Node{} : all.back();
    }

private:
    Search::Query begin(const Context& context) const {
        const Nodes all = input_->nodes(context);
        Search::Query query{all, all, context.env};
        search_.begin(query);
        return query;
    }

    const Expr* input_;
    Search search_;
};

// $list[@from <= $n][last()]
class LastFound final : public NodesExpr {
public:
    LastFound(const Term& filter, Generator& generator) : filter_(filter, generator) {}
    bool visit(const Context& context, NodeVisitor visitor) const override {
        const Node node = filter_.last(context);
        return !node || visitor(node);
    }

private:
    SearchedFilter filter_;
};

class Union final : public NodesExpr {
public:
    explicit Union(Operands operands) : operands_(operands) {}

    bool visit_unordered(const Context& context, NodeVisitor visitor) const override {
        return std::ranges::all_of(operands_,
                                   [&](const Expr* part) { return part->visit_unordered(context, visitor); });
    }
    bool visit(const Context& context, NodeVisitor visitor) const override {
        return visit_all(nodes(context), visitor);
    }
    // A few nodes are looked for among many, which need not be copied.
    std::size_t count(const Context& context) const override {
        const std::size_t half = operands_.size() / 2;
        Nodes few = unite(operands_.first(half), context);
        Nodes many = unite(operands_.subspan(half), context);
        if (few.size() > many.size()) std::swap(few, many);
        Environment& env = context.env;
        if (few.size() > 1 + many.size() / 16) return merge(few, many, env).size();
        const auto is_new = [&](Node node) { return env.find(many, node) == many.end(); };
        return many.size() + static_cast<std::size_t>(std::ranges::count_if(few, is_new));
    }
    Node first(const Context& context) const override {
        Node earliest;
        for (const Expr* part : operands_) {
            const Node node = part->first(context);
            if (earliest && node.document != earliest.document && context.env.departures.processing) continue;
            if (node && (!earliest || context.env.precedes(node, earliest))) earliest = node;
        }
        return earliest;
    }
    Nodes nodes(const Context& context) const override { return unite(operands_, context); }

private:
    static bool in_one_document(Nodes left, Nodes right) {
        const tree::Document* const document = left.front().document;
        return left.back().document == document && right.front().document == document &&
               right.back().document == document;
    }
    static Nodes unite(Operands operands, const Context& context) {
        if (operands.size() == 1) return operands.front()->nodes(context);
        const Nodes left = unite(operands.first(operands.size() / 2), context);
        return merge(left, unite(operands.subspan(operands.size() / 2), context), context.env);
    }
    static Nodes merge(Nodes left, Nodes right, Environment& env) {
        if (left.empty() || right.empty()) return left.empty() ? right : left;
        if (env.departures.processing && !in_one_document(left, right)) {
            NodeSetBuilder all(env);
            env.node_stack.append(left);
            env.node_stack.append(right);
            return all.sort_and_finish();
        }
        Node* const merged = env.scratch.allocate_array<Node>(left.size() + right.size());
        return {merged,
                std::ranges::set_union(left, right, merged, [&](Node a, Node b) { return env.precedes(a, b); }).out};
    }

    Operands operands_;
};

class Member final : public BooleanExpr {
public:
    explicit Member(Operands operands) : candidates_(operands[0]), set_(operands[1]) {}
    bool boolean(const Context& context) const override {
        const Nodes set = set_->nodes(context);
        return candidates_->visit_unordered(context,
                                            [&](Node node) { return context.env.find(set, node) != set.end(); });
    }

private:
    const Expr* candidates_;
    const Expr* set_;
};

class SameNode final : public BooleanExpr {
public:
    explicit SameNode(Operands operands) : left_(operands[0]), right_(operands[1]) {}
    bool boolean(const Context& context) const override {
        const Node left = left_->first(context);
        return left == right_->first(context);
    }

private:
    const Expr* left_;
    const Expr* right_;
};

}  // namespace

Expr* generate_set(const Term& term, Generator& generator) {
    switch (term.op) {
    case Op::union_of: return generator.make<Union>(generator.generate(term.operands));
    case Op::member: return generator.make<Member>(generator.generate(term.operands));
    case Op::same_node: return generator.make<SameNode>(generator.generate(term.operands));
    default: break;
    }
    if (term[1].op == Op::search) return generator.make<SearchedFilter>(term, generator);
    if (is_last_position(term[1]) && term[0].op == Op::filter && term[0][1].op == Op::search)
        return generator.make<LastFound>(term[0], generator);
    return generator.make<Filter>(term, generator);
}

}  // namespace lathe::xpath
