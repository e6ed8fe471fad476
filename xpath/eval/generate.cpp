// Chooses the expression for each term, and holds the primary expressions: constants, variables and calls.
#include "xpath/eval/generator.hpp"

namespace lathe::xpath {
namespace {

// Converted once, when compiling.
class Constant final : public Expr {
public:
    Constant(Value value, Generator& generator) : value_(value) {
        if (value.has_text()) {
            text_ = generator.storage.copy(value.text());
            value_ = Value::of_string(text_, value.type());
            number_ = parse_number(text_, generator.context.departures.number_syntax);
        } else if (value.type() == Type::boolean) {
            text_ = value.boolean() ? "true" : "false";
            number_ = value.boolean() ? 1 : 0;
        } else {
            number_ = value.number();
        }
    }
    Value value(const Context& /*context*/) const override { return value_; }
    bool boolean(const Context& /*context*/) const override { return Environment::to_boolean(value_); }
    double number(const Context& /*context*/) const override { return number_; }
    std::string_view string(const Context& context) const override {
        return value_.type() == Type::number ? context.env.to_string(number_) : text_;
    }
    Value known() const { return value_; }

private:
    Value value_;
    std::string_view text_;
    double number_ = 0;
};

// Gives every entry point its own copy of `Source::get`, so that converting costs no second call.
template <class Source>
class Converting : public Expr {
public:
    Value value(const Context& context) const final { return get(context); }
    bool boolean(const Context& context) const final { return Environment::to_boolean(get(context)); }
    double number(const Context& context) const final { return context.env.to_number(get(context)); }
    std::string_view string(const Context& context) const final { return context.env.to_string(get(context)); }
    Nodes nodes(const Context& context) const final { return require_nodes(get(context), context.env); }
    void append(const Context& context) const final {
        Environment& env = context.env;
        const Value result = get(context);
        if (result.type() == Type::number) {
            append_number(result.number(), env.departures.number_syntax, env.text);
        } else {
            env.text.append(env.to_string(result));
        }
    }

protected:
    ~Converting() = default;

private:
    Value get(const Context& context) const { return static_cast<const Source*>(this)->fetch(context); }
};

class LocalVariable final : public Converting<LocalVariable> {
public:
    explicit LocalVariable(std::uint32_t slot) : slot_(slot) {}
    Value fetch(const Context& context) const { return context.env.frame[slot_]; }

private:
    std::uint32_t slot_;
};

class GlobalVariable final : public Converting<GlobalVariable> {
public:
    explicit GlobalVariable(std::uint32_t slot) : slot_(slot) {}
    Value fetch(const Context& context) const {
        const Value value = context.env.globals[slot_];
        return value.is_set() ? value : context.env.evaluate_global(slot_);
    }

private:
    std::uint32_t slot_;
};

class FunctionCall final : public Converting<FunctionCall> {
public:
    FunctionCall(const Function& function, Operands arguments)
        : call_(function.call), data_(function.data), arguments_(arguments) {}
    Value fetch(const Context& context) const {
        context.env.poll();
        try {
            return call_({context, arguments_, site, data_});
        } catch (Error& error) {
            site.place(error);
            throw;
        }
    }

private:
    Value (*call_)(const Call&);
    const void* data_;
    Operands arguments_;
};

class Unresolved final : public Expr {
public:
    explicit Unresolved(std::string_view message) : message_(message) {}
    Value value(const Context& /*context*/) const override { site.fail(std::string(message_)); }

private:
    std::string_view message_;
};

Expr* generate_call(const Term& term, Generator& generator) {
    const Operands arguments = generator.generate(term.operands);
    if (term.function->specialize != nullptr && !generator.plain) {
        if (Expr* special = term.function->specialize({term, arguments, generator.context, generator.storage})) {
            return special;
        }
    }
    return generator.make<FunctionCall>(*term.function, arguments);
}

Expr* generate_unplaced(const Term& term, Generator& generator) {
    if (generator.plain) {
        if (Expr* plain = generate_by_definition(term, generator)) return plain;
    }
    if (term.is_comparison() || term.op == Op::join) return generate_comparison(term, generator);
    switch (term.op) {
    case Op::constant: return generator.make<Constant>(term.value, generator);
    case Op::variable:
        if (term.variable.global) return generator.make<GlobalVariable>(term.variable.slot);
        return generator.make<LocalVariable>(term.variable.slot);
    case Op::call: return generate_call(term, generator);
    case Op::failure: return generator.make<Unresolved>(generator.storage.copy(term.message));
    case Op::context:
    case Op::root:
    case Op::step:
    case Op::children: return generate_path(term, generator);
    case Op::filter:
    case Op::union_of:
    case Op::member:
    case Op::same_node: return generate_set(term, generator);
    case Op::any_equal: return generate_any_equal(term, generator);
    case Op::cached_for_run:
    case Op::cached_by_document:
    case Op::cached_by_node:
    case Op::cached_by_variable: return generate_cached(term, generator);
    default: return generate_operator(term, generator);
    }
}

}  // namespace

Operand::Operand(const Term& term, const Expr* expr) : expr_(expr) {
    if (term.op == Op::constant) constant_ = static_cast<const Constant*>(expr)->known();
    if (term.op == Op::variable && !term.variable.global) slot_ = term.variable.slot;
}

const Expr* Generator::generate(const Term& term) {
    Expr* expr = generate_unplaced(term, *this);
    expr->site = {&context, term.offset, term.length};
    return expr;
}

Operands Generator::generate(std::span<Term* const> terms) {
    const auto** exprs = storage.allocate_array<const Expr*>(terms.size());
    for (std::size_t index = 0; index < terms.size(); ++index) exprs[index] = generate(*terms[index]);
    return {exprs, terms.size()};
}

const Expr* generate(const Term& term, const StaticContext& context, Storage& storage) {
    return Generator{context, storage, false}.generate(term);
}

Expr* generate_constant(Value value, const StaticContext& context, Storage& storage) {
    Generator generator{context, storage, false};
    return generator.make<Constant>(value, generator);
}

const Expr* generate_plain(const Term& term, const StaticContext& context, Storage& storage) {
    return Generator{context, storage, true}.generate(term);
}

}  // namespace lathe::xpath
