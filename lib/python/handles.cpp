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

// The owners of the trees that some handles are in.
class TreeOwners {
public:
    explicit TreeOwners(const std::vector<Handle>& handles) {
        for (const Handle& handle : handles) {
            if (!find(handle.get())) trees_.emplace_back(root_of_(handle.get()), handle.owner());
        }
    }

    // Null for a node of another tree.
    std::shared_ptr<Owner> find(Node node) {
        const auto tree = std::ranges::find(trees_, root_of_(node), &Tree::first);
        return tree != trees_.end() ? tree->second : nullptr;
    }

private:
    using Tree = std::pair<Node, std::shared_ptr<Owner>>;

    RootFinder root_of_;
    std::vector<Tree> trees_;
};

}  // namespace

bool Owner::has_ended() const { return expired || std::ranges::any_of(inputs, &Owner::expired); }

void Owner::add_users(int count) {
    users += count;
    for (const auto& input : inputs) input->users += count;
}

Node Handle::get() const {
    if (owner_->has_ended()) {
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
    for (const Handle& handle : used_) handle.owner()->add_users(-1);
}

Node Inputs::use(const Handle& handle) {
    const Node node = handle.get();
    used_.push_back(handle);
    handle.owner()->add_users(1);
    return node;
}

py::list Inputs::adopt(const Value& result) const {
    TreeOwners owners(used_);
    std::shared_ptr<Owner> new_trees;
    py::list list;
    for (const Node node : result.nodes()) {
        const std::shared_ptr<Owner> owner = owners.find(node);
        if (!owner && !new_trees) new_trees = std::make_shared<Owner>(Owner{.value = result});
        list.append(Handle(node, owner ? owner : new_trees));
    }
    return list;
}

std::function<Handle(Node)> Inputs::holder(const Sequence& result) const {
    return [this, &result, owners = TreeOwners(used_), others = std::shared_ptr<Owner>()](Node node) mutable {
        if (std::shared_ptr<Owner> owner = owners.find(node)) return Handle(node, std::move(owner));
        if (!others) {
            others = std::make_shared<Owner>(Owner{.sequence = result});
            std::vector<std::shared_ptr<Owner>>& inputs = others->inputs;
            for (const Handle& input : used_) {
                inputs.push_back(input.owner());
                inputs.insert(inputs.end(), input.owner()->inputs.begin(), input.owner()->inputs.end());
            }
            std::ranges::sort(inputs);
            inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
        }
        return Handle(node, others);
    };
}

// The function may have passed its nodes to another thread, which is still reading them.
Loan::~Loan() {
    owner_->expired = true;
    while (owner_->users != 0) without_gil([] { std::this_thread::yield(); });
}

}  // namespace lathe::python
