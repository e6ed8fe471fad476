// Copies of values and trees, for those that leave the run or the memory that they were made in.
#pragma once

#include "tree/memory/flat_tables.hpp"
#include "xpath/context/environment.hpp"

namespace lathe::engine {

// Copies a value with all that is in its maps and arrays. What they share stays shared.
struct ValueCopy {
    xpath::Value operator()(xpath::Value value);

    xpath::Environment& env;  // The running one.
    tree::Arena& to;
    // What stands for a node, or null for nothing; and for a function that is no map or array.
    tree::FunctionRef<tree::Node(tree::Node)> node;
    tree::FunctionRef<xpath::Value(xpath::Value)> function;
    bool shares_unchanged = false;  // The original outlives the copy.
    tree::FlatMap<const xpath::Cell*, xpath::Value> copied{};
};

// Copies each tree once, with text of its own. IDs and the places of nodes do not carry over.
class TreeCopies {
public:
    // The same node in the copy of its tree. `make` gives an empty document.
    tree::Node copy(tree::Node node, tree::FunctionRef<tree::Document&()> make);

private:
    tree::FlatMap<const tree::Document*, const tree::Document*> copies_;
};

}  // namespace lathe::engine
