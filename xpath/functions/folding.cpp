#include "xpath/functions/folding.hpp"

#include <algorithm>

#include "xpath/functions/arguments.hpp"

namespace lathe::xpath {
namespace {

bool precedes(Value left, Value right, const Comparer& comparer) {
    for (std::size_t index = 0; index < std::min(left.count(), right.count()); ++index) {
        const Value one = item_at(left, index);
        const Value other = item_at(right, index);
        const Order order = comparer.order(one, other);
        if (order == Order::less || order == Order::greater) return order == Order::less;
        if (comparer.same(one, other)) continue;
        if (order == Order::incomparable) fail_to_compare(one, other);
        return is_nan(one);
    }
    return left.count() < right.count();
}

// Bytes that compare as the text does, which saves a collation's work on every comparison.
Value collation_key_of(Value text, const Collation& collation, Environment& env) {
    env.poll();
    TextBuilder key(env);
    collation.append_key(text.text(), key.buffer());
    return Value::of_string(key.finish());
}

}  // namespace

void sort_by_arguments(const Call& call, std::span<Value> values) {
    Environment& env = call.env();
    Comparer comparer = comparer_argument(call, 1);
    const Value function = call.size() > 2 ? call.value(2) : Value();
    tree::Buffer<Value> keys;
    Collector collector(env);
    for (const Value value : values) {
        keys.push_back(function.is_set() ? call_with(function, env, value) : atomize(value, env));
        collector.keep_only({keys.begin(), keys.end()});
    }
    if (comparer.collation != nullptr &&
        std::ranges::all_of(keys, [](Value key) { return key.is_empty() || key.is(kinds::texts); })) {
        for (Value& key : keys) key = key.is_empty() ? key : collation_key_of(key, *comparer.collation, env);
        comparer.collation = nullptr;
    }
    tree::Buffer<MapEntry> keyed;
    for (const Value value : values) keyed.push_back({keys[keyed.size()], value});
    std::ranges::stable_sort(keyed, [&](const MapEntry& left, const MapEntry& right) {
        env.poll();
        return precedes(left.key, right.key, comparer);
    });
    std::ranges::transform(keyed, values.begin(), &MapEntry::value);
}

}  // namespace lathe::xpath
