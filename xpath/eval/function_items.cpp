// Named function references, inline functions and dynamic calls (XPath 3.1 §3.1.5 to §3.1.7, §3.2.2).
#include <algorithm>
#include <array>

#include "xpath/context/coercion.hpp"
#include "xpath/context/namespaces.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/generator.hpp"
#include "xpath/eval/named_function.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::xpath {
namespace {

// An argument that is evaluated already.
class Given final : public Expr {
public:
    explicit Given(Value value) : value_(value) {}
    Value value(const Context& /*context*/) const override { return value_; }

private:
    Value value_;
};

bool takes_context_argument(const Function& function, std::size_t arity) {
    const Signature* const signature = function.signature;
    if (signature == nullptr) return arity == 0 && function.parameters.ends_with('.');
    return signature->last_argument != Signature::Default::none && arity < signature->parameters.size();
}

class FunctionReference final : public Expr {
public:
    explicit FunctionReference(const Term& term) : code_(*term.function, term.variable.slot, site) {}
    Value value(const Context& context) const override { return code_.make_item(context); }

private:
    NamedFunction code_;
};

class InlineFunction final : public Expr, public FunctionCode {
public:
    InlineFunction(const Term& term, Generator& generator)
        : body_(generator.generate(term[0])),
          captures_(generator.generate(term.operands.subspan(1))),
          signature_(copy(term.declared->static_type, generator.storage).details->parts),
          slots_(term.variable.slot),
          stack_(tree::StackGuard::room_for(term.depth)) {}

    Value value(const Context& context) const override {
        Value* const captured = context.env.scratch.allocate_array<Value>(captures_.size());
        std::ranges::transform(captures_, captured, [&](const Expr* variable) { return variable->value(context); });
        return FunctionItem::make(*this, signature_.size() - 1, {captured, captures_.size()}, context.env.scratch);
    }

    SequenceType parameter(Captured /*captured*/, std::size_t index) const override { return signature_[index]; }
    SequenceType result(Captured /*captured*/) const override { return signature_.back(); }

    Value call(Captured captured, std::span<Value> arguments, Environment& env) const override {
        const Environment::Mark mark = env.mark();
        Collector collector(env);
        Value* const slots =
            std::ranges::reverse_copy(captured, env.scratch.allocate_array<Value>(captured.size() + slots_)).out;
        for (std::size_t index = 0; index < arguments.size(); ++index)
            slots[index] = convert(arguments[index], signature_[index], {"the function", index + 1}, env);
        Value* const outer = std::exchange(env.ranges, slots);
        Value answer;
        env.with_stack([&] { answer = body_->value({{}, 0, 0, env}); }, stack_);
        env.ranges = outer;
        is_self_contained(answer) ? env.rewind(mark) : collector.keep_only(answer);
        return answer;
    }

private:
    const Expr* body_;
    Operands captures_;
    std::span<const SequenceType> signature_;
    std::uint32_t slots_;
    std::size_t stack_;
};

class DynamicCall final : public Expr {
public:
    DynamicCall(const Term& term, Generator& generator)
        : function_(generator.generate(term[0])),
          arguments_(generator.storage.allocate_array<const Expr*>(term.operands.size() - 1),
                     term.operands.size() - 1) {
        std::ranges::transform(term.operands.subspan(1), arguments_.begin(), [&](const Term* argument) {
            return argument->op == Op::placeholder ? nullptr : generator.generate(*argument);
        });
        is_partial_ = std::ranges::count(arguments_, nullptr) != 0;
    }

    Value value(const Context& context) const override {
        Environment& env = context.env;
        const Value function = function_->value(context);
        const std::span<Value> values(env.scratch.allocate_array<Value>(arguments_.size()), arguments_.size());
        std::ranges::transform(arguments_, values.begin(), [&](const Expr* argument) {
            return argument != nullptr ? argument->value(context) : Value();
        });
        return site.placing([&] {
            if (!function.is(kinds::functions))
                Role{"what is called"}.refuse(function, {kinds::functions, occurs::one});
            return is_partial_ ? apply_partially(function, values, env) : call_item(function, values, env);
        });
    }

private:
    const Expr* function_;
    std::span<const Expr*> arguments_;  // Null for a placeholder.
    bool is_partial_;
};

}  // namespace

bool NamedFunction::needs_focus(const Function& function, std::size_t arity) {
    return (function.properties & property::reads_focus) != 0 || takes_context_argument(function, arity);
}

Value NamedFunction::make_item(const Context& context) const {
    tree::Arena& scratch = context.env.scratch;
    if (context.position == 0 || !needs_focus(function_, arity_)) return FunctionItem::make(*this, arity_, {}, scratch);
    const std::array focus{context_item(context), Value::of_size(context.position), Value::of_size(context.size)};
    return FunctionItem::make(*this, arity_, focus, scratch);
}

std::optional<QName> NamedFunction::name(Captured /*captured*/) const {
    return QName{function_.uri, function_.local, conventional_prefix(function_.uri)};
}

SequenceType NamedFunction::parameter(Captured /*captured*/, std::size_t index) const {
    return function_.signature != nullptr ? function_.signature->parameter(index) : SequenceType{};
}

SequenceType NamedFunction::result(Captured /*captured*/) const {
    return function_.signature != nullptr ? function_.signature->result : SequenceType{};
}

Value NamedFunction::call(Captured captured, std::span<Value> arguments, Environment& env) const {
    const Context focus = captured.empty() ? Context{{}, 0, 0, env}
                                           : focus_on(captured[0], static_cast<std::uint32_t>(captured[1].integer()),
                                                      static_cast<std::uint32_t>(captured[2].integer()), env);
    const std::size_t count = arity_ + (takes_context_argument(function_, arity_) ? 1 : 0);
    const auto** const operands = env.scratch.allocate_array<const Expr*>(count);
    for (std::size_t index = 0; index < count; ++index) {
        Value given = index < arity_ ? arguments[index] : context_item(focus);
        const Role role{function_.local, index + 1};
        if (function_.signature == nullptr) {
            if (index >= arity_ || function_.parameter(index) != 'q') given = to_xpath_1(given, role, env);
        } else {
            if (index == arity_ && function_.signature->last_argument == Signature::Default::context_string)
                given = Value::of_string(string_of(given, env));
            given = convert(given, parameter(captured, index), role, env);
        }
        Given* const operand = env.scratch.make<Given>(given);
        operand->site = site_;
        operands[index] = operand;
    }
    return function_.call({focus, {operands, count}, site_, function_.data});
}

Expr* generate_function_item(const Term& term, Generator& generator) {
    if (term.op == Op::function_reference) return generator.make<FunctionReference>(term);
    if (term.op == Op::inline_function) return generator.make<InlineFunction>(term, generator);
    return generator.make<DynamicCall>(term, generator);
}

}  // namespace lathe::xpath
