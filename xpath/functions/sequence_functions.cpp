// Functions and Operators §14.1 to §14.3.
#include <algorithm>
#include <array>
#include <cmath>

#include "tree/memory/flat_tables.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/deep_equal.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

template <bool wanted>
Value has_items(const Call& call) {
    return Value::of_boolean(call.arguments[0]->first_item(call.context).is_empty() != wanted);
}

Value head(const Call& call) { return call.arguments[0]->first_item(call.context); }

Value rest_of(Value sequence, std::size_t begin) {
    return begin < sequence.count() ? slice(sequence, begin, sequence.count() - begin) : Value::empty();
}

Value tail(const Call& call) { return rest_of(call.value(0), 1); }

// `removed` items from `index` on give way to `inserted`.
Value spliced(Value sequence, std::size_t index, std::size_t removed, Value inserted, Environment& env) {
    SequenceBuilder items(env);
    for (const Value part : {slice(sequence, 0, index), inserted, rest_of(sequence, index + removed)}) items.add(part);
    return items.finish();
}

Value insert_before(const Call& call) {
    const Value sequence = call.value(0);
    const auto position = static_cast<std::size_t>(std::max<std::int64_t>(exact::saturated(call.value(1)), 1));
    return spliced(sequence, std::min(position - 1, sequence.count()), 0, call.value(2), call.env());
}

Value remove_item(const Call& call) {
    const Value sequence = call.value(0);
    const auto index = static_cast<std::size_t>(exact::saturated(call.value(1))) - 1;
    if (index >= sequence.count()) return sequence;
    return index == 0 ? rest_of(sequence, 1) : spliced(sequence, index, 1, Value::empty(), call.env());
}

Value reverse_items(const Call& call) {
    SequenceBuilder items(call.env());
    items.add(call.value(0));
    std::ranges::reverse(items.items());
    return items.finish();
}

Value subsequence(const Call& call) {
    const Value sequence = call.value(0);
    const double start = round_half_up(call.number(1));
    const double past_all = static_cast<double>(sequence.count()) + 1;
    const double end = call.size() == 3 ? start + round_half_up(call.number(2)) : past_all;
    const double begin = std::max(start, 1.0);
    if (!(begin < end && begin < past_all)) return Value::empty();
    return slice(sequence, static_cast<std::size_t>(begin) - 1,
                 static_cast<std::size_t>(std::min(end, past_all) - begin));
}

Value same_items(const Call& call) { return call.value(0); }

// Values with one hash are chained, the latest first.
Value distinct_values(const Call& call) {
    Environment& env = call.env();
    const Value values = call.value(0);
    const Comparer comparer = comparer_argument(call, 1);
    if (values.type() != Type::items) return values;
    const bool floats = type_of(values).may_be(only(Kind::float_));
    SequenceBuilder kept(env);
    tree::FlatMap<std::uint64_t, std::size_t> latest;
    tree::Buffer<std::size_t> earlier;
    for (const Value value : values.items()) {
        env.poll();
        std::size_t& chain = latest[comparer.hash(value, floats)];
        std::size_t number = chain;
        while (number != 0 && !comparer.same(kept.items()[number - 1], value)) number = earlier[number - 1];
        if (number != 0) continue;
        kept.add(value);
        earlier.push_back(std::exchange(chain, kept.items().size()));
    }
    return kept.finish();
}

Value index_of(const Call& call) {
    const Value wanted = call.value(1);
    const Comparer comparer = comparer_argument(call, 2);
    SequenceBuilder positions(call.env());
    std::size_t position = 0;
    call.arguments[0]->each(call.context, [&](Value value) {
        ++position;
        if (comparer.equate(value, wanted) == Order::equal) positions.add(Value::of_size(position));
        return true;
    });
    return positions.finish();
}

Value are_deep_equal(const Call& call) {
    const Value left = call.value(0);
    const Value right = call.value(1);
    return Value::of_boolean(deep_equal(left, right, comparer_argument(call, 2), call.env()));
}

template <Occurs allowed>
Value with_length(const Call& call) {
    const Value sequence = call.value(0);
    if ((occurs::of_count(sequence.count()) & allowed) != 0) return sequence;
    const std::string_view code =
        allowed == occurs::optional ? "FORG0003" : (allowed == occurs::some ? "FORG0004" : "FORG0005");
    Role{"the argument", 0, code}.refuse(sequence, {kinds::items, allowed});
}

constexpr Properties selection = never_fails | selects_items;

constexpr auto sequence_rows = std::to_array<LibraryRow>({
    {"empty", "item()* -> xs:boolean", has_items<false>, never_fails},
    {"exists", "item()* -> xs:boolean", has_items<true>, never_fails},
    {"head", "item()* -> item()?", head, selection},
    {"tail", "item()* -> item()*", tail, selection},
    {"insert-before", "item()*, xs:integer, item()* -> item()*", insert_before, never_fails},
    {"remove", "item()*, xs:integer -> item()*", remove_item, selection},
    {"reverse", "item()* -> item()*", reverse_items, selection},
    {"subsequence", "item()*, xs:double | xs:double -> item()*", subsequence, selection},
    {"unordered", "item()* -> item()*", same_items, selection},
    {"distinct-values", "xs:anyAtomicType* | xs:string -> xs:anyAtomicType*", distinct_values, selects_items},
    {"index-of", "xs:anyAtomicType*, xs:anyAtomicType | xs:string -> xs:integer*", index_of},
    {"deep-equal", "item()*, item()* | xs:string -> xs:boolean", are_deep_equal},
    {"zero-or-one", "item()* -> item()?", with_length<occurs::optional>, selects_items},
    {"one-or-more", "item()* -> item()+", with_length<occurs::some>, selects_items},
    {"exactly-one", "item()* -> item()", with_length<occurs::one>, selects_items},
});

}  // namespace

Chapter sequence_chapter() { return sequence_rows; }

}  // namespace lathe::xpath
