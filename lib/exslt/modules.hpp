// The extension functions, one table for each namespace. The tables are constants, so they cost nothing at start-up.
#pragma once

#include <span>
#include <string_view>

#include "xpath/function.hpp"

namespace lathe::exslt {

using xpath::Call;
using xpath::Environment;
using xpath::Function;
using xpath::Node;
using xpath::Nodes;
using xpath::Type;
using xpath::Value;
namespace property = xpath::property;

// The rows of a table share one namespace.
using Module = std::span<const Function>;

Module common_module();

// The one function that several namespaces share.
Value node_set(const Call& call);
constexpr Function node_set_row(std::string_view uri, std::string_view local = "node-set") {
    return {uri, local, "a", Type::nodes, node_set, property::creates_nodes};
}

}  // namespace lathe::exslt
