// count(), sum(), min(), max() and avg() of a DownwardSelection, from an open node.
#include <cmath>

#include "lib/compile/streamed_selection.hpp"

namespace lathe::engine {
namespace {

struct StreamedAggregate {
    xpath::Function stand_in;  // Its one argument is the ordinary call.
    const xpath::Function* function;
    const StreamedSelection* selection;
};

// The argument, for the aggregates of XPath 3.1, which take their items one at a time.
class StreamedItems final : public Expr {
public:
    StreamedItems(const StreamedSelection& selection, Stream& stream) : selection_(selection), stream_(stream) {}

    bool each(const Context& context, xpath::ItemVisitor visitor) const override {
        return selection_.visit_nodes(stream_, context, [&](Node node) {
            const xpath::Environment::Mark mark = context.env.mark();
            if (!xpath::visit_items(selection_.items_of(node, context), context.env, visitor)) return false;
            context.env.rewind(mark);
            return true;
        });
    }
    std::size_t count_items(const Context& context) const override {
        std::size_t count = 0;
        each(context, [&](Value) { return ++count != 0; });
        return count;
    }
    Value value(const Context& /*context*/) const override {
        throw Error(ErrorCode::unsupported, "this function cannot take streamed items; use --no-stream");
    }

private:
    const StreamedSelection& selection_;
    Stream& stream_;
};

// XPath 1.0 §4.4, and EXSLT's math:min() and math:max(), which are NaN if any number is or there is none.
double aggregate_of_numbers(std::string_view name, const StreamedItems& items, const Context& context) {
    if (name == "count") return static_cast<double>(items.count_items(context));
    const bool adds = name == "sum";
    const bool wants_least = name == "min";
    std::optional<double> result = adds ? std::optional(0.0) : std::nullopt;
    items.each(context, [&](Value item) {
        const double number = context.env.to_number(context.env.string_value(item.node()));
        if (adds) {
            *result += number;
        } else if (!result || std::isnan(number) || (wants_least ? number < *result : number > *result)) {
            result = number;
        }
        return true;
    });
    return result.value_or(xpath::not_a_number);
}

Value call_streamed_aggregate(const xpath::Call& call) {
    const auto& aggregate = *static_cast<const StreamedAggregate*>(call.data);
    Stream* const stream = aggregate.selection->stream_for(call.context);
    if (stream == nullptr) return call.value(0);
    const xpath::Function& function = *aggregate.function;
    const StreamedItems items(*aggregate.selection, *stream);
    if (function.signature == nullptr)
        return Value::of_number(aggregate_of_numbers(function.local, items, call.context));
    const Expr* const argument = &items;
    return function.call({call.context, {&argument, 1}, call.site, function.data});
}

// Returns whether it has changed the term.
bool replace_aggregates(xpath::Term& term, const ExpressionContext& context, Generator& generator) {
    if (const auto selection = aggregated_selection(term)) {
        xpath::Storage& storage = generator.program.storage;
        auto* const aggregate = storage.make<StreamedAggregate>(
            *term.function, term.function, storage.make<StreamedSelection>(*selection, context, generator));
        // As one with effects it is neither put off, nor moved, nor evaluated twice.
        using namespace xpath::property;
        aggregate->stand_in = {.uri = {},
                               .local = "streamed",
                               .parameters = "a",
                               .result = term.function->result,
                               .call = call_streamed_aggregate,
                               .properties = reads_node | may_fail | has_effects,
                               .data = aggregate,
                               .signature = term.function->signature};
        xpath::Term* const ordinary = generator.arena.make<xpath::Term>(term);
        term = {.op = xpath::Op::call,
                .depth = term.depth + 1,
                .offset = term.offset,
                .length = term.length,
                .operands = generator.arena.copy_array(std::array{ordinary}),
                .local = "streamed",
                .function = &aggregate->stand_in};
        xpath::infer(term);
        return true;
    }
    bool has_changed = false;
    for (std::size_t at = 0; at < term.operands.size(); ++at)
        has_changed =
            (is_evaluated_in_place(term, at) && replace_aggregates(term[at], context, generator)) || has_changed;
    if (has_changed) xpath::infer(term);
    return has_changed;
}

}  // namespace

void stream_aggregates(xpath::Term& term, const ExpressionContext& context, Generator& generator) {
    replace_aggregates(term, context, generator);
}

}  // namespace lathe::engine
