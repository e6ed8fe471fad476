// The XPointer Framework: shorthand pointers and the element(), xmlns() and xpointer() schemes.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "tree/memory/function_ref.hpp"
#include "tree/node.hpp"

namespace lathe::tree {

// Evaluates the XPath of an xpointer() part, which this layer cannot.
using PointerEvaluator = void (*)(std::string_view expression, std::span<const NamespaceBinding> namespaces, Node root,
                                  FunctionRef<void(Node)> found);

// The nodes of the first part that selects any, in document order. Throws Error, without a place, for bad syntax, and
// for the first part that failed if no later one selects anything.
std::vector<Node> select_by_pointer(std::string_view pointer, const Document& document, PointerEvaluator evaluate);

}  // namespace lathe::tree
