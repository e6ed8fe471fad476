// Functions and Operators §17.3.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"
#include "xpath/functions/folding.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Array array_of_one(Value member, const Call& call) { return Array::of({&member, 1}, call.env().scratch); }
Value array_result(const tree::Buffer<Value>& members, const Call& call) {
    return Array::of(members.span(), call.env().scratch).value();
}

Array filled_argument(const Call& call) {
    const Array array(call.value(0));
    if (array.size() == 0) raise_error("FOAY0001", "the array is empty");
    return array;
}

Value array_size(const Call& call) { return Value::of_size(call.value(0).size()); }

Value array_get(const Call& call) {
    const Array array(call.value(0));
    return array[array.index_of(call.value(1))];
}

Value array_put(const Call& call) {
    const Array array(call.value(0));
    const std::size_t index = array.index_of(call.value(1));
    return array.put(index, call.value(2), call.env().scratch).value();
}

Value array_append(const Call& call) {
    const Array array(call.value(0));
    return array.join(array_of_one(call.value(1), call), call.env().scratch).value();
}

Value subarray(const Call& call) {
    tree::Arena& scratch = call.env().scratch;
    const Array array(call.value(0));
    const Value start = call.value(1);
    const std::size_t begin = array.index_of(start, 1);
    if (call.size() == 2) return array.slice(begin, array.size(), scratch).value();
    const Value length = call.value(2);
    if (exact::sign(length) < 0) raise_error("FOAY0002", "a length cannot be " + describe(length));
    return array.slice(begin, array.index_of(exact::add(start, length, scratch), 1), scratch).value();
}

Value array_remove(const Call& call) {
    tree::Arena& scratch = call.env().scratch;
    const Array array(call.value(0));
    tree::Buffer<std::size_t> indexes;
    for (const Value position : Items(call.value(1))) indexes.push_back(array.index_of(position));
    indexes.push_back(array.size());
    std::ranges::sort(indexes);
    Value kept = Array().value();
    Collector collector(call.env());
    std::size_t begin = 0;
    for (const std::size_t index : indexes) {
        kept = Array(kept).join(array.slice(std::exchange(begin, index + 1), index, scratch), scratch).value();
        collector.keep_only(kept);
    }
    return kept;
}

Value array_insert_before(const Call& call) {
    tree::Arena& scratch = call.env().scratch;
    const Array array(call.value(0));
    const std::size_t index = array.index_of(call.value(1), 1);
    const Array member = array_of_one(call.value(2), call);
    return array.slice(0, index, scratch)
        .join(member, scratch)
        .join(array.slice(index, array.size(), scratch), scratch)
        .value();
}

Value array_head(const Call& call) { return filled_argument(call)[0]; }

Value array_tail(const Call& call) {
    const Array array = filled_argument(call);
    return array.slice(1, array.size(), call.env().scratch).value();
}

Value array_reverse(const Call& call) {
    tree::Buffer<Value> members = Array(call.value(0)).members();
    std::ranges::reverse(members);
    return array_result(members, call);
}

Value array_join(const Call& call) {
    const Value arrays = call.value(0);
    Value joined = Array().value();
    Collector collector(call.env());
    for (const Value array : Items(arrays)) {
        joined = Array(joined).join(Array(array), call.env().scratch).value();
        collector.keep_only(joined);
    }
    return joined;
}

Value array_of_results(const Call& call, std::size_t count, const auto& result_at) {
    tree::Buffer<Value> results;
    Collector collector(call.env());
    for (std::size_t index = 0; index < count; ++index) {
        results.push_back(result_at(index));
        collector.keep_only({results.begin(), results.end()});
    }
    return array_result(results, call);
}

Value array_for_each(const Call& call) {
    const Array array(call.value(0));
    const Value function = call.value(1);
    return array_of_results(call, array.size(),
                            [&](std::size_t index) { return call_with(function, call.env(), array[index]); });
}

Value array_for_each_pair(const Call& call) {
    const Array left(call.value(0));
    const Array right(call.value(1));
    const Value function = call.value(2);
    return array_of_results(call, std::min(left.size(), right.size()), [&](std::size_t index) {
        return call_with(function, call.env(), left[index], right[index]);
    });
}

Value array_filter(const Call& call) {
    const Array array(call.value(0));
    const Value predicate = call.value(1);
    tree::Buffer<Value> kept;
    for (const Value member : array.members()) {
        if (passes(predicate, member, call.env())) kept.push_back(member);
    }
    return array_result(kept, call);
}

template <bool from_left>
Value fold_members(const Call& call) {
    const Array array(call.value(0));
    return fold<from_left>(call, array.size(), [&](std::size_t index) { return array[index]; });
}

Value array_sort(const Call& call) {
    tree::Buffer<Value> members = Array(call.value(0)).members();
    sort_by_arguments(call, {members.begin(), members.end()});
    return array_result(members, call);
}

Value array_flatten(const Call& call) { return flatten(call.value(0), call.env()); }

constexpr std::string_view fold_of_array = "array(*), item()*, function(item()*, item()*) as item()* -> item()*";

constexpr auto array_rows = std::to_array<LibraryRow>({
    {"array:size", "array(*) -> xs:integer", array_size, never_fails},
    {"array:get", "array(*), xs:integer -> item()*", array_get},
    {"array:put", "array(*), xs:integer, item()* -> array(*)", array_put},
    {"array:append", "array(*), item()* -> array(*)", array_append},
    {"array:subarray", "array(*), xs:integer | xs:integer -> array(*)", subarray},
    {"array:remove", "array(*), xs:integer* -> array(*)", array_remove},
    {"array:insert-before", "array(*), xs:integer, item()* -> array(*)", array_insert_before},
    {"array:head", "array(*) -> item()*", array_head},
    {"array:tail", "array(*) -> array(*)", array_tail},
    {"array:reverse", "array(*) -> array(*)", array_reverse},
    {"array:join", "array(*)* -> array(*)", array_join},
    {"array:for-each", "array(*), function(item()*) as item()* -> array(*)", array_for_each, calls_items},
    {"array:filter", "array(*), function(item()*) as xs:boolean -> array(*)", array_filter, calls_items},
    {"array:fold-left", fold_of_array, fold_members<true>, calls_items},
    {"array:fold-right", fold_of_array, fold_members<false>, calls_items},
    {"array:for-each-pair", "array(*), array(*), function(item()*, item()*) as item()* -> array(*)",
     array_for_each_pair, calls_items},
    {"array:sort", "array(*) | xs:string? -> array(*)", array_sort},
    {"array:sort", "array(*), xs:string?, function(item()*) as xs:anyAtomicType* -> array(*)", array_sort, calls_items},
    {"array:flatten", "item()* -> item()*", array_flatten},
});

}  // namespace

Chapter array_chapter() { return array_rows; }

}  // namespace lathe::xpath
