#include "lib/runtime/value_copy.hpp"

#include <algorithm>
#include <cstring>

#include "tree/axes.hpp"
#include "tree/document_builder.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

using tree::Node;
using xpath::Value;

// Replaces the values by their copies, and tells whether the container must be made anew.
bool copy_parts(std::span<Value> values, ValueCopy& copy) {
    bool has_changed = !copy.shares_unchanged;
    for (Value& value : values) {
        const Value original = std::exchange(value, copy(value));
        has_changed = has_changed || std::memcmp(&original, &value, sizeof value) != 0;
    }
    return has_changed;
}

// The order of trees differs from run to run, so even an unchanged node-set of several trees becomes a list.
Value copy_nodes(Value given, ValueCopy& copy) {
    tree::Buffer<Node> nodes;
    for (const Node node : given.nodes()) {
        if (const Node same = copy.node(node)) nodes.push_back(same);
    }
    const bool is_same = copy.shares_unchanged && std::ranges::equal(nodes, given.nodes());
    const xpath::Nodes kept = is_same ? given.nodes() : xpath::Nodes(copy.to.copy_array(nodes.span()));
    const bool is_set =
        given.type() == xpath::Type::nodes && (kept.empty() || kept.front().document == kept.back().document);
    return is_set ? Value::of_nodes(kept) : Value::of_node_list(kept);
}

Value copy_items(Value given, ValueCopy& copy) {
    tree::Buffer<Value> items;
    items.append(given.items());
    if (!copy_parts({items.begin(), items.end()}, copy)) return given;
    const auto* const end = std::remove_if(items.begin(), items.end(), [](Value item) { return item.is_empty(); });
    return Value::of_items(copy.to.copy_array(items.span().first(static_cast<std::size_t>(end - items.begin()))));
}

Value copy_cell(Value given, ValueCopy& copy) {
    if (given.is(xpath::Kind::function)) return copy.function(given);
    if (given.is(xpath::Kind::array)) {
        tree::Buffer<Value> members = xpath::Array(given).members();
        return copy_parts({members.begin(), members.end()}, copy) ? xpath::Array::of(members.span(), copy.to).value()
                                                                  : given;
    }
    tree::Buffer<xpath::MapEntry> entries = xpath::Map(given).entries();
    bool has_changed = false;
    for (xpath::MapEntry& entry : entries) {
        has_changed |= copy_parts({&entry.key, 1}, copy);
        has_changed |= copy_parts({&entry.value, 1}, copy);
    }
    return has_changed ? xpath::Map::of(entries.span(), copy.to).value() : given;
}

void fill_with_copy(const tree::Document& original, tree::Document& copy) {
    const Node root{&original, 0, 0};
    std::optional<tree::DocumentBuilder> builder;
    root.kind() == tree::NodeKind::root ? builder.emplace(copy)
                                        : builder.emplace(copy, tree::DocumentBuilder::Parentless{});
    builder->set_base_uri(original.uri());
    builder->add_unparsed_entities_of(original);
    if (!root.is_container()) return builder->only_node(root.kind(), root.name(), root.text());
    tree::send_subtree(root, *builder);
    builder->end_document();
    if (copy.size() != original.size())
        throw Error(ErrorCode::unsupported, "a tree with empty or adjacent text nodes cannot leave its run");
}

}  // namespace

Value ValueCopy::operator()(Value value) {
    if (!value.is_set() || xpath::is_self_contained(value)) return value;
    env.poll();
    if (value.is_fragment()) value = Value::of_nodes(env.single(env.fragment_root(value)));
    if (value.has_only_nodes()) return copy_nodes(value, *this);
    if (value.type() == xpath::Type::items) return copy_items(value, *this);
    if (value.type() != xpath::Type::cell)
        return shares_unchanged ? value : value.moved_to(to.copy(value.text()).data());
    if (value.cell() == nullptr) return value;
    if (const auto known = copied.find(value.cell()); known != copied.end()) return known->second;
    Value result;
    env.with_stack([&] { result = copy_cell(value, *this); });
    return copied[value.cell()] = result;
}

Node TreeCopies::copy(Node node, tree::FunctionRef<tree::Document&()> make) {
    const tree::Document*& known = copies_[node.document];
    if (known == nullptr) {
        tree::Document& fresh = make();
        fill_with_copy(*node.document, fresh);
        known = &fresh;
    }
    Node same{known, node.index, 0};
    if (node.binding == 0) return same;
    tree::for_each_namespace_node(Node(same), [&](Node candidate) {
        same = candidate;
        return candidate.namespace_binding().prefix != node.namespace_binding().prefix;
    });
    return same;
}

}  // namespace lathe::engine
