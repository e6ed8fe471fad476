// XPath 1.0 §4.3 and §4.4.
#include <array>
#include <cmath>

#include "tree/axes.hpp"
#include "tree/text/characters.hpp"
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

Value lang(const Call& call) {
    const std::string_view wanted = call.string(0);
    Node attribute;
    tree::walk<tree::Axis::ancestor_or_self>(call.context.node, tree::TagTest::of_kind(tree::NodeKind::element),
                                             [&](Node element) {
                                                 attribute = tree::find_attribute(element, "lang", tree::xml_namespace);
                                                 return !attribute;
                                             });
    if (!attribute) return Value::of_boolean(false);
    const std::string_view language = attribute.text();
    return Value::of_boolean(tree::equal_ignoring_ascii_case(language.substr(0, wanted.size()), wanted) &&
                             (language.size() == wanted.size() || language[wanted.size()] == '-'));
}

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

constexpr auto table = std::to_array<Function>({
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

std::span<const Function> boolean_and_number_functions() { return table; }

}  // namespace lathe::xpath
