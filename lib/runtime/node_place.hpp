// What the analysis of streaming knows of a node of the source: its kind, its depth and a few names.
#pragma once

#include <array>
#include <cstdint>

#include "tree/node.hpp"

namespace lathe::engine {

struct NodePlace {
    static constexpr std::uint8_t bit(tree::NodeKind kind) {
        return static_cast<std::uint8_t>(1U << static_cast<int>(kind));
    }
    static constexpr std::uint8_t root = 1U << static_cast<int>(tree::NodeKind::root);
    static constexpr std::uint8_t element = 1U << static_cast<int>(tree::NodeKind::element);

    bool operator==(const NodePlace&) const = default;
    bool is_container() const { return (kinds & (root | element)) != 0; }
    // Of an element, whatever its children are.
    bool admits(tree::Node node, std::size_t node_depth) const;

    // A bit for each NodeKind: the root, elements, some kinds of other children, or attributes and namespace nodes.
    std::uint8_t kinds = root;
    std::uint8_t depth = 0;  // Of the root 0, and of the document element 1.
    bool may_be_deeper = false;
    // At least how far it is below an element that is known to be read whole; 0 if none is known.
    std::uint8_t within = 0;
    // The expanded names of an element, its parent and its grandparent; no_name for any.
    std::array<tree::NameId, 3> names{};
    // If set, it has a child element of this name.
    tree::NameId child = tree::no_name;
};

inline bool NodePlace::admits(tree::Node node, std::size_t node_depth) const {
    if (node_depth < depth || (node_depth > depth && !may_be_deeper)) return false;
    for (const tree::NameId name : names) {
        if (name != tree::no_name && (!node || tree::expanded_name_of(node.record().tag) != name)) return false;
        if (node) node = node.parent();
    }
    return true;
}

}  // namespace lathe::engine
