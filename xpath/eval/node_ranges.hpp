// Parts of node-sets that are found by binary search.
#pragma once

#include <algorithm>

#include "xpath/items/value.hpp"

namespace lathe::xpath {

// A part of `nodes` that has all that are also in `others`.
inline Nodes within_ends(Nodes nodes, Nodes others) {
    if (nodes.empty() || others.empty()) return {};
    for (const Node end : {nodes.back(), others.front(), others.back()}) {
        if (end.document != nodes.front().document) return nodes;
    }
    return {std::ranges::lower_bound(nodes, others.front().order(), {}, &Node::order),
            std::ranges::upper_bound(nodes, others.back().order(), {}, &Node::order)};
}

}  // namespace lathe::xpath
