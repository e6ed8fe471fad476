#include "lib/c/values.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "lathe/value.hpp"
#include "lib/c/errors.hpp"
#include "lib/c/options.hpp"

namespace lathe::c {
namespace {

// XSD 1.1 Part 2 §3: xs:double, xs:float, and xs:decimal with the types derived from it.
constexpr auto numeric_types = std::to_array<std::string_view>(
    {"xs:double", "xs:integer", "xs:decimal", "xs:float", "xs:nonPositiveInteger", "xs:negativeInteger", "xs:long",
     "xs:int", "xs:short", "xs:byte", "xs:nonNegativeInteger", "xs:positiveInteger", "xs:unsignedLong",
     "xs:unsignedInt", "xs:unsignedShort", "xs:unsignedByte"});

int kind_of_first(const Sequence& items) {
    if (items.empty()) return LATHE_KIND_EMPTY;
    const Sequence first = items[0];
    switch (first.kind()) {
    case Sequence::Kind::node: return LATHE_KIND_NODE;
    case Sequence::Kind::map: return LATHE_KIND_MAP;
    case Sequence::Kind::array: return LATHE_KIND_ARRAY;
    case Sequence::Kind::function: return LATHE_KIND_FUNCTION;
    case Sequence::Kind::atomic: break;
    }
    const std::string type = first.type_name();
    if (type == "xs:boolean") return LATHE_KIND_BOOLEAN;
    return std::ranges::find(numeric_types, type) != numeric_types.end() ? LATHE_KIND_NUMBER : LATHE_KIND_STRING;
}

// The levels differ on numbers: a million is `1000000` in XPath 1.0, and `1.0E6` in 3.1.
std::string string_of_first(const lathe_value& value) {
    if (value.items.empty()) return {};
    const bool is_plain_number = value.level == Level::one && kind_of_first(value.items) == LATHE_KIND_NUMBER;
    return is_plain_number ? Value(value.items[0].number()).string() : value.items[0].string();
}

double number_of_first(const lathe_value& value) {
    const int kind = kind_of_first(value.items);
    if (kind == LATHE_KIND_EMPTY) return std::numeric_limits<double>::quiet_NaN();
    const bool is_text = kind == LATHE_KIND_NODE || kind == LATHE_KIND_STRING;
    return value.level == Level::one && is_text ? Value(value.items[0].string()).number() : value.items[0].number();
}

Parameter parameter_of_level_1(const std::string& name, const Sequence& items) {
    const int only_kind = items.size() == 1 ? kind_of_first(items) : LATHE_KIND_NODE;
    if (only_kind == LATHE_KIND_STRING) return {name, items.string()};
    if (only_kind == LATHE_KIND_NUMBER) return {name, items.number()};
    if (only_kind == LATHE_KIND_BOOLEAN) return {name, items.boolean()};
    NodeSet nodes;
    for (std::size_t index = 0; index < items.size(); ++index) {
        const Sequence item = items[index];
        if (item.kind() != Sequence::Kind::node)
            refuse("parameter " + name + " is neither nodes nor one atomic value, and so needs LATHE_LEVEL_3");
        nodes.push_back(item.node());
    }
    return {name, std::move(nodes)};
}

// The first of `parts`, which then keeps all of them alive: a member shares in what its array keeps.
Sequence first_keeping_all(const std::vector<Sequence>& parts) { return Sequence::of_array(parts).members().front(); }

bool is_one_node_of(const Sequence& items, const Document& document) {
    if (items.size() != 1 || items.kind() != Sequence::Kind::node) return false;
    Node top = items.node();
    while (const Node parent = top.parent()) top = parent;
    return top == document.root();
}

lathe_value* new_value(Sequence items) { return new lathe_value{std::move(items)}; }

}  // namespace

const lathe_value& usable(const lathe_value* value, std::string_view name) {
    if (std::ranges::any_of(not_null(value, name)->leases, [](const auto& lease) { return lease.expired(); }))
        refuse(std::string(name) + " came from the arguments of an extension function that has returned");
    return *value;
}

const Sequence& GivenValues::add(const lathe_value* value, std::string_view name) {
    return values_.emplace_back(&usable(value, name))->items;
}

std::vector<Parameter> GivenValues::add_parameters(const lathe_parameter* list, Level level) {
    std::vector<Parameter> parameters;
    for (; list != nullptr && list->name != nullptr; ++list) parameters.push_back(add_parameter(*list, level));
    return parameters;
}

Parameter GivenValues::add_parameter(const lathe_parameter& parameter, Level level) {
    const std::string name = parameter.name;
    if (!is_one_set(parameter.text, parameter.value, parameter.expression))
        refuse("parameter " + name + " needs exactly one of text, value and expression");
    if (parameter.text != nullptr) return {name, parameter.text};
    if (parameter.expression != nullptr) return {name, Expression(parameter.expression)};
    const Sequence& items = add(parameter.value, "parameter " + name);
    return level == Level::one ? parameter_of_level_1(name, items) : Parameter(name, items);
}

lathe_value* GivenValues::result(const Sequence& items, Level level) const {
    lathe_value value{items, level};
    std::vector<Sequence> parts{items};
    for (const lathe_value* const given : values_) {
        parts.push_back(given->items);
        if (!value.home) value.home = given->home;
        for (const auto& lease : given->leases) {
            const auto is_same = [&](const auto& other) { return other.lock() == lease.lock(); };
            if (std::ranges::none_of(value.leases, is_same)) value.leases.push_back(lease);
        }
    }
    // Otherwise a walk from node to node would keep every evaluation on its way.
    if (value.home && is_one_node_of(items, *value.home)) parts = {Sequence(items.node()), Sequence(*value.home)};
    value.items = first_keeping_all(parts);
    return new lathe_value(std::move(value));
}

}  // namespace lathe::c

using lathe::Sequence;
using lathe::c::giving;
using lathe::c::new_value;
using lathe::c::not_null;
using lathe::c::usable;

lathe_error* lathe_value_new_string(const char* text, lathe_value** result) {
    return giving(result, [&] { return new_value(Sequence::of_string(not_null(text, "the text"))); });
}

lathe_error* lathe_value_new_number(double number, lathe_value** result) {
    return giving(result, [&] { return new_value(Sequence::of_double(number)); });
}

lathe_error* lathe_value_new_boolean(int truth, lathe_value** result) {
    return giving(result, [&] { return new_value(Sequence::of_boolean(truth != 0)); });
}

lathe_error* lathe_value_new_atomic(const char* type, const char* text, lathe_value** result) {
    return giving(
        result, [&] { return new_value(Sequence::of_atomic(not_null(type, "the type"), not_null(text, "the text"))); });
}

lathe_error* lathe_value_new_sequence(const lathe_value* const* parts, size_t count, lathe_value** result) {
    return giving(result, [&] {
        lathe::c::GivenValues given;
        std::vector<Sequence> items;
        for (size_t index = 0; index < count; ++index)
            items.push_back(given.add(not_null(parts, "parts")[index], "a part"));
        return given.result(Sequence::of_items(items), lathe::c::Level::three);
    });
}

lathe_error* lathe_value_copy(const lathe_value* value, lathe_value** result) {
    return giving(result, [&] { return new lathe_value(usable(value, "the value")); });
}

void lathe_value_free(lathe_value* value) { delete value; }

size_t lathe_value_count(const lathe_value* value) { return value != nullptr ? value->items.size() : 0; }

lathe_error* lathe_value_item(const lathe_value* value, size_t index, lathe_value** result) {
    return giving(result, [&] {
        lathe::c::GivenValues given;
        const Sequence item = given.add(value, "the value")[index];
        return given.result(item, value->level);
    });
}

lathe_error* lathe_value_kind(const lathe_value* value, int* result) {
    return giving(result, [&] { return lathe::c::kind_of_first(usable(value, "the value").items); });
}

lathe_error* lathe_value_type(const lathe_value* value, lathe_buffer** result) {
    return giving(result, [&] {
        const Sequence& items = usable(value, "the value").items;
        return new lathe_buffer{items.empty() ? "empty-sequence()" : items[0].type_name()};
    });
}

lathe_error* lathe_value_string(const lathe_value* value, lathe_buffer** result) {
    return giving(result, [&] { return new lathe_buffer{lathe::c::string_of_first(usable(value, "the value"))}; });
}

lathe_error* lathe_value_number(const lathe_value* value, double* result) {
    return giving(result, [&] { return lathe::c::number_of_first(usable(value, "the value")); });
}

lathe_error* lathe_value_boolean(const lathe_value* value, int* result) {
    return giving(result, [&] { return usable(value, "the value").items.boolean() ? 1 : 0; });
}

lathe_error* lathe_value_serialize(const lathe_value* value, const char* const* serialization, lathe_buffer** result) {
    return giving(result, [&] {
        const Sequence& items = usable(value, "the value").items;
        return new lathe_buffer{items.serialize(lathe::c::pairs_of(serialization, "serialization"))};
    });
}
