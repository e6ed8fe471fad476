#include "xpath/context/coercion.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/function_item.hpp"
#include "xpath/items/map.hpp"

namespace lathe::xpath {
namespace {

using tree::raise_error;

// §3.1.5.3. It captures the function, and the address of the details of the type that it was coerced to.
class Coerced final : public FunctionCode {
public:
    static const TypeDetails* type_of(Captured captured) {
        return reinterpret_cast<const TypeDetails*>(static_cast<std::uintptr_t>(captured[1].integer()));
    }
    std::optional<QName> name(Captured captured) const override { return FunctionItem(captured[0]).name(); }
    SequenceType parameter(Captured captured, std::size_t index) const override {
        return type_of(captured)->parts[index];
    }
    SequenceType result(Captured captured) const override { return type_of(captured)->parts.back(); }
    Value call(Captured captured, std::span<Value> arguments, Environment& env) const override {
        for (std::size_t index = 0; index < arguments.size(); ++index)
            arguments[index] = convert(arguments[index], parameter(captured, index), {"the function", index + 1}, env);
        return convert(call_item(captured[0], arguments, env), result(captured), {"the function's result"}, env);
    }
};
constexpr Coerced coerced;

// It captures the function and all its arguments, of which the placeholders are unset.
class Partial final : public FunctionCode {
public:
    SequenceType parameter(Captured captured, std::size_t index) const override {
        std::size_t at = 1;
        while (captured[at].is_set() || index-- != 0) ++at;
        return FunctionItem(captured[0]).parameter(at - 1);
    }
    SequenceType result(Captured captured) const override { return FunctionItem(captured[0]).result(); }
    Value call(Captured captured, std::span<Value> arguments, Environment& env) const override {
        const std::span<Value> all = env.scratch.copy_array(captured.subspan(1));
        auto next = arguments.begin();
        for (Value& argument : all) argument = argument.is_set() ? argument : *next++;
        return call_item(captured[0], all, env);
    }
};
constexpr Partial partial;

Value coerce(Value item, const TypeDetails& signature, Environment& env) {
    const FunctionItem function(item);
    if (!function.is_collection() && &function.code() == &coerced &&
        Coerced::type_of(function.captured()) == &signature)
        return item;
    const std::array captured{
        item, Value::of_integer(static_cast<std::int64_t>(reinterpret_cast<std::uintptr_t>(&signature)))};
    return FunctionItem::make(coerced, function.arity(), captured, env.scratch);
}

// What an atomic value of another kind becomes, if anything.
std::optional<Kind> promotion(Kind given, Kinds wanted) {
    if (given == Kind::untyped_atomic && wanted != 0) return static_cast<Kind>(std::countr_zero(wanted));
    if (given == Kind::any_uri && wanted == kinds::strings) return Kind::string;
    const bool widens = is_in(given, kinds::numbers) && wanted == only(Kind::double_);
    if (widens || (is_in(given, kinds::exact) && wanted == only(Kind::float_)))
        return static_cast<Kind>(std::countr_zero(wanted));
    return std::nullopt;
}

// Unset if the item does not fit.
Value convert_item(Value item, const SequenceType& wanted, const Role& role, Environment& env) {
    if (wanted.has_signature()) {
        const bool fits = item.is(kinds::functions) && FunctionItem(item).arity() + 1 == wanted.details->parts.size();
        return fits ? coerce(item, *wanted.details, env) : Value();
    }
    if (item_matches(item, wanted)) return item;
    const std::optional<Kind> target =
        wanted.has_only(kinds::atomics) ? promotion(item.kind(), wanted.kinds) : std::nullopt;
    if (target >= Kind::qname) raise_error("XPTY0117", "an untyped value is not converted to an xs:QName; cast it");
    // XSLT has a code of its own for whatever keeps a value from having its declared type.
    return target ? (role.code == Role().code ? cast : try_cast)(item, *target, env.scratch, nullptr) : Value();
}

void require_arity(const FunctionItem& function, std::size_t count) {
    if (function.arity() == count) return;
    raise_error("XPTY0004", "a function of arity " + std::to_string(function.arity()) + " is called with " +
                                std::to_string(count) + (count == 1 ? " argument" : " arguments"));
}

}  // namespace

void Role::refuse(Value given, const SequenceType& wanted) const {
    const std::string subject =
        (argument != 0 ? "argument " + std::to_string(argument) + " of " : "") + std::string(of);
    raise_error(code, subject + " must be " + to_string(wanted) + ", but " +
                          (given.count() == 1 && wanted.may_be_many() ? "has " : "is ") + describe(given));
}

Value convert_other(Value given, const SequenceType& wanted, const Role& role, Environment& env) {
    if (given.is_empty() && wanted.may_be_empty()) return given;
    if (given.is_node() && wanted.occurs != occurs::zero) {
        if (wanted.kinds == kinds::strings) return Value::of_string(env.string_value(given.node()));
        if (item_matches(given, wanted)) return given;
    }
    const bool atomizes = wanted.has_only(kinds::atomics) && wanted.occurs != occurs::zero;
    if (atomizes && (wanted.may_be_many() || !given.has_only_nodes() || given.is_node())) given = atomize(given, env);
    if ((occurs::of_count(given.count()) & wanted.occurs) == 0) role.refuse(given, wanted);
    const auto convert_one = [&](Value item) {
        const Value result = convert_item(item, wanted, role, env);
        if (!result.is_set()) role.refuse(item, wanted);
        return result;
    };
    if (given.count() == 1) return convert_one(given);
    if (!wanted.has_signature() && matches(given, wanted)) return given;
    SequenceBuilder results(env);
    env.item_stack.spare(given.count());
    for (const Value item : Items(given)) results.add(convert_one(item));
    return results.finish();
}

SequenceType converted(const SequenceType& given, const SequenceType& wanted) {
    const bool atomizes = wanted.has_only(kinds::atomics) && wanted.occurs != occurs::zero;
    const SequenceType from = atomizes ? atomized(given) : given;
    SequenceType result{from.kinds & wanted.kinds, static_cast<Occurs>(from.occurs & wanted.occurs), wanted.details};
    for (Kinds rest = atomizes ? from.kinds & ~wanted.kinds : 0; rest != 0; rest &= rest - 1) {
        if (const auto target = promotion(static_cast<Kind>(std::countr_zero(rest)), wanted.kinds))
            result.kinds |= only(*target);
    }
    const bool is_sure_to_fail = result.occurs == 0 || result.kinds == 0;
    return is_sure_to_fail || wanted.has_signature() ? wanted : result;
}

Value to_xpath_1(Value given, const Role& role, Environment& env) {
    if (given.is(kinds::numbers)) return Value::of_number(as_double(given));
    if (given.is(kinds::atomics))
        return given.is(Kind::boolean) || given.has_text() ? given : Value::of_string(string_of(given, env));
    if (!matches(given, {kinds::nodes, occurs::any})) role.refuse(given, {kinds::nodes, occurs::any});
    return Value::of_nodes(to_node_set(given, env, role.code, role.of));
}

Value cast_sequence(Value given, const SequenceType& target, const Namespaces& namespaces, Environment& env,
                    bool quietly) {
    given = atomize(given, env);
    if (given.is_empty() && target.may_be_empty()) return given;
    const auto refuse = [&](std::string_view code) {
        if (!quietly) raise_error(code, describe(given) + " cannot be cast to " + to_string(target));
        return Value();
    };
    if (given.count() != 1) return refuse("XPTY0004");
    if (target.kinds == 0) return refuse("FORG0001");
    const auto kind = static_cast<Kind>(std::countr_zero(target.kinds));
    const auto cast_one = [&](Value atomic) {
        return (quietly ? try_cast : cast)(atomic, kind, env.scratch, &namespaces);
    };
    if (!target.may_be_many())
        return target.kinds == kinds::numbers && given.is(kinds::numbers) ? given : cast_one(given);

    if (!given.is(kinds::strings | only(Kind::untyped_atomic))) return refuse("XPTY0004");
    tree::Buffer<Value> members;
    tree::for_each_token(given.text(),
                         [&](std::string_view token) { members.push_back(cast_one(Value::of_string(token))); });
    if (members.empty() || !std::ranges::all_of(members, &Value::is_set)) return refuse("FORG0001");
    return Value::of_items(env.scratch.copy_array(members));
}

Value call_item(Value function, std::span<Value> arguments, Environment& env) {
    const FunctionItem item(function);
    require_arity(item, arguments.size());
    if (function.is(Kind::map)) {
        const Value found = Map(function).find(convert(arguments[0], item.parameter(0), {"a map's key"}, env));
        return found.is_set() ? found : Value::empty();
    }
    if (function.is(Kind::array)) {
        const Array array(function);
        return array[array.index_of(convert(arguments[0], item.parameter(0), {"a position in an array"}, env))];
    }
    if (env.function_depth >= env.max_function_depth) {
        raise_error("XPDY0130",
                    "the depth of function calls passed the limit of " + std::to_string(env.max_function_depth) +
                        "; if the recursion is not endless, raise it with --maxdepth (Limits::max_template_depth)");
    }
    ++env.function_depth;
    // A function item sees neither the local variables of its caller nor the current item (XSLT 3.0 §20.4.1).
    const std::tuple outer(std::exchange(env.frame, nullptr), std::exchange(env.current, {}),
                           std::exchange(env.current_item, nullptr));
    Value result;
    env.with_stack([&] { result = item.code().call(item.captured(), arguments, env); });
    std::tie(env.frame, env.current, env.current_item) = outer;
    --env.function_depth;
    return result;
}

Value apply_partially(Value function, std::span<const Value> arguments, Environment& env) {
    const FunctionItem item(function);
    require_arity(item, arguments.size());
    const std::span<Value> captured(env.scratch.allocate_array<Value>(arguments.size() + 1), arguments.size() + 1);
    captured[0] = function;
    for (std::size_t index = 0; index < arguments.size(); ++index) {
        const Value given = arguments[index];
        captured[index + 1] =
            given.is_set() ? convert(given, item.parameter(index), {"the function", index + 1}, env) : given;
    }
    const auto placeholders = std::ranges::count(arguments, false, &Value::is_set);
    return FunctionItem::make(partial, static_cast<std::size_t>(placeholders), captured, env.scratch);
}

}  // namespace lathe::xpath
