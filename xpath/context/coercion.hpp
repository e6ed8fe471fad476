// The function conversion rules (XPath 3.1 §3.1.5.2), casts of sequences, and calls of function items.
// Errors have no place.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "xpath/context/environment.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/sequence_type.hpp"

namespace lathe::xpath {

// What a value is for, in the error if it does not fit.
struct Role {
    std::string_view of;       // "substring()", or the whole description if `argument` is 0.
    std::size_t argument = 0;  // Counts from 1.
    std::string_view code = "XPTY0004";

    [[noreturn]] void refuse(Value given, const SequenceType& wanted) const;
};

Value convert_other(Value given, const SequenceType& wanted, const Role& role, Environment& env);
// The details of `wanted` last as long as the run.
inline Value convert(Value given, const SequenceType& wanted, const Role& role, Environment& env) {
    const bool fits = wanted.details == nullptr && given.is(wanted.kinds & ~kinds::nodes);
    return fits ? given : convert_other(given, wanted, role, env);
}
// The values that XPath 1.0 has, for a function that knows no others.
Value to_xpath_1(Value given, const Role& role, Environment& env);
// What is known of convert()'s result.
SequenceType converted(const SequenceType& given, const SequenceType& wanted);

// `cast as`, to a type from resolve_cast_target(). With `quietly`, what cannot be cast gives an unset value.
Value cast_sequence(Value given, const SequenceType& target, const Namespaces& namespaces, Environment& env,
                    bool quietly = false);

// `function` is one function, map or array. The arguments may be changed.
Value call_item(Value function, std::span<Value> arguments, Environment& env);
template <class... Values>
Value call_with(Value function, Environment& env, Values... given) {
    std::array<Value, sizeof...(given)> arguments{given...};
    return call_item(function, arguments, env);
}
// A function of those `arguments` that are unset.
Value apply_partially(Value function, std::span<const Value> arguments, Environment& env);

}  // namespace lathe::xpath
