// Arithmetic and the three kinds of comparison (XPath 3.1 §3.5, §3.7).
#include <algorithm>
#include <array>

#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/compare.hpp"
#include "xpath/eval/generator.hpp"
#include "xpath/items/arithmetic.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {
namespace {

Value atomic_operand(const Expr& operand, const Context& context) {
    const Value value = operand.value(context);
    if (value.is(kinds::atomics)) return value;
    return operand.site.placing([&] { return atomize_optional(value, context.env, "this operand"); });
}

// False if the result needs more than a word, or an error.
bool calculate_words(Arithmetic operation, std::int64_t left, std::int64_t right, std::int64_t& result) {
    switch (operation) {
    case Arithmetic::add: return !__builtin_add_overflow(left, right, &result);
    case Arithmetic::subtract: return !__builtin_sub_overflow(left, right, &result);
    case Arithmetic::multiply: return !__builtin_mul_overflow(left, right, &result);
    case Arithmetic::divide: return false;
    default: break;
    }
    if (right > 0) result = operation == Arithmetic::modulo ? left % right : left / right;
    return right > 0;
}

class TypedArithmetic final : public Expr {
public:
    TypedArithmetic(Arithmetic operation, Operands operands)
        : operation_(operation), left_(operands[0]), right_(operands[1]) {}
    Value value(const Context& context) const override {
        const Value left = atomic_operand(*left_, context);
        const Value right = atomic_operand(*right_, context);
        std::int64_t word = 0;
        if (left.type() == Type::integer && right.type() == Type::integer &&
            calculate_words(operation_, left.integer(), right.integer(), word))
            return Value::of_integer(word);
        if (left.is_empty() || right.is_empty()) return Value::empty();
        return site.placing([&] { return calculate(operation_, left, right, context.env.scratch, context.env); });
    }

private:
    Arithmetic operation_;
    const Expr* left_;
    const Expr* right_;
};

class Sign final : public Expr {
public:
    Sign(bool minus, const Expr* operand) : minus_(minus), operand_(operand) {}
    Value value(const Context& context) const override {
        const Value operand = atomic_operand(*operand_, context);
        return operand.is_empty() ? operand
                                  : site.placing([&] { return apply_sign(minus_, operand, context.env.scratch); });
    }

private:
    bool minus_;
    const Expr* operand_;
};

// A comparison's operator, with the collation that it uses.
struct Relation {
    Relation(const Term& term, Generator& generator)
        : op(static_cast<Op>(term.detail)), collation(generator.context.default_collation()) {}

    // The answer for two integers that fit a word, or for the equality of two strings.
    std::optional<bool> holds_plainly(Value left, Value right) const {
        if (left.type() != right.type()) return std::nullopt;
        if (left.type() == Type::integer) {
            const int order =
                left.integer() < right.integer() ? -1 : static_cast<int>(left.integer() > right.integer());
            return compare_numbers(op, order, 0);
        }
        constexpr Kinds plain_texts = kinds::strings | only(Kind::untyped_atomic);
        if (!left.is(plain_texts) || !right.is(plain_texts) || !is_equality(op) || collation != nullptr)
            return std::nullopt;
        return (left.text() == right.text()) == (op == Op::equal);
    }

    bool holds(Value left, Value right, Environment& env) const {
        const Comparer comparer{collation, env};
        const Order order = is_equality(op) ? comparer.equate(left, right) : comparer.order(left, right);
        if (order == Order::incomparable) fail_to_compare(left, right);
        return order == Order::unequal ? op == Op::not_equal
                                       : compare_numbers(op, static_cast<int>(order), static_cast<int>(Order::equal));
    }

    Op op;
    const Collation* collation;
};

class TypedComparison final : public Expr {
public:
    TypedComparison(Relation relation, Operands operands)
        : relation_(relation), left_(operands[0]), right_(operands[1]) {}
    Value value(const Context& context) const override {
        const Value left = atomic_operand(*left_, context);
        const Value right = atomic_operand(*right_, context);
        if (left.is_empty() || right.is_empty()) return Value::empty();
        if (const std::optional<bool> answer = relation_.holds_plainly(left, right)) return Value::of_boolean(*answer);
        return Value::of_boolean(site.placing([&] { return relation_.holds(left, right, context.env); }));
    }
    bool boolean(const Context& context) const override { return value(context).boolean(); }

private:
    Relation relation_;
    const Expr* left_;
    const Expr* right_;
};

// §3.7.2. The left operand is read only as far as the first pair that has the relation. A range goes to the right, and
// only its ends are evaluated.
class GeneralComparison final : public BooleanExpr {
public:
    GeneralComparison(const Term& term, Generator& generator)
        : relation_(term, generator),
          is_backwards_(generator.context.level == Level::backwards),
          is_plain_(generator.plain) {
        const bool is_lazy = !is_backwards_ && !is_plain_;
        const bool swaps = is_lazy && term[0].op == Op::range;
        const Term& left = term[swaps ? 1 : 0];
        const Term& right = term[swaps ? 0 : 1];
        if (swaps) relation_.op = mirrored(relation_.op);
        left_ = generator.generate(left);
        right_ = generator.generate(is_lazy && right.op == Op::range ? right.operands
                                                                     : term.operands.subspan(swaps ? 0 : 1, 1));
        streams_ = is_lazy && left.static_type.may_be_many() && left.op != Op::variable;
    }

    bool boolean(const Context& context) const override {
        Environment& env = context.env;
        if (right_.size() == 2) {
            const std::optional<RangeEnds> ends = evaluate_ends(right_, context);
            return ends && !left_->each(context, [&](Value item) {
                return site.placing([&] { return !compare_with_range(atomize(item, env), *ends, env); });
            });
        }
        if (streams_) {
            const Value given = right_[0]->value(context);
            const Value right = site.placing([&] { return atomize(given, env); });
            return !left_->each(context, [&](Value item) { return !compare(item, right, env); });
        }
        const Value left = left_->value(context);
        return compare(left, right_[0]->value(context), env);
    }

private:
    bool compare(Value left, Value right, Environment& env) const {
        return site.placing([&] {
            if (left.is(kinds::atomics) && right.is(kinds::atomics) && !is_backwards_)
                return compare_pair(left, right, env);
            if (is_backwards_ && (left.is(Kind::boolean) || right.is(Kind::boolean)))
                return compare_pair(Value::of_boolean(truth_of(left)), Value::of_boolean(truth_of(right)), env);
            const bool are_texts =
                left.type() == Type::nodes && (right.type() == Type::nodes || right.is(kinds::strings));
            if (are_texts && is_equality(relation_.op) && relation_.collation == nullptr && !is_plain_)
                return compare_values(relation_.op, left, right, env);
            if (right.type() == Type::range && !is_plain_)
                return compare_with_range(atomize(left, env), {item_at(right, 0), item_at(right, right.count() - 1)},
                                          env);
            return compare_sequences(atomize(left, env), atomize(right, env), env);
        });
    }

    bool compare_sequences(Value left, Value right, Environment& env) const {
        const Environment::Mark mark = env.mark();
        for (const Value one : Items(left)) {
            for (const Value other : Items(right)) {
                env.poll();
                if (compare_pair(one, other, env)) return true;
                env.rewind(mark);
            }
        }
        return false;
    }

    // If any integer of a range has a relation to a number, one of its ends or the nearest to that number has.
    bool compare_with_range(Value left, const RangeEnds& ends, Environment& env) const {
        return !visit_items(left, env, [&](Value one) {
            Value nearest =
                try_cast(one.is(kinds::exact) ? one : Value::of_number(number_or_nan(one)), Kind::integer, env.scratch);
            if (!nearest.is_set() || exact::compare(nearest, ends.first) < 0 || exact::compare(nearest, ends.last) > 0)
                nearest = ends.first;
            return !compare_sequences(one, Value::of_items(std::array{ends.first, nearest, ends.last}), env);
        });
    }

    Value typed_like(Value untyped, Value other, Environment& env) const {
        if (!untyped.is(Kind::untyped_atomic) || other.is(kinds::strings | only(Kind::untyped_atomic))) return untyped;
        const Kind kind = other.is(kinds::durations) ? other.kind() : primitive_of(other.kind());
        return cast(untyped, other.is(kinds::numbers) ? Kind::double_ : kind, env.scratch, site.context);
    }

    bool compare_pair(Value left, Value right, Environment& env) const {
        if (is_backwards_) {
            if (!is_equality(relation_.op) || left.is(kinds::numbers) || right.is(kinds::numbers))
                return compare_numbers(relation_.op, number_or_nan(left), number_or_nan(right));
            if (left.is(kinds::strings) || right.is(kinds::strings))
                return relation_.holds(Value::of_string(string_of(left, env)), Value::of_string(string_of(right, env)),
                                       env);
        }
        if (const std::optional<bool> answer = is_plain_ ? std::nullopt : relation_.holds_plainly(left, right))
            return *answer;
        return relation_.holds(typed_like(left, right, env), typed_like(right, left, env), env);
    }

    Relation relation_;
    bool is_backwards_;
    bool is_plain_;
    const Expr* left_;
    Operands right_;  // One expression, or the ends of a range.
    bool streams_;
};

class OrderComparison final : public Expr {
public:
    OrderComparison(Op op, Operands operands) : op_(op), operands_(operands) {}
    Value value(const Context& context) const override {
        const Node left = node_of(*operands_[0], context);
        const Node right = node_of(*operands_[1], context);
        if (!left || !right) return Value::empty();
        if (op_ == Op::equal) return Value::of_boolean(left == right);
        return Value::of_boolean(op_ == Op::less ? context.env.precedes(left, right)
                                                 : context.env.precedes(right, left));
    }

private:
    static Node node_of(const Expr& operand, const Context& context) {
        const Value value = operand.value(context);
        if (value.is_node()) return value.node();
        if (!value.is_empty())
            operand.site.placing([&] { Role{"this operand"}.refuse(value, {kinds::nodes, occurs::optional}); });
        return {};
    }

    Op op_;
    Operands operands_;
};

}  // namespace

Expr* generate_typed_operator(const Term& term, Generator& generator) {
    switch (term.op) {
    case Op::arithmetic:
        return generator.make<TypedArithmetic>(static_cast<Arithmetic>(term.detail), generator.generate(term.operands));
    case Op::sign: return generator.make<Sign>(term.detail != 0, generator.generate(term[0]));
    case Op::value_comparison:
        return generator.make<TypedComparison>(Relation(term, generator), generator.generate(term.operands));
    case Op::node_comparison:
        return generator.make<OrderComparison>(static_cast<Op>(term.detail), generator.generate(term.operands));
    default: return generator.make<GeneralComparison>(term, generator);
    }
}

}  // namespace lathe::xpath
