#include "handles.hpp"

#include <algorithm>
#include <functional>
#include <string_view>
#include <thread>
#include <type_traits>
#include <utility>

#include "gil.hpp"

namespace lathe::python {
namespace {

// Remembers its last answer, so that nodes in document order seldom cost more than a step or two each.
class RootFinder {
public:
    Node operator()(Node node) {
        Node top = node;
        while (top != last_ && top != last_parent_ && top.parent()) top = top.parent();
        if (top != last_ && top != last_parent_) root_ = top;
        last_ = node;
        last_parent_ = node.parent();
        return root_;
    }

private:
    Node last_;
    Node last_parent_;
    Node root_;
};

}  // namespace

Node Handle::get() const {
    if (owner_->expired) {
        throw Error(ErrorCode::invalid_argument,
                    "this node was given to an extension function, and was valid only during that call; "
                    "keep its string_value or to_xml() instead");
    }
    return node_;
}

py::object Handle::at(Node node) const { return node ? py::cast(Handle(node, owner_)) : py::none(); }

py::list Handle::at(const NodeSet& nodes) const {
    py::list list;
    for (const Node node : nodes) list.append(at(node));
    return list;
}

std::size_t Handle::hash() const {
    static_assert(std::has_unique_object_representations_v<Node>);
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(&node_), sizeof node_});
}

Inputs::~Inputs() {
    for (const Handle& handle : used_) --handle.owner()->users;
}

Node Inputs::use(const Handle& handle) {
    const Node node = handle.get();
    used_.push_back(handle);
    ++handle.owner()->users;
    return node;
}

py::list Inputs::adopt(const Value& result) const {
    using Tree = std::pair<Node, std::shared_ptr<Owner>>;
    RootFinder root_of;
    std::vector<Tree> trees;
    for (const Handle& handle : used_) {
        const Node root = root_of(handle.get());
        if (std::ranges::find(trees, root, &Tree::first) == trees.end()) trees.emplace_back(root, handle.owner());
    }
    std::shared_ptr<Owner> new_trees;
    py::list list;
    for (const Node node : result.nodes()) {
        const auto tree = std::ranges::find(trees, root_of(node), &Tree::first);
        if (tree == trees.end() && !new_trees) new_trees = std::make_shared<Owner>(Owner{.value = result});
        list.append(Handle(node, tree == trees.end() ? new_trees : tree->second));
    }
    return list;
}

// The function may have passed its nodes to another thread, which is still reading them.
Loan::~Loan() {
    owner_->expired = true;
    while (owner_->users != 0) without_gil([] { std::this_thread::yield(); });
}

}  // namespace lathe::python
