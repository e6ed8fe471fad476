// The functions of EXSLT's Common module.
#include <array>

#include "lib/exslt/modules.hpp"
#include "lib/exslt/new_nodes.hpp"

namespace lathe::exslt {
namespace {

std::string_view type_name(Type type) {
    switch (type) {
    case Type::boolean: return "boolean";
    case Type::number: return "number";
    case Type::string: return "string";
    case Type::nodes: return "node-set";
    case Type::fragment:
    case Type::text_fragment: return "RTF";
    default: break;
    }
    return "external";
}

Value object_type(const Call& call) { return Value::of_string(type_name(call.value(0).type())); }

constexpr std::array common_functions{
    node_set_row(common_namespace),
    Function{common_namespace, "object-type", "a", Type::string, object_type},
};

}  // namespace

Value node_set(const Call& call) {
    Environment& env = call.env();
    const Value value = call.value(0);
    if (value.type() == Type::nodes) return value;
    if (value.is_fragment()) return Value::of_nodes(env.single(env.fragment_root(value)));
    return new_text_node(env, env.to_string(value));
}

Module common_module() { return common_functions; }

}  // namespace lathe::exslt
