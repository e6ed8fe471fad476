// for, let, some, every and if (XPath 3.1 §3.9 to §3.13).
#include "xpath/context/sequences.hpp"
#include "xpath/eval/generator.hpp"
#include "xpath/eval/lazy_sequence.hpp"

namespace lathe::xpath {
namespace {

// Hands every request on to the expression that `Source::run` gives its argument.
template <class Source>
class Forwarding : public Expr {
public:
    Value value(const Context& context) const final {
        return run(context, [&](const Expr& inner) { return inner.value(context); });
    }
    bool boolean(const Context& context) const final {
        return run(context, [&](const Expr& inner) { return inner.boolean(context); });
    }
    bool each(const Context& context, ItemVisitor visitor) const final {
        return run(context, [&](const Expr& inner) { return inner.each(context, visitor); });
    }
    std::size_t count_items(const Context& context) const final {
        return run(context, [&](const Expr& inner) { return inner.count_items(context); });
    }

protected:
    ~Forwarding() = default;

private:
    auto run(const Context& context, const auto& request) const {
        return static_cast<const Source*>(this)->with_inner(context, request);
    }
};

class RangeScope final : public Forwarding<RangeScope> {
public:
    RangeScope(const Expr* body, std::uint32_t slots) : body_(body), slots_(slots) {}
    auto with_inner(const Context& context, const auto& request) const {
        Environment& env = context.env;
        Value* const outer = std::exchange(env.ranges, env.scratch.allocate_array<Value>(slots_));
        const auto result = request(*body_);
        env.ranges = outer;
        return result;
    }

private:
    const Expr* body_;
    std::uint32_t slots_;
};

class Conditional final : public Forwarding<Conditional> {
public:
    explicit Conditional(Operands operands) : operands_(operands) {}
    auto with_inner(const Context& context, const auto& request) const {
        return request(*operands_[operands_[0]->boolean(context) ? 1 : 2]);
    }

private:
    Operands operands_;
};

struct Clause {
    Clause(const Term& term, Generator& generator)
        : input(generator.generate(term[0])), body(generator.generate(term[1])), slot(term.variable.slot) {}
    const Expr& bound_to(Value value, Environment& env) const {
        env.ranges[slot] = value;
        return *body;
    }

    const Expr* input;
    const Expr* body;
    std::uint32_t slot;
};

class Let final : public Forwarding<Let> {
public:
    explicit Let(Clause clause) : clause_(clause) {}
    auto with_inner(const Context& context, const auto& request) const {
        return request(clause_.bound_to(clause_.input->value(context), context.env));
    }

private:
    Clause clause_;
};

class For final : public LazySequence {
public:
    explicit For(Clause clause) : clause_(clause) {}
    Value value(const Context& context) const override {
        return concatenate_results(clause_.input->value(context), context.env, [&](Value item, std::size_t) {
            return clause_.bound_to(item, context.env).value(context);
        });
    }
    bool each(const Context& context, ItemVisitor visitor) const override {
        return clause_.input->each(
            context, [&](Value item) { return clause_.bound_to(item, context.env).each(context, visitor); });
    }

private:
    Clause clause_;
};

// `some` is decided by the first true test, `every` by the first false one.
class Quantified final : public BooleanExpr {
public:
    Quantified(Clause clause, bool deciding) : clause_(clause), deciding_(deciding) {}
    bool boolean(const Context& context) const override {
        const auto undecided = [&](Value item) {
            return clause_.bound_to(item, context.env).boolean(context) != deciding_;
        };
        return clause_.input->each(context, undecided) != deciding_;
    }

private:
    Clause clause_;
    bool deciding_;
};

}  // namespace

Expr* generate_binding(const Term& term, Generator& generator) {
    switch (term.op) {
    case Op::scope: return generator.make<RangeScope>(generator.generate(term[0]), term.variable.slot);
    case Op::conditional: return generator.make<Conditional>(generator.generate(term.operands));
    case Op::let: return generator.make<Let>(Clause(term, generator));
    case Op::for_each: return generator.make<For>(Clause(term, generator));
    default: return generator.make<Quantified>(Clause(term, generator), term.op == Op::some);
    }
}

}  // namespace lathe::xpath
