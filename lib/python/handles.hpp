// Nodes as Python holds them. Python may keep one for any time, so each shares in what keeps its tree alive.
//
// The exception is a node given to an extension function, whose tree belongs to the run. It is lent for the call, and
// using it afterwards is an error. Everything here needs the GIL.
#pragma once

#include <pybind11/pybind11.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "lathe/lathe.hpp"

namespace lathe::python {

namespace py = pybind11;

// Holds a document, or a value or a sequence that has trees of its own, or nothing for a loan.
struct Owner {
    std::optional<Document> document{};
    Value value{};
    Sequence sequence{};
    std::vector<std::shared_ptr<Owner>> inputs{};  // A sequence's trees may share text with these, and end with them.
    bool expired = false;
    std::ptrdiff_t users = 0;

    bool has_ended() const;
    void add_users(int count);
};

class Handle {
public:
    Handle(Node node, std::shared_ptr<Owner> owner) : node_(node), owner_(std::move(owner)) {}
    explicit Handle(const Document& document) : Handle(document.root(), std::make_shared<Owner>(Owner{document})) {}

    // Throws if the node was lent and the loan has ended.
    Node get() const;
    const std::shared_ptr<Owner>& owner() const { return owner_; }
    // Other nodes of the same tree. A null one is None.
    py::object at(Node node) const;
    py::list at(const NodeSet& nodes) const;

    bool operator==(const Handle& other) const { return get() == other.get(); }
    std::size_t hash() const;

private:
    Node node_;
    std::shared_ptr<Owner> owner_;
};

// The nodes that one call into the library reads. While it lasts they stay valid, even without the GIL.
class Inputs {
public:
    Inputs() = default;
    Inputs(const Inputs&) = delete;
    Inputs& operator=(const Inputs&) = delete;
    ~Inputs();

    Node use(const Handle& handle);
    // The nodes of a result that was computed from these inputs, each with the owner of its tree.
    py::list adopt(const Value& result) const;
    // Gives each node of such a result its owner.
    std::function<Handle(Node)> holder(const Sequence& result) const;

private:
    std::vector<Handle> used_;
};

// Lends nodes for as long as it lives.
class Loan {
public:
    Loan() = default;
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan();

    py::list lend(const NodeSet& nodes) const { return Handle({}, owner_).at(nodes); }
    Handle lend(Node node) const { return {node, owner_}; }
    bool covers(const Handle& handle) const { return handle.owner() == owner_; }

private:
    std::shared_ptr<Owner> owner_ = std::make_shared<Owner>();
};

}  // namespace lathe::python
