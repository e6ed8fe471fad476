// Arithmetic, `and` and `or` (XPath 1.0 §3.4, §3.5).
#include <cmath>

#include "xpath/eval/generator.hpp"

namespace lathe::xpath {
namespace {

double truncating_remainder(double dividend, double divisor) {
    constexpr double limit = 2147483647.0;
    if (dividend > 0 && dividend < limit && divisor >= 1 && divisor < limit) {
        const auto whole_dividend = static_cast<int>(dividend);
        const auto whole_divisor = static_cast<int>(divisor);
        if (whole_dividend == dividend && whole_divisor == divisor) return whole_dividend % whole_divisor;
    }
    return std::fmod(dividend, divisor);
}

template <Op op>
class DoubleArithmetic final : public NumberExpr {
public:
    DoubleArithmetic(const Term& term, Generator& generator)
        : left_(generator.operand(term[0])), right_(generator.operand(term[1])) {}
    Value value(const Context& context) const override { return Value::of_number(number(context)); }
    [[gnu::always_inline]] double number(const Context& context) const override {
        const double left = left_.number(context);
        const double right = right_.number(context);
        if constexpr (op == Op::add) return left + right;
        if constexpr (op == Op::subtract) return left - right;
        if constexpr (op == Op::multiply) return left * right;
        if constexpr (op == Op::divide) return left / right;
        return truncating_remainder(left, right);
    }

private:
    Operand left_;
    Operand right_;
};

class Negation final : public NumberExpr {
public:
    explicit Negation(const Expr* operand) : operand_(operand) {}
    double number(const Context& context) const override { return -operand_->number(context); }

private:
    const Expr* operand_;
};

// `or` is decided by the first true operand, `and` by the first false one.
template <bool deciding>
class Logical final : public BooleanExpr {
public:
    explicit Logical(Operands operands) : operands_(operands) {}
    bool boolean(const Context& context) const override {
        for (const Expr* operand : operands_) {
            if (operand->boolean(context) == deciding) return deciding;
        }
        return !deciding;
    }

private:
    Operands operands_;
};

}  // namespace

Expr* generate_operator(const Term& term, Generator& generator) {
    switch (term.op) {
    case Op::all_of: return generator.make<Logical<false>>(generator.generate(term.operands));
    case Op::any_of: return generator.make<Logical<true>>(generator.generate(term.operands));
    case Op::negate: return generator.make<Negation>(generator.generate(term[0]));
    case Op::add: return generator.make<DoubleArithmetic<Op::add>>(term, generator);
    case Op::subtract: return generator.make<DoubleArithmetic<Op::subtract>>(term, generator);
    case Op::multiply: return generator.make<DoubleArithmetic<Op::multiply>>(term, generator);
    case Op::divide: return generator.make<DoubleArithmetic<Op::divide>>(term, generator);
    default: return generator.make<DoubleArithmetic<Op::modulo>>(term, generator);
    }
}

}  // namespace lathe::xpath
