// Expressions on whole node-sets: filters, unions, membership and identity.
#include <algorithm>

#include "xpath/eval/predicate.hpp"
#include "xpath/eval/value_index.hpp"

namespace lathe::xpath {
namespace {

// Whether the node-set exists already, or must be built whole, so that positions in it can be reached directly.
bool is_listed(const Term& term) {
    if (term.op == Op::filter)
        return term[1].op == Op::join || (is_listed(term[0]) && !term[1].has(property::reads_node));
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

// $list[@id = $wanted]: scans the first few times, and then keeps an index for as long as the list lives.
class JoinFilter final : public Expr {
public:
    JoinFilter(const Term& term, Generator& generator)
        : input_(generator.generate(term[0])),
          join_{generator.generate(term[1][0]), term[1][0].type, generator.generate(term[1][1])} {}

    Value value(const Context& context) const override {
        Environment& env = context.env;
        const Nodes all = input_->nodes(context);
        if (all.empty()) return Value::of_nodes({});
        const Value wanted = join_.value->value(context);
        if (all.size() >= smallest_indexed) {
            Caches& caches = env.caches(all);
            auto& state = caches.get<State>(this);
            state.scans = std::min(state.scans + 1, scans_before_indexing + 1);
            if (state.scans > scans_before_indexing) {
                if (const auto found = state.index.find(join_, all, wanted, env, caches.storage))
                    return Value::of_nodes(*found);
            }
        }
        NodeSetBuilder found(env);
        for (const Node node : all) {
            if (join_.holds(node, wanted, env)) found.add(node);
        }
        return Value::of_nodes(found.finish());
    }

private:
    static constexpr std::size_t smallest_indexed = 16;
    static constexpr unsigned scans_before_indexing = 2;
    struct State {
        unsigned scans = 0;
        JoinIndex index;
    };

    const Expr* input_;
    Join join_;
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
    std::size_t count(const Context& context) const override { return nodes(context).size(); }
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
        const Nodes right = unite(operands.subspan(operands.size() / 2), context);
        if (left.empty() || right.empty()) return left.empty() ? right : left;
        Environment& env = context.env;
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
    if (term[1].op == Op::join) return generator.make<JoinFilter>(term, generator);
    return generator.make<Filter>(term, generator);
}

}  // namespace lathe::xpath
