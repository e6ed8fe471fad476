// Functions and Operators §16.
#include <algorithm>
#include <array>

#include "tree/memory/flat_tables.hpp"
#include "xpath/eval/named_function.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/folding.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Value function_lookup(const Call& call) {
    Environment& env = call.env();
    const QName name = qname_of(call.value(0));
    const auto arity = static_cast<std::size_t>(exact::saturated(call.value(1)));
    if (arity > Value::most_items) return Value::empty();
    const StaticContext& context = *call.site.context;
    const Function* const function =
        context.host_context().dynamic_reference(name, arity, find_function(context, name, arity));
    if (function == nullptr) return Value::empty();
    using Known = tree::FlatMap<std::pair<const Function*, std::size_t>, const NamedFunction*>;
    const NamedFunction*& code = env.caches().get<Known>(&call.site.length)[{function, arity}];
    if (code == nullptr) code = env.caches().storage.make<NamedFunction>(*function, arity, call.site);
    return code->make_item(call.context);
}

Value function_name(const Call& call) {
    const std::optional<QName> name = FunctionItem(call.value(0)).name();
    return name ? make_qname(*name, call.env().scratch) : Value::empty();
}

Value function_arity(const Call& call) { return Value::of_size(FunctionItem(call.value(0)).arity()); }

Value for_each_item(const Call& call) {
    const Value sequence = call.value(0);
    const Value function = call.value(1);
    return concatenate_results(sequence, call.env(),
                               [&](Value item, std::size_t) { return call_with(function, call.env(), item); });
}

Value filter_items(const Call& call) {
    const Value sequence = call.value(0);
    const Value predicate = call.value(1);
    return concatenate_results(sequence, call.env(), [&](Value item, std::size_t) {
        return passes(predicate, item, call.env()) ? item : Value::empty();
    });
}

template <bool from_left>
Value fold_items(const Call& call) {
    const Value sequence = call.value(0);
    return fold<from_left>(call, sequence.count(), [&](std::size_t index) { return item_at(sequence, index); });
}

Value for_each_pair(const Call& call) {
    const Value left = call.value(0);
    const Value right = call.value(1);
    const Value function = call.value(2);
    return concatenate_results(slice(left, 0, std::min(left.count(), right.count())), call.env(),
                               [&](Value item, std::size_t position) {
                                   return call_with(function, call.env(), item, item_at(right, position - 1));
                               });
}

Value sort_items(const Call& call) {
    const Value sequence = call.value(0);
    const std::span<Value> items(call.env().scratch.allocate_array<Value>(sequence.count()), sequence.count());
    std::ranges::copy(Items(sequence), items.begin());
    sort_by_arguments(call, items);
    SequenceBuilder sorted(call.env());
    sorted.add(Value::of_items(items));
    return sorted.finish();
}

Value apply_function(const Call& call) {
    const Value function = call.value(0);
    const Array given(call.value(1));
    if (const std::size_t arity = FunctionItem(function).arity(); arity != given.size())
        raise_error("FOAP0001", "a function of arity " + std::to_string(arity) + " is applied to an array of size " +
                                    std::to_string(given.size()));
    return call_item(function, call.env().scratch.copy_array(given.members()), call.env());
}

Value load_xquery_module(const Call& /*call*/) { raise_error("FOQM0006", "Lathe has no XQuery processor"); }

constexpr auto higher_order_rows = std::to_array<LibraryRow>({
    {"function-lookup", "xs:QName, xs:integer -> function(*)?", function_lookup,
     reads_focus | reads_run | reaches_trees},
    {"function-name", "function(*) -> xs:QName?", function_name, never_fails},
    {"function-arity", "function(*) -> xs:integer", function_arity, never_fails},
    {"for-each", "item()*, function(item()) as item()* -> item()*", for_each_item, calls_items},
    {"filter", "item()*, function(item()) as xs:boolean -> item()*", filter_items, calls_items | selects_items},
    {"fold-left", "item()*, item()*, function(item()*, item()) as item()* -> item()*", fold_items<true>, calls_items},
    {"fold-right", "item()*, item()*, function(item(), item()*) as item()* -> item()*", fold_items<false>, calls_items},
    {"for-each-pair", "item()*, item()*, function(item(), item()) as item()* -> item()*", for_each_pair, calls_items},
    {"sort", "item()* | xs:string? -> item()*", sort_items, selects_items},
    {"sort", "item()*, xs:string?, function(item()) as xs:anyAtomicType* -> item()*", sort_items,
     calls_items | selects_items},
    {"apply", "function(*), array(*) -> item()*", apply_function, calls_items},
    {"load-xquery-module", "xs:string | map(*) -> map(*)", load_xquery_module, has_effects},
});

}  // namespace

Chapter higher_order_chapter() { return higher_order_rows; }

}  // namespace lathe::xpath
