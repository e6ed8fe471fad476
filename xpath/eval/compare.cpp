#include "xpath/eval/compare.hpp"

#include <algorithm>

#include "xpath/eval/generator.hpp"
#include "xpath/eval/kept.hpp"
#include "xpath/eval/string_values.hpp"
#include "xpath/eval/value_index.hpp"

namespace lathe::xpath {
namespace {

// Below this, scanning a node-set is cheaper than finding its summary.
constexpr std::size_t large_set = 24;

// What comparisons need to know of a large node-set.
struct SetSummary {
    unsigned scans = 0;
    bool has_strings = false;
    bool has_numbers = false;
    bool has_range = false;
    ValueIndex strings;
    tree::FlatSet<double> numbers;
    double least = not_a_number;
    double greatest = not_a_number;
};

// A node, or a string, against a value that is neither a node-set nor a boolean.
bool compare_text(Op op, std::string_view text, Value other, Environment& env) {
    if (is_equality(op) && other.type() != Type::number)
        return same_text(text, env.to_string(other)) == (op == Op::equal);
    return compare_numbers(op, env.to_number(text), env.to_number(other));
}

bool compare_node(Op op, Node node, Value other, Environment& env) {
    if (is_equality(op) && other.has_text()) return has_string_value(node, other.text()) == (op == Op::equal);
    const Environment::Mark mark = env.mark();
    const bool result = compare_text(op, env.string_value(node), other, env);
    env.rewind(mark);
    return result;
}

// Absent if there is no room for the set's strings.
std::optional<bool> has_string(Remembered<SetSummary> summary, Nodes nodes, std::string_view text, Environment& env) {
    if (!summary->has_strings) {
        if (summary.allowance->is_spent()) return std::nullopt;
        for (const Node node : nodes) {
            const Environment::Mark mark = env.mark();
            const std::string_view key = env.string_value(node);
            summary->strings.add(key, node);
            summary.allowance->charge(2 * sizeof(Node) + key.size());
            env.rewind(mark);
        }
        summary->strings.finish(summary.allowance->storage());
        summary->has_strings = true;
    }
    return !summary->strings.find(text).empty();
}

// Adding zero makes both zeros the same.
std::optional<bool> has_number(Remembered<SetSummary> summary, Nodes nodes, double number, Environment& env) {
    if (!summary->has_numbers) {
        if (summary.allowance->is_spent()) return std::nullopt;
        for (const Node node : nodes) {
            const Environment::Mark mark = env.mark();
            const double key = env.to_number(env.string_value(node));
            if (!std::isnan(key)) summary->numbers.insert(key + 0.0);
            env.rewind(mark);
        }
        summary.allowance->charge(nodes.size() * 2 * sizeof(double));
        summary->has_numbers = true;
    }
    return summary->numbers.contains(number + 0.0);
}

// Some node is less than a number if the least is.
bool compare_with_range(Op op, SetSummary& summary, Nodes nodes, double other, Environment& env) {
    if (!std::exchange(summary.has_range, true)) {
        for (const Node node : nodes) {
            const double number = env.to_number(env.string_value(node));
            summary.least = std::fmin(summary.least, number);
            summary.greatest = std::fmax(summary.greatest, number);
        }
    }
    return compare_numbers(op, op == Op::less || op == Op::less_or_equal ? summary.least : summary.greatest, other);
}

// `other` is neither a node-set nor a boolean. `spare` holds the summary if that cannot be kept.
bool compare_set(Op op, Nodes nodes, Value other, Environment& env, Caches* spare = nullptr) {
    env.poll();
    if (nodes.size() >= large_set && op != Op::not_equal) {
        constexpr unsigned scans_before_summing = 3;
        auto summary = remembered<SetSummary>(&large_set, Value::of_nodes(nodes), env);
        if (spare != nullptr && (!summary || summary.allowance->is_spent())) {
            auto& kept = Kept<SetSummary>::in(*spare, &large_set);
            kept.grant_for(Value::of_nodes(nodes));
            summary = {kept.find({}), &kept};
        }
        if (summary && summary->scans == scans_before_summing) {
            if (op != Op::equal) return compare_with_range(op, *summary.state, nodes, env.to_number(other), env);
            const std::optional<bool> found = other.type() == Type::number
                                                  ? has_number(summary, nodes, other.number(), env)
                                                  : has_string(summary, nodes, env.to_string(other), env);
            if (found) return *found;
        } else if (summary) {
            ++summary->scans;
        }
    }
    return std::ranges::any_of(nodes, [&](Node node) { return compare_node(op, node, other, env); });
}

bool compare_sets(Op op, Nodes left, Nodes right, Environment& env) {
    if (left.size() < right.size()) return compare_sets(mirrored(op), right, left, env);
    if (is_equality(op) && left.size() < large_set) {
        return std::ranges::any_of(right, [&](Node one) {
            return std::ranges::any_of(left,
                                       [&](Node other) { return same_string_value(one, other) == (op == Op::equal); });
        });
    }
    // For != this too is linear: a second, different value of `right` cannot fail.
    Value previous;
    Caches spare;
    for (const Node node : right) {
        const Value text = Value::of_string(env.string_value(node));
        if (previous.is_set() && previous.text() == text.text()) continue;
        if (compare_set(op, left, text, env, right.size() >= large_set ? &spare : nullptr)) return true;
        previous = text;
    }
    return false;
}

bool compare_with_boolean(Op op, Value left, Value right, Environment& env) {
    const auto as_number = [&](Value value) {
        const bool by_truth = is_equality(op) || value.type() == Type::nodes || value.is_fragment();
        return by_truth ? static_cast<double>(Environment::to_boolean(value)) : env.to_number(value);
    };
    return compare_numbers(op, as_number(left), as_number(right));
}

// The node-set on the left is read only as far as the first hit.
bool compare_lazily(Op op, const Expr& left, const Context& context, Value right) {
    Environment& env = context.env;
    if (right.type() == Type::nodes && right.nodes().size() == 1) {
        const Node other = right.nodes().front();
        if (is_equality(op)) {
            return !left.visit_unordered(
                context, [&](Node node) { return same_string_value(node, other) != (op == Op::equal); });
        }
        right = Value::of_string(env.string_value(other));
    }
    if (right.type() == Type::nodes || right.type() == Type::boolean) {
        return compare_values(op, left.value(context), right, env);
    }
    if (!is_equality(op)) right = Value::of_number(env.to_number(right));
    return !left.visit_unordered(context, [&](Node node) { return !compare_node(op, node, right, env); });
}

template <Op op>
class NumberComparison final : public BooleanExpr {
public:
    NumberComparison(Operand left, Operand right) : left_(left), right_(right) {}
    bool boolean(const Context& context) const override {
        const double left = left_.number(context);
        return compare_numbers(op, left, right_.number(context));
    }

private:
    Operand left_;
    Operand right_;
};

template <Op op>
class ValueComparison final : public BooleanExpr {
public:
    ValueComparison(Operand left, Operand right) : left_(left), right_(right) {}
    bool boolean(const Context& context) const override {
        const Value left = left_.value(context);
        const Value right = right_.value(context);
        if (is_equality(op) && left.has_text() && right.has_text()) {
            return same_text(left.text(), right.text()) == (op == Op::equal);
        }
        if (left.type() == Type::number && right.type() == Type::number) {
            return compare_numbers(op, left.number(), right.number());
        }
        return compare_values(op, left, right, context.env);
    }

private:
    Operand left_;
    Operand right_;
};

// @a = 'x': at most one node on the left.
template <Op op>
class NodeComparison final : public BooleanExpr {
public:
    NodeComparison(const Expr* left, Operand right) : left_(left), right_(right) {}
    bool boolean(const Context& context) const override {
        Environment& env = context.env;
        const Node node = left_->first(context);
        const Value right = right_.value(context);
        if (node && is_equality(op) && right.has_text())
            return has_string_value(node, right.text()) == (op == Op::equal);
        if (node && is_equality(op) && right.is_node())
            return same_string_value(node, right.node()) == (op == Op::equal);
        if (right.type() == Type::number) {
            return node && compare_numbers(op, env.to_number(env.string_value(node)), right.number());
        }
        if (!node && right.type() != Type::boolean) return false;
        return compare_values(op, Value::of_nodes(env.single(node)), right, env);
    }

private:
    const Expr* left_;
    Operand right_;
};

template <Op op>
class PathComparison final : public BooleanExpr {
public:
    PathComparison(const Expr* left, Operand right) : left_(left), right_(right) {}
    bool boolean(const Context& context) const override {
        const Value right = right_.value(context);
        if (!is_equality(op) || !right.has_text()) return compare_lazily(op, *left_, context, right);
        const std::string_view wanted = right.text();
        return !left_->visit_unordered(context,
                                       [&](Node node) { return has_string_value(node, wanted) != (op == Op::equal); });
    }

private:
    const Expr* left_;
    Operand right_;
};

template <template <Op> class Comparison, class Left>
Expr* make_comparison(Op op, Left left, const Term& right, Generator& generator) {
    const Operand operand = generator.operand(right);
    switch (op) {
    case Op::equal: return generator.make<Comparison<Op::equal>>(left, operand);
    case Op::not_equal: return generator.make<Comparison<Op::not_equal>>(left, operand);
    case Op::less: return generator.make<Comparison<Op::less>>(left, operand);
    case Op::less_or_equal: return generator.make<Comparison<Op::less_or_equal>>(left, operand);
    case Op::greater: return generator.make<Comparison<Op::greater>>(left, operand);
    default: return generator.make<Comparison<Op::greater_or_equal>>(left, operand);
    }
}

// Other node-sets already exist, or are built whole in any case.
bool is_lazy_path(const Term& term) {
    return term.op == Op::step || term.op == Op::context || term.op == Op::children || term.op == Op::union_of;
}

}  // namespace

bool compare_values(Op op, Value left, Value right, Environment& env) {
    if (left.type() == Type::boolean || right.type() == Type::boolean)
        return compare_with_boolean(op, left, right, env);
    if (left.type() == Type::nodes) {
        if (right.type() == Type::nodes) return compare_sets(op, left.nodes(), right.nodes(), env);
        return compare_set(op, left.nodes(), right, env);
    }
    if (right.type() == Type::nodes) return compare_set(mirrored(op), right.nodes(), left, env);
    if (left.type() == Type::number) return compare_numbers(op, left.number(), env.to_number(right));
    return compare_text(op, env.to_string(left), right, env);
}

Expr* generate_comparison(const Term& term, Generator& generator) {
    Op op = term.op;
    const Term* left = &term[0];
    const Term* right = &term[1];
    const auto is_atomic = [](const Term* side) { return side->type == Type::number || side->type == Type::string; };
    if (is_atomic(left) && is_atomic(right) &&
        (!is_equality(op) || left->type == Type::number || right->type == Type::number)) {
        return make_comparison<NumberComparison>(op, generator.operand(*left), *right, generator);
    }
    if (!term.has(property::has_effects)) {
        if (is_lazy_path(*right) && !is_lazy_path(*left)) {
            std::swap(left, right);
            op = mirrored(op);
        }
        if (is_lazy_path(*left)) {
            const Expr* path = generator.generate(*left);
            if (left->has(property::at_most_one)) return make_comparison<NodeComparison>(op, path, *right, generator);
            return make_comparison<PathComparison>(op, path, *right, generator);
        }
    }
    return make_comparison<ValueComparison>(op, generator.operand(*left), *right, generator);
}

}  // namespace lathe::xpath
