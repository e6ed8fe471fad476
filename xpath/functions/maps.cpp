// Functions and Operators §17.1.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"
#include "xpath/items/array.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

// The largest map is changed, and not copied, where the others add little to it.
Map merged(Value maps, Map::Choose choose, Environment& env) {
    std::size_t total = 0;
    std::size_t largest = 0;
    for (std::size_t index = 0; index < maps.count(); ++index) {
        total += item_at(maps, index).size();
        if (item_at(maps, index).size() > item_at(maps, largest).size()) largest = index;
    }
    const auto combined = [&](Value some) {
        tree::Buffer<MapEntry> entries;
        for (const Value map : Items(some)) Map(map).append_entries(entries);
        return Map::of(entries.span(), choose, env.scratch);
    };
    constexpr std::size_t small_map = 32;
    if (total < small_map || (total - item_at(maps, largest).size()) * 8 > total) return combined(maps);

    Map result(item_at(maps, largest));
    const auto add = [&](const MapEntry& entry, bool is_earlier) {
        const MapEntry present{entry.key, result.find(entry.key)};
        const MapEntry chosen =
            !present.value.is_set() ? entry : (is_earlier ? choose(entry, present) : choose(present, entry));
        result = result.put(chosen.key, chosen.value, env.scratch);
    };
    for (const MapEntry& entry : combined(slice(maps, 0, largest)).entries()) add(entry, true);
    for (const MapEntry& entry : combined(slice(maps, largest + 1, maps.count() - largest - 1)).entries())
        add(entry, false);
    return result;
}

Value merge_maps(const Call& call) {
    Environment& env = call.env();
    const Value maps = call.value(0);
    const Value given =
        call.size() > 1 ? option(Map(call.value(1)), "duplicates", {kinds::strings, occurs::one}, env) : Value();
    const std::string_view policy = given.is_set() ? given.text() : "use-first";
    if (policy != "use-first" && policy != "use-last" && policy != "use-any" && policy != "combine" &&
        policy != "reject")
        raise_error("FOJS0005",
                    "the option 'duplicates' must be reject, use-first, use-last, use-any or combine, not " +
                        in_quotes(policy));
    const auto choose = [&](const MapEntry& earlier, const MapEntry& later) {
        if (policy == "reject") raise_error("FOJS0003", "two maps have an entry for " + describe(later.key));
        if (policy != "combine") return policy == "use-last" ? later : earlier;
        return MapEntry{earlier.key, append_items(earlier.value, later.value, env)};
    };
    return merged(maps, choose, env).value();
}

Value map_size(const Call& call) { return Value::of_size(call.value(0).size()); }

Value map_keys(const Call& call) {
    const Map map(call.value(0));
    SequenceBuilder keys(call.env());
    for (const MapEntry& entry : map.entries()) keys.add(entry.key);
    return keys.finish();
}

Value found_in_map(const Call& call) {
    const Map map(call.value(0));
    return map.find(call.value(1));
}

Value map_contains(const Call& call) { return Value::of_boolean(found_in_map(call).is_set()); }

Value map_get(const Call& call) {
    const Value found = found_in_map(call);
    return found.is_set() ? found : Value::empty();
}

void find_within(Value sequence, Value key, tree::Buffer<Value>& found, Environment& env) {
    if (sequence.type() != Type::items && sequence.type() != Type::cell) return;
    env.with_stack([&] {
        if (sequence.is(Kind::map)) {
            for (const MapEntry& entry : Map(sequence).entries()) {
                if (same_key(entry.key, key)) found.push_back(entry.value);
                find_within(entry.value, key, found, env);
            }
        } else if (sequence.is(Kind::array)) {
            for (const Value member : Array(sequence).members()) find_within(member, key, found, env);
        } else if (sequence.type() == Type::items) {
            for (const Value item : sequence.items()) find_within(item, key, found, env);
        }
    });
}

Value map_find(const Call& call) {
    const Value input = call.value(0);
    tree::Buffer<Value> found;
    find_within(input, call.value(1), found, call.env());
    return Array::of(found.span(), call.env().scratch).value();
}

Value map_put(const Call& call) {
    const Map map(call.value(0));
    const Value key = call.value(1);
    return map.put(key, call.value(2), call.env().scratch).value();
}

Value map_entry(const Call& call) {
    const Value key = call.value(0);
    return Map().put(key, call.value(1), call.env().scratch).value();
}

Value map_remove(const Call& call) {
    Value map = call.value(0);
    const Value keys = call.value(1);
    Collector collector(call.env());
    for (const Value key : Items(keys)) {
        call.env().poll();
        map = Map(map).remove(key, call.env().scratch).value();
        collector.keep_only(map);
    }
    return map;
}

Value map_for_each(const Call& call) {
    const tree::Buffer<MapEntry> entries = Map(call.value(0)).entries();
    const Value function = call.value(1);
    return concatenate_results(Value::of_range(0, entries.size()), call.env(), [&](Value, std::size_t position) {
        return call_with(function, call.env(), entries[position - 1].key, entries[position - 1].value);
    });
}

constexpr auto map_rows = std::to_array<LibraryRow>({
    {"map:merge", "map(*)* | map(*) -> map(*)", merge_maps},
    {"map:size", "map(*) -> xs:integer", map_size, never_fails},
    {"map:keys", "map(*) -> xs:anyAtomicType*", map_keys, never_fails},
    {"map:contains", "map(*), xs:anyAtomicType -> xs:boolean", map_contains, never_fails},
    {"map:get", "map(*), xs:anyAtomicType -> item()*", map_get, never_fails},
    {"map:find", "item()*, xs:anyAtomicType -> array(*)", map_find, never_fails},
    {"map:put", "map(*), xs:anyAtomicType, item()* -> map(*)", map_put, never_fails},
    {"map:entry", "xs:anyAtomicType, item()* -> map(*)", map_entry, never_fails},
    {"map:remove", "map(*), xs:anyAtomicType* -> map(*)", map_remove, never_fails},
    {"map:for-each", "map(*), function(xs:anyAtomicType, item()*) as item()* -> item()*", map_for_each, calls_items},
});

}  // namespace

Chapter map_chapter() { return map_rows; }

}  // namespace lathe::xpath
