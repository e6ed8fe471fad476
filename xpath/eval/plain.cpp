// The reference evaluator's paths, filters, unions and comparisons. They use nothing that was inferred.
#include <algorithm>
#include <vector>

#include "xpath/context/sequences.hpp"
#include "xpath/eval/compare.hpp"
#include "xpath/eval/predicate.hpp"
#include "xpath/eval/step.hpp"

namespace lathe::xpath {
namespace {

// XPath 1.0 §2.4.
Nodes filter(Nodes nodes, const Expr& predicate, Environment& env) {
    NodeSetBuilder kept(env);
    const auto size = static_cast<std::uint32_t>(nodes.size());
    for (std::uint32_t position = 1; position <= size; ++position) {
        env.poll();
        const Environment::Mark mark = env.mark();
        const bool holds = selects(predicate, predicate.value({nodes[position - 1], position, size, env}), position);
        env.rewind(mark);
        if (holds) kept.add(nodes[position - 1]);
    }
    return kept.finish();
}

class PlainStep final : public Expr {
public:
    PlainStep(const Term& term, Generator& generator)
        : operands_(generator.generate(term.operands)), axis_(term.axis), test_(tag_test(term, generator.context)) {
        if (!test_.exact) name_ = generate_name_condition(term, generator);
    }
    Value value(const Context& context) const override {
        Environment& env = context.env;
        const Nodes origins = operands_.front()->nodes(context);
        NodeSetBuilder all(env);
        for (const Node from : origins) {
            env.poll();
            Nodes nodes =
                collect_visited(env, [&](NodeVisitor add) {
                    tree::with_axis(axis_, [&]<Axis axis>() { return walk<axis>(from, test_.tags, env, add); });
                }).finish();
            if (name_ != nullptr) nodes = filter(nodes, *name_, env);
            for (const Expr* predicate : operands_.subspan(1)) nodes = filter(nodes, *predicate, env);
            env.node_stack.append(nodes);
        }
        return Value::of_nodes(all.sort_and_finish());
    }

private:
    Operands operands_;
    Axis axis_;
    StepTest test_;
    const Expr* name_ = nullptr;
};

class PlainFilter final : public Expr {
public:
    explicit PlainFilter(Operands operands) : operands_(operands) {}
    Value value(const Context& context) const override {
        return Value::of_nodes(filter(operands_[0]->nodes(context), *operands_[1], context.env));
    }

private:
    Operands operands_;
};

// XPath 3.1 §3.2.1.
class PlainItemFilter final : public Expr {
public:
    explicit PlainItemFilter(Operands operands) : operands_(operands) {}
    Value value(const Context& context) const override {
        const Value input = operands_[0]->value(context);
        const std::uint32_t size = site.placing([&] { return focus_size(input.count()); });
        return concatenate_results(input, context.env, [&](Value item, std::size_t position) {
            const Value test =
                operands_[1]->value(focus_on(item, static_cast<std::uint32_t>(position), size, context.env));
            return selects(*operands_[1], test, position) ? item : Value::empty();
        });
    }

private:
    Operands operands_;
};

// Hides an expression's lazy entry points.
class Eager final : public Expr {
public:
    explicit Eager(const Expr* inner) : inner_(inner) {}
    Value value(const Context& context) const override { return inner_->value(context); }

private:
    const Expr* inner_;
};

class PlainUnion final : public Expr {
public:
    explicit PlainUnion(Operands operands) : operands_(operands) {}
    Value value(const Context& context) const override {
        NodeSetBuilder all(context.env);
        for (const Expr* operand : operands_) context.env.node_stack.append(operand->nodes(context));
        return Value::of_nodes(all.sort_and_finish());
    }

private:
    Operands operands_;
};

// XPath 1.0 §3.4.
class PlainComparison final : public BooleanExpr {
public:
    PlainComparison(Op op, Operands operands) : op_(op), operands_(operands) {}
    bool boolean(const Context& context) const override {
        Environment& env = context.env;
        const Value left = operands_[0]->value(context);
        const Value right = operands_[1]->value(context);
        const std::vector<Value> rights = atoms(right, left, env);
        for (const Value one : atoms(left, right, env)) {
            env.poll();
            if (std::ranges::any_of(rights, [&](Value other) { return compare_atoms(one, other, env); })) return true;
        }
        return false;
    }

private:
    static std::vector<Value> atoms(Value value, Value other, Environment& env) {
        if (value.type() != Type::nodes && !value.is_fragment()) return {value};
        if (other.type() == Type::boolean) return {Value::of_boolean(Environment::to_boolean(value))};
        if (value.is_fragment()) return {Value::of_string(env.to_string(value))};
        std::vector<Value> strings;
        for (const Node node : value.nodes()) strings.push_back(Value::of_string(env.string_value(node)));
        return strings;
    }

    bool compare_atoms(Value left, Value right, Environment& env) const {
        const auto either_is = [&](Type type) { return left.type() == type || right.type() == type; };
        if (is_equality(op_) && either_is(Type::boolean)) {
            return (Environment::to_boolean(left) == Environment::to_boolean(right)) == (op_ == Op::equal);
        }
        if (is_equality(op_) && !either_is(Type::number)) return (left.text() == right.text()) == (op_ == Op::equal);
        return compare_numbers(op_, env.to_number(left), env.to_number(right));
    }

    Op op_;
    Operands operands_;
};

}  // namespace

const Expr* make_eager(const Expr* expr, Generator& generator) {
    Expr* const eager = generator.make<Eager>(expr);
    eager->site = expr->site;
    return eager;
}

Expr* generate_by_definition(const Term& term, Generator& generator) {
    if (term.is_comparison()) return generator.make<PlainComparison>(term.op, generator.generate(term.operands));
    switch (term.op) {
    case Op::step: return generator.make<PlainStep>(term, generator);
    case Op::filter: return generator.make<PlainFilter>(generator.generate(term.operands));
    case Op::union_of: return generator.make<PlainUnion>(generator.generate(term.operands));
    case Op::filter_items: return generator.make<PlainItemFilter>(generator.generate(term.operands));
    default: return nullptr;
    }
}

}  // namespace lathe::xpath
