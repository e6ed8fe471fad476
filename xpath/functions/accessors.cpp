// Functions and Operators §2, and the Boolean functions of §7.
#include <algorithm>
#include <array>

#include "xpath/functions/arguments.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Value node_name(const Call& call) {
    const Node node = call.first(0);
    if (!node) return Value::empty();
    const QName name = node.binding != 0 ? QName{{}, node.namespace_binding().prefix}
                                         : QName{node.name().uri, node.name().local, node.name().prefix};
    return name.local.empty() ? Value::empty() : make_qname(name, call.env().scratch);
}

Value nilled(const Call& call) {
    const Node node = call.first(0);
    return node && node.is_element() ? Value::of_boolean(false) : Value::empty();
}

Value string_of_item(const Call& call) { return Value::of_string(string_of(call.value(0), call.env())); }
Value data(const Call& call) { return atomize(call.value(0), call.env()); }

constexpr auto accessor_rows = std::to_array<LibraryRow>({
    {"node-name", "| node()? = . -> xs:QName?", node_name, never_fails},
    {"nilled", "| node()? = . -> xs:boolean?", nilled, never_fails},
    {"string", "| item()? = . -> xs:string", string_of_item, safe_on_nodes},
    {"data", "| item()* = . -> xs:anyAtomicType*", data},
    {"true", "-> xs:boolean", nullptr, never_fails},
    {"false", "-> xs:boolean", nullptr, never_fails},
    {"boolean", "item()* -> xs:boolean", nullptr, safe_on_nodes},
    {"not", "item()* -> xs:boolean", nullptr, safe_on_nodes},
});

}  // namespace

Chapter accessor_chapter() { return accessor_rows; }

}  // namespace lathe::xpath
