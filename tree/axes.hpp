// The thirteen axes of XPath 1.0 §2.2 as loops over node records, specialised at compile time.
#pragma once

#include <cstdint>

#include "tree/node.hpp"

namespace lathe::tree {

enum class Axis : std::uint8_t {
    child,
    attribute,
    self,
    parent,
    descendant,
    descendant_or_self,
    following_sibling,
    following,
    namespace_nodes,
    ancestor,
    ancestor_or_self,
    preceding_sibling,
    preceding,
};

constexpr bool is_reverse(Axis axis) { return axis >= Axis::ancestor; }

// A test of kind and name in one masked comparison.
struct TagTest {
    Tag mask = 0;
    Tag wanted = 0;

    static constexpr TagTest of_kind(NodeKind kind) { return {7, make_tag(kind)}; }
    static constexpr TagTest of_name(NodeKind kind, NameId expanded) { return {~Tag{0}, make_tag(kind, expanded)}; }
    constexpr bool operator()(Tag tag) const { return (tag & mask) == wanted; }
};

inline Tag tag_of(Node node) { return node.binding != 0 ? make_tag(NodeKind::namespace_node) : node.record().tag; }

// Of a child: the sibling before it, or no_index. The record before a node is the last one of that sibling's subtree.
inline NodeIndex previous_sibling(const NodeRecord* records, NodeIndex index) {
    const NodeIndex parent = records[index].parent;
    NodeIndex at = index - 1;
    if (at == parent) return no_index;
    while (records[at].parent != parent) at = records[at].parent;
    return records[at].kind() == NodeKind::attribute ? no_index : at;
}

// Visits the nodes on an axis that pass `test`, in the axis's direction, until `visit` returns false.
template <Axis axis, class Test, class Visit>
[[gnu::always_inline]] inline bool walk(Node from, Test test, const Visit& visit) {
    const NodeRecord* const records = from.document->records();
    const auto offer = [&](NodeIndex at) { return !test(records[at].tag) || visit(from.at(at)); };
    const auto offer_unless_attribute = [&](NodeIndex at) {
        return !test(records[at].tag) || records[at].kind() == NodeKind::attribute || visit(from.at(at));
    };
    const auto offer_siblings = [&](NodeIndex at, NodeIndex end) {
        for (; at < end; at = records[at].end) {
            if (!offer(at)) return false;
        }
        return true;
    };
    const auto offer_range = [&](NodeIndex at, NodeIndex end) {
        for (; at < end; ++at) {
            if (!offer_unless_attribute(at)) return false;
        }
        return true;
    };

    if constexpr (axis == Axis::self || axis == Axis::descendant_or_self || axis == Axis::ancestor_or_self) {
        if (test(tag_of(from)) && !visit(from)) return false;
    }
    if constexpr (axis == Axis::child) {
        return !from.is_container() || offer_siblings(from.children_begin(), from.record().end);
    } else if constexpr (axis == Axis::attribute) {
        if (!from.is_element()) return true;
        const NodeIndex end = from.record().end;
        for (NodeIndex at = from.index + 1; at < end && records[at].kind() == NodeKind::attribute; ++at) {
            if (!offer(at)) return false;
        }
    } else if constexpr (axis == Axis::parent) {
        const Node parent = from.parent();
        return !parent || offer(parent.index);
    } else if constexpr (axis == Axis::descendant || axis == Axis::descendant_or_self) {
        return offer_range(from.index + 1, from.end());
    } else if constexpr (axis == Axis::following_sibling) {
        return !from.is_child() || offer_siblings(from.record().end, records[from.record().parent].end);
    } else if constexpr (axis == Axis::following) {
        return offer_range(from.end(), from.document->size());
    } else if constexpr (axis == Axis::namespace_nodes) {
        return !from.is_element() || !test(make_tag(NodeKind::namespace_node)) || for_each_namespace_node(from, visit);
    } else if constexpr (axis == Axis::ancestor || axis == Axis::ancestor_or_self) {
        NodeIndex at = from.binding != 0 ? from.index : from.record().parent;
        for (; at != no_index; at = records[at].parent) {
            if (!offer(at)) return false;
        }
    } else if constexpr (axis == Axis::preceding_sibling) {
        if (!from.is_child()) return true;
        for (NodeIndex at = from.index; (at = previous_sibling(records, at)) != no_index;) {
            if (!offer(at)) return false;
        }
    } else if constexpr (axis == Axis::preceding) {
        for (NodeIndex at = from.index; at-- > 1;) {
            const NodeRecord& record = records[at];
            if (!test(record.tag) || record.kind() == NodeKind::attribute || record.end > from.index) continue;
            if (!visit(from.at(at))) return false;
        }
    }
    return true;
}

// Calls `action.template operator()<axis>()` for an axis known only at run time.
template <class Action>
auto with_axis(Axis axis, const Action& action) {
    switch (axis) {
    case Axis::child: return action.template operator()<Axis::child>();
    case Axis::attribute: return action.template operator()<Axis::attribute>();
    case Axis::self: return action.template operator()<Axis::self>();
    case Axis::parent: return action.template operator()<Axis::parent>();
    case Axis::descendant: return action.template operator()<Axis::descendant>();
    case Axis::descendant_or_self: return action.template operator()<Axis::descendant_or_self>();
    case Axis::following_sibling: return action.template operator()<Axis::following_sibling>();
    case Axis::following: return action.template operator()<Axis::following>();
    case Axis::namespace_nodes: return action.template operator()<Axis::namespace_nodes>();
    case Axis::ancestor: return action.template operator()<Axis::ancestor>();
    case Axis::ancestor_or_self: return action.template operator()<Axis::ancestor_or_self>();
    case Axis::preceding_sibling: return action.template operator()<Axis::preceding_sibling>();
    case Axis::preceding: break;
    }
    return action.template operator()<Axis::preceding>();
}

}  // namespace lathe::tree
