// What functions of both levels tell of a node.
#pragma once

#include <string_view>

#include "xpath/context/environment.hpp"

namespace lathe::xpath {

// As lang().
bool has_language(Node node, std::string_view wanted);
// As generate-id(), in the scratch space.
std::string_view identifier_of(Node node, Environment& env);

}  // namespace lathe::xpath
