// XPath 1.0 §4.3 and §4.4.
#include <array>
#include <cmath>

#include "xpath/functions/node_facts.hpp"
#include "xpath/functions/tables.hpp"

namespace lathe::xpath {
namespace {

template <bool truth>
Value constant(const Call& /*call*/) {
    return Value::of_boolean(truth);
}

template <bool truth>
Value is(const Call& call) {
    return Value::of_boolean(call.boolean(0) == truth);
}

template <bool truth>
class Is final : public BooleanExpr {
public:
    explicit Is(const Expr* operand) : operand_(operand) {}
    bool boolean(const Context& context) const override { return operand_->boolean(context) == truth; }
    static Expr* make(const Binding& binding) { return binding.storage.make<Is>(binding.arguments[0]); }

private:
    const Expr* operand_;
};

Value lang(const Call& call) { return Value::of_boolean(has_language(call.context.node, call.string(0))); }

Value number(const Call& call) { return Value::of_number(call.number(0)); }
Value floor(const Call& call) { return Value::of_number(std::floor(call.number(0))); }
Value ceiling(const Call& call) { return Value::of_number(std::ceil(call.number(0))); }
Value round(const Call& call) { return Value::of_number(round_half_up(call.number(0))); }

// In document order, because the order of additions shows in the last digit.
Value sum(const Call& call) {
    Environment& env = call.env();
    double total = 0;
    call.arguments[0]->visit(call.context, [&](Node node) {
        total += env.to_number(env.string_value(node));
        return true;
    });
    return Value::of_number(total);
}

constexpr auto boolean_and_number_table = std::to_array<Function>({
    {"", "not", "b", Type::boolean, is<false>, 0, Is<false>::make},
    {"", "boolean", "b", Type::boolean, is<true>, 0, Is<true>::make},
    {"", "true", "", Type::boolean, constant<true>},
    {"", "false", "", Type::boolean, constant<false>},
    {"", "lang", "s", Type::boolean, lang, property::reads_node},
    {"", "number", "?n.", Type::number, number},
    {"", "sum", "N", Type::number, sum},
    {"", "floor", "n", Type::number, floor},
    {"", "ceiling", "n", Type::number, ceiling},
    {"", "round", "n", Type::number, round},
});

}  // namespace

std::span<const Function> boolean_and_number_functions() { return boolean_and_number_table; }

}  // namespace lathe::xpath
