// XPath 1.0 §4.1.
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/functions/tables.hpp"

namespace lathe::xpath {
namespace {

Value last(const Call& call) { return Value::of_number(call.context.size); }
Value position(const Call& call) { return Value::of_number(call.context.position); }
Value count(const Call& call) { return Value::of_number(static_cast<double>(call.arguments[0]->count(call.context))); }

Value id(const Call& call) {
    Environment& env = call.env();
    const Value argument = call.value(0);
    NodeSetBuilder found(env);
    const auto add = [&](std::string_view token) {
        const tree::NodeIndex element = call.context.node.document->element_with_id(token);
        if (element != tree::no_index) found.add(call.context.node.at(element));
    };
    if (argument.type() == Type::nodes) {
        for (const Node node : argument.nodes()) tree::for_each_token(env.string_value(node), add);
    } else {
        tree::for_each_token(env.to_string(argument), add);
    }
    return Value::of_nodes(found.sort_and_finish());
}

// A namespace node's name is its prefix, in no namespace.
template <std::string_view Name::* part>
Value name_part(const Call& call) {
    const Node node = call.first(0);
    if (!node) return Value::of_string({});
    return Value::of_string(node.binding != 0 && part != &Name::uri ? node.namespace_binding().prefix
                                                                    : node.name().*part);
}

using namespace property;

constexpr auto node_set_table = std::to_array<Function>({
    {"", "count", "N", Type::number, count},
    {"", "local-name", "?N.", Type::string, name_part<&Name::local>},
    {"", "position", "", Type::number, position, reads_position},
    {"", "name", "?N.", Type::string, name_part<&Name::qualified>},
    {"", "last", "", Type::number, last, reads_size},
    {"", "id", "a", Type::nodes, id, reads_document},
    {"", "namespace-uri", "?N.", Type::string, name_part<&Name::uri>},
});

}  // namespace

std::span<const Function> node_set_functions() { return node_set_table; }

}  // namespace lathe::xpath
