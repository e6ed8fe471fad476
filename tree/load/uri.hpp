// URI references and file paths. A document's URI is either a URL or a plain path, kept as the user gave it so that
// messages and relative outputs read naturally.
#pragma once

#include <string>
#include <string_view>

#include "tree/node.hpp"

namespace lathe::tree {

// RFC 3986 §5.2. Against a plain path the result is a plain path, with the reference's escapes decoded.
std::string resolve_uri(std::string_view reference, std::string_view base);

// The URI of the entity that holds the node, changed by any xml:base in scope.
std::string base_uri(Node node);

}  // namespace lathe::tree
