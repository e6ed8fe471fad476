// Chooses the expression for each term, and holds the primary expressions: constants, variables and calls.
#include "xpath/eval/generator.hpp"
#include "xpath/eval/given.hpp"
#include "xpath/eval/named_nodes.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::xpath {
namespace {

// Converted once, when compiling.
class Constant final : public Expr {
public:
    Constant(Value value, Generator& generator) : value_(value) {
        if (value.has_text()) {
            text_ = generator.storage.copy(value.text());
            value_ = value.moved_to(text_.data());
            number_ = parse_number(text_, generator.context.departures.number_syntax);
        } else if (value.type() == Type::boolean) {
            text_ = value.boolean() ? "true" : "false";
            number_ = value.boolean() ? 1 : 0;
        } else {
            relocate({&value_, 1}, {tree::Arena(), nullptr, true}, generator.storage);
            number_ = value.is(kinds::numbers) ? as_double(value) : not_a_number;
        }
    }
    Value value(const Context& /*context*/) const override { return value_; }
    bool boolean(const Context& /*context*/) const override { return truth_of(value_); }
    double number(const Context& /*context*/) const override { return number_; }
    std::string_view string(const Context& context) const override {
        return value_.has_text() || value_.type() == Type::boolean ? text_ : context.env.to_string(value_);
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
    bool boolean(const Context& context) const final { return truth_of(get(context)); }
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
    Value fetch(const Context& context) const { return context.env.local(slot_); }

private:
    std::uint32_t slot_;
};

class RangeVariable final : public Converting<RangeVariable> {
public:
    explicit RangeVariable(std::uint32_t slot) : slot_(static_cast<std::int32_t>(slot)) {}
    Value fetch(const Context& context) const { return context.env.ranges[slot_]; }

private:
    std::int32_t slot_;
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

class GivenValue final : public Converting<GivenValue> {
public:
    static Value fetch(const Context& context) { return Giving::value_in(context); }
};

class FunctionCall final : public Converting<FunctionCall> {
public:
    FunctionCall(const Function& function, Operands arguments, const void* data)
        : call_(function.call), data_(data), arguments_(arguments) {}
    Value fetch(const Context& context) const {
        context.env.poll();
        return site.placing([&] { return call_({context, arguments_, site, data_}); });
    }

private:
    Value (*call_)(const Call&);
    const void* data_;
    Operands arguments_;
};

class Unresolved final : public Expr {
public:
    Unresolved(const Term& term, Storage& storage) : message_(storage.copy(term.message)), w3c_code_(term.w3c_code()) {}
    Value value(const Context& /*context*/) const override {
        w3c_code_.empty() ? site.fail(std::string(message_)) : site.raise(w3c_code_, std::string(message_));
    }

private:
    std::string_view message_;
    std::string_view w3c_code_;
};

Expr* generate_call(const Term& term, Generator& generator) {
    const Operands arguments = generator.generate(term.operands);
    if (term.function->specialize != nullptr && !generator.plain) {
        if (Expr* special = term.function->specialize({term, arguments, generator.context, generator.storage})) {
            return special;
        }
    }
    return generator.make<FunctionCall>(*term.function, arguments, term.function->data);
}

Expr* generate_unplaced(const Term& term, Generator& generator) {
    if (generator.plain) {
        if (Expr* plain = generate_by_definition(term, generator)) return plain;
    }
    if (term.is_comparison()) return generate_comparison(term, generator);
    switch (term.op) {
    case Op::constant: return generator.make<Constant>(term.value, generator);
    case Op::variable:
        if (term.variable.global) return generator.make<GlobalVariable>(term.variable.slot);
        if (term.variable.is_range) return generator.make<RangeVariable>(term.variable.slot);
        return generator.make<LocalVariable>(term.variable.slot);
    case Op::call: return generate_call(term, generator);
    case Op::failure: return generator.make<Unresolved>(term, generator.storage);
    case Op::root: return term.detail != 0 ? generate_mapping(term, generator) : generate_path(term, generator);
    case Op::step: return generate_path_by_names(term, generator);
    case Op::context:
    case Op::children: return generate_path(term, generator);
    case Op::filter:
    case Op::union_of:
    case Op::member:
    case Op::same_node: return generate_set(term, generator);
    case Op::context_item:
    case Op::sequence:
    case Op::range:
    case Op::intersect:
    case Op::except:
    case Op::path:
    case Op::simple_map:
    case Op::to_nodes: return generate_mapping(term, generator);
    case Op::filter_items:
        return term[1].op == Op::search ? generate_item_search(term, generator) : generate_mapping(term, generator);
    case Op::arithmetic:
    case Op::sign:
    case Op::general_comparison:
    case Op::value_comparison:
    case Op::node_comparison: return generate_typed_operator(term, generator);
    case Op::conditional:
    case Op::for_each:
    case Op::let:
    case Op::some:
    case Op::every:
    case Op::scope: return generate_binding(term, generator);
    case Op::instance_of:
    case Op::treat:
    case Op::castable:
    case Op::cast:
    case Op::convert: return generate_type_expression(term, generator);
    case Op::dynamic_call:
    case Op::function_reference:
    case Op::inline_function: return generate_function_item(term, generator);
    case Op::map_constructor:
    case Op::square_array:
    case Op::curly_array:
    case Op::lookup: return generate_collection(term, generator);
    case Op::doubtful: return generate_unplaced(term[0], generator);
    case Op::given: return generator.make<GivenValue>();
    case Op::any_found: return generate_any_found(term, generator);
    case Op::item_join: return generate_item_search(term, generator);
    case Op::total: return generate_total(term, generator);
    case Op::cached_for_run:
    case Op::cached: return generate_cached(term, generator);
    default: return generate_operator(term, generator);
    }
}

}  // namespace

Operand::Operand(const Term& term, const Expr* expr) : expr_(expr) {
    if (term.op == Op::constant) constant_ = static_cast<const Constant*>(expr)->known();
    if (term.is_local_variable()) slot_ = term.variable.slot;
}

const Expr* Generator::generate(const Term& term) {
    Expr* expr = generate_unplaced(term, *this);
    expr->site = {&context, term.offset, term.length};
    return plain && term.is_later_construct() ? make_eager(expr, *this) : expr;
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

Expr* generate_call_with(const Binding& binding, const void* data) {
    return binding.storage.make<FunctionCall>(*binding.term.function, binding.arguments, data);
}

const Expr* generate_plain(const Term& term, const StaticContext& context, Storage& storage) {
    return Generator{context, storage, true}.generate(term);
}

}  // namespace lathe::xpath
