// Functions and Operators §14.4. Each reads its values one at a time, so that they need never exist together.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"
#include "xpath/items/arithmetic.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

// One atomic value that outlives the turns of a visit.
class Held {
public:
    Value get() const { return value_; }
    void set(Value value) {
        value_ = value;
        if (value.type() != Type::packed && !value.has_text()) return;
        spare_.clear();
        spare_.append(value.text());
        bytes_.swap(spare_);
        value_ = value.moved_to(bytes_.data());
    }
    Value release(Environment& env) const {
        return value_.type() == Type::packed || value_.has_text()
                   ? value_.moved_to(env.scratch.copy(value_.text()).data())
                   : value_;
    }

private:
    Value value_ = Value::empty();
    tree::TextBuffer bytes_;
    tree::TextBuffer spare_;
};

// Gives `visit` each value of the first argument, the untyped ones as doubles.
void for_each_value(const Call& call, const auto& visit) {
    call.arguments[0]->each(call.context, [&](Value value) {
        visit(value.is(Kind::untyped_atomic) ? cast(value, Kind::double_, call.env().scratch) : value);
        return true;
    });
}

Value count_of(const Call& call) { return Value::of_size(call.arguments[0]->count_items(call.context)); }

struct Total {
    Value sum;
    std::size_t count;
};

Total add_up(const Call& call) {
    Environment& env = call.env();
    Held sum;
    std::size_t count = 0;
    for_each_value(call, [&](Value value) {
        const Kinds addable =
            value.is(kinds::numbers) ? kinds::numbers : only(value.kind()) & kinds::durations & ~only(Kind::duration);
        if (!(count == 0 ? value : sum.get()).is(addable))
            raise_error("FORG0006",
                        describe(value) + " cannot be added" + (count == 0 ? "" : " to " + describe(sum.get())));
        sum.set(++count == 1 ? value : calculate(Arithmetic::add, sum.get(), value, env.scratch, env));
    });
    return {sum.release(env), count};
}

Value sum_of_values(const Call& call) {
    const Total total = add_up(call);
    return total.count != 0 ? total.sum : (call.size() > 1 ? call.value(1) : Value::of_integer(0));
}

Value average(const Call& call) {
    const Total total = add_up(call);
    return total.count == 0
               ? total.sum
               : calculate(Arithmetic::divide, total.sum, Value::of_size(total.count), call.env().scratch, call.env());
}

// The result is promoted to the type that all the values have in common.
template <Order better>
Value extreme(const Call& call) {
    const Comparer comparer = comparer_argument(call, 1);
    Held best;
    Kinds seen = 0;
    for_each_value(call, [&](Value value) {
        const Value rival = seen == 0 ? value : best.get();
        const Order order = comparer.order(value, rival);
        if (order == Order::incomparable)
            raise_error("FORG0006",
                        describe(value) + " cannot be put in order" + (seen == 0 ? "" : " with " + describe(rival)));
        if (seen == 0 || order == better || is_nan(value)) best.set(value);
        seen |= only(value.kind());
    });
    const Value result = best.release(call.env());
    if (result.is(Kind::any_uri) && (seen & kinds::strings) != 0) return result.labelled(Kind::string);
    if ((seen & kinds::floating) == 0) return result;
    return cast(result, is_in(Kind::double_, seen) ? Kind::double_ : Kind::float_, call.env().scratch);
}

constexpr auto aggregate_rows = std::to_array<LibraryRow>({
    {"count", "item()* -> xs:integer", count_of, never_fails},
    {"avg", "xs:anyAtomicType* -> xs:anyAtomicType?", average},
    {"max", "xs:anyAtomicType* | xs:string -> xs:anyAtomicType?", extreme<Order::greater>},
    {"min", "xs:anyAtomicType* | xs:string -> xs:anyAtomicType?", extreme<Order::less>},
    {"sum", "xs:anyAtomicType* -> xs:anyAtomicType", sum_of_values},
    {"sum", "xs:anyAtomicType*, xs:anyAtomicType? -> xs:anyAtomicType?", sum_of_values},
});

}  // namespace

Chapter aggregate_chapter() { return aggregate_rows; }

}  // namespace lathe::xpath
