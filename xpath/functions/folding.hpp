// The loops that the higher-order functions on sequences and on arrays share. Errors have no place.
#pragma once

#include <span>

#include "xpath/context/coercion.hpp"
#include "xpath/context/function.hpp"
#include "xpath/context/sequences.hpp"

namespace lathe::xpath {

// fold-left() or fold-right() over `count` values, with the call's second and third arguments.
template <bool from_left, class ValueAt>
Value fold(const Call& call, std::size_t count, const ValueAt& value_at) {
    Environment& env = call.env();
    Value result = call.value(1);
    const Value function = call.value(2);
    Collector collector(env);
    for (std::size_t turn = 0; turn < count; ++turn) {
        env.poll();
        result = from_left ? call_with(function, env, result, value_at(turn))
                           : call_with(function, env, value_at(count - 1 - turn), result);
        collector.keep_only(result);
    }
    return result;
}

// Whether a predicate holds of a value.
inline bool passes(Value predicate, Value value, Environment& env) {
    const Environment::Mark mark = env.mark();
    const bool holds = call_with(predicate, env, value).boolean();
    env.rewind(mark);
    return holds;
}

// Sorts as fn:sort (Functions and Operators §16.2.6), with the call's collation and key.
void sort_by_arguments(const Call& call, std::span<Value> values);

}  // namespace lathe::xpath
