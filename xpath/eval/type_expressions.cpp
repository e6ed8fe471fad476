// instance of, treat, cast and castable (XPath 3.1 §3.14), and the conversion of arguments.
#include "tree/diagnose/w3c_error.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/generator.hpp"

namespace lathe::xpath {
namespace {

class Typed : public Expr {
protected:
    Typed(const Term& term, Generator& generator)
        : operand_(generator.generate(term[0])), type_(copy(term.declared->static_type, generator.storage)) {}
    ~Typed() = default;

    const Expr* operand_;
    SequenceType type_;
};

// Those that need only a function of the operand's value.
template <Value (*apply)(Value, const SequenceType&, const Site&, Environment&)>
class TypeOperation final : public Typed {
public:
    TypeOperation(const Term& term, Generator& generator) : Typed(term, generator) {}
    Value value(const Context& context) const override {
        const Value given = operand_->value(context);
        return site.placing([&] { return apply(given, type_, site, context.env); });
    }
};

Value test_instance(Value given, const SequenceType& type, const Site& /*site*/, Environment& /*env*/) {
    return Value::of_boolean(matches(given, type));
}

Value treat(Value given, const SequenceType& type, const Site& /*site*/, Environment& /*env*/) {
    if (!matches(given, type)) Role{"the operand of 'treat as'", 0, "XPDY0050"}.refuse(given, type);
    return given;
}

template <bool only_tests>
Value cast_operand(Value given, const SequenceType& target, const Site& site, Environment& env) {
    const Value result = cast_sequence(given, target, *site.context, env, only_tests);
    return only_tests ? Value::of_boolean(result.is_set()) : result;
}

// §3.1.5.2 and §3.5 in XPath 1.0 compatibility mode.
Value to_backwards(Value given, const SequenceType& wanted, Environment& env) {
    const bool lacks_number = given.is_empty() && wanted.kinds == kinds::numbers;
    if (wanted.may_be_many() || (matches(given, wanted) && !lacks_number)) return given;
    const Value first = given.is_empty() ? given : item_at(given, 0);
    if (wanted.kinds == kinds::strings) return Value::of_string(string_of(first, env));
    // xs:numeric counts too, or format-number('1', '0') and round('1') of XSLT 1.0 would be errors.
    const Kinds numeric = wanted.kinds & ~(kinds::durations | kinds::moments);
    if (numeric != only(Kind::double_) && numeric != kinds::numbers) return first;
    const Value atomic = atomize(first, env);
    if (atomic.is_empty()) return Value::of_number(not_a_number);
    return item_at(atomic, 0).is(wanted.kinds) ? item_at(atomic, 0)
                                               : Value::of_number(number_or_nan(item_at(atomic, 0)));
}

class Convert final : public Typed {
public:
    Convert(const Term& term, Generator& generator)
        : Typed(term, generator),
          role_{generator.storage.copy(term.message.empty() ? "this operand" : term.message), term.variable.slot},
          conversion_(static_cast<Conversion>(term.detail)),
          is_text_of_node_(term[0].static_type.is_optional(kinds::nodes) && is_subset(kinds::strings, type_.kinds) &&
                           type_.may_be_empty()),
          is_text_of_nodes_(term[0].type == Type::nodes && type_.kinds == kinds::strings &&
                            type_.occurs == occurs::optional && conversion_ == Conversion::standard) {}

    Value value(const Context& context) const override {
        Environment& env = context.env;
        const Value given = operand_->value(context);
        return site.placing([&] {
            if (conversion_ == Conversion::to_xpath_1) return to_xpath_1(given, role_, env);
            return convert(conversion_ == Conversion::backwards ? to_backwards(given, type_, env) : given, type_, role_,
                           env);
        });
    }
    std::string_view string(const Context& context) const override {
        if (is_text_of_node_) return operand_->string(context);
        if (!is_text_of_nodes_) return Expr::string(context);
        const Nodes nodes = operand_->nodes(context);
        if (nodes.size() > 1) site.placing([&] { role_.refuse(Value::of_nodes(nodes), type_); });
        return nodes.empty() ? std::string_view{} : context.env.string_value(nodes.front());
    }

private:
    Role role_;
    Conversion conversion_;
    bool is_text_of_node_;
    bool is_text_of_nodes_;  // Of which there must be at most one.
};

// Where any number of items of any atomic type will do, they are atomized one by one.
class Atomize final : public Typed {
public:
    Atomize(const Term& term, Generator& generator) : Typed(term, generator) {}
    Value value(const Context& context) const override { return atomized(operand_->value(context), context.env); }
    bool each(const Context& context, ItemVisitor visitor) const override {
        return operand_->each(context, [&](Value item) {
            return item.is(kinds::atomics) ? visitor(item)
                                           : visit_items(atomized(item, context.env), context.env, visitor);
        });
    }

private:
    Value atomized(Value given, Environment& env) const {
        return site.placing([&] { return atomize(given, env); });
    }
};

}  // namespace

Expr* generate_type_expression(const Term& term, Generator& generator) {
    switch (term.op) {
    case Op::instance_of: return generator.make<TypeOperation<test_instance>>(term, generator);
    case Op::treat: return generator.make<TypeOperation<treat>>(term, generator);
    case Op::cast: return generator.make<TypeOperation<cast_operand<false>>>(term, generator);
    case Op::castable: return generator.make<TypeOperation<cast_operand<true>>>(term, generator);
    default: break;
    }
    const SequenceType& wanted = term.declared->static_type;
    if (wanted.kinds == kinds::atomics && wanted.occurs == occurs::any) return generator.make<Atomize>(term, generator);
    return generator.make<Convert>(term, generator);
}

}  // namespace lathe::xpath
