// The names of the nodes that a stylesheet makes.
#pragma once

#include <optional>
#include <string>

#include "lib/runtime/program.hpp"

namespace lathe::engine {

// The name that `qname` and the namespace attribute, if any, stand for on an instruction; or why there is none.
struct NameOrProblem {
    Name name;
    std::string problem;
    std::string_view w3c_code{};
};
NameOrProblem resolve_node_name(std::string_view qname, std::optional<std::string_view> uri, bool is_attribute,
                                Node instruction);

// The same name in the program's storage. One in the program's table reaches a tree without being hashed.
const Name* lasting_name(const Program& program, const Name& name);

}  // namespace lathe::engine
