// An error about a node that a function was given.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/node.hpp"

namespace lathe::tree {

// As raise_error(), with a note on where the node stands in its source, if it has one.
[[noreturn]] inline void refuse_node(Node node, std::string_view code, std::string message) {
    Diagnostic diagnostic = w3c_error(code, std::move(message)).diagnostics().front();
    if (const Location place = locate(node); place.line != 0) diagnostic.notes.push_back({"the node is here", place});
    throw Error(std::move(diagnostic));
}

}  // namespace lathe::tree
