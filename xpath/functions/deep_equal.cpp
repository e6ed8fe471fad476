#include "xpath/functions/deep_equal.hpp"

#include <algorithm>
#include <tuple>

#include "tree/axes.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/map.hpp"

namespace lathe::xpath {
namespace {

using tree::NodeKind;

class DeepEquality {
public:
    DeepEquality(const Comparer& comparer, Environment& env) : comparer_(comparer), env_(env) {}

    bool sequences(Value left, Value right) const {
        if (left.count() != right.count()) return false;
        if (left.type() == Type::range && right.type() == Type::range) return left.integer() == right.integer();
        bool equal = true;
        for (std::size_t index = 0; equal && index < left.count(); ++index)
            env_.with_stack([&] { equal = items(item_at(left, index), item_at(right, index)); });
        return equal;
    }

private:
    bool items(Value left, Value right) const {
        if (left.is(Kind::function) || right.is(Kind::function))
            tree::raise_error("FOTY0015", "functions cannot be compared");
        if (left.is(kinds::atomics) && right.is(kinds::atomics)) return comparer_.same(left, right);
        if (left.kind() != right.kind() || left.size() != right.size()) return false;
        if (left.is_node()) return nodes(left.node(), right.node());
        if (left.is(Kind::array)) {
            return std::ranges::equal(Array(left).members(), Array(right).members(),
                                      [&](Value one, Value other) { return sequences(one, other); });
        }
        return std::ranges::all_of(Map(left).entries(), [&](const MapEntry& entry) {
            const Value other = Map(right).find(entry.key);
            return other.is_set() && sequences(entry.value, other);
        });
    }

    static auto name_of_node(Node node) {
        return std::tuple(node.binding != 0 ? node.namespace_binding().prefix : node.name().local, node.name().uri);
    }

    static Node significant(Node child) {
        while (child && !child.is_element() && child.kind() != NodeKind::text) child = child.next_sibling();
        return child;
    }

    static tree::Buffer<Node> attributes_by_name(Node element) {
        tree::Buffer<Node> all;
        tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
            all.push_back(attribute);
            return true;
        });
        std::ranges::sort(all, {}, name_of_node);
        return all;
    }

    bool nodes(Node left, Node right) const {
        if (left.kind() != right.kind() || name_of_node(left) != name_of_node(right)) return false;
        if (left.binding != 0) return left.text() == right.text();
        if (!left.is_container()) return comparer_.same(Value::of_string(left.text()), Value::of_string(right.text()));
        bool equal = std::ranges::equal(attributes_by_name(left), attributes_by_name(right),
                                        [&](Node one, Node other) { return nodes(one, other); });
        left = significant(left.first_child());
        right = significant(right.first_child());
        for (; equal && left && right;
             left = significant(left.next_sibling()), right = significant(right.next_sibling()))
            env_.with_stack([&] { equal = nodes(left, right); });
        return equal && !left && !right;
    }

    const Comparer& comparer_;
    Environment& env_;
};

}  // namespace

bool deep_equal(Value left, Value right, const Comparer& comparer, Environment& env) {
    return DeepEquality(comparer, env).sequences(left, right);
}

}  // namespace lathe::xpath
