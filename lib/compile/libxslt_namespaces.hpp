// What xsl:exclude-result-prefixes on a literal result element does in libxslt. It moves the declarations of its
// namespaces that have a prefix to the module's top element, from where the children of every template inherit them.
// If the element has children, it does so for the rest of the module.
#pragma once

#include "lib/compile/stylesheet_node.hpp"

namespace lathe::engine {

// In document order.
std::span<const MovedDeclaration> find_moved_declarations(Node top, tree::Arena& arena);

}  // namespace lathe::engine
