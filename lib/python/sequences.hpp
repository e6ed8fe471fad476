// The crossing between Python's objects and the values of XPath 3.1. Everything here needs the GIL.
//
// A whole value, such as a parameter or a result, is a list of items. Inside a map or an array the rules are JSON's:
// a list is an array, None is the empty sequence, and it takes a tuple to write a longer one.
#pragma once

#include <functional>
#include <string>

#include "handles.hpp"

namespace lathe::python {

// Sees to it that a node lives long enough.
using TakeNode = std::function<Node(const Handle&)>;
// Finds the owner of a node's tree.
using HoldNode = std::function<Handle(Node)>;

// `what` names the object in errors.
Sequence to_sequence(py::handle object, const std::string& what, const TakeNode& take);
// For a source or a context item, by the rules inside a map.
Sequence to_member(py::handle object, const std::string& what, const TakeNode& take);

py::list to_items(const Sequence& sequence, const HoldNode& hold);
// As XPath 1.0's values are given: one item that is no node stands alone, and anything else is a list.
py::object to_item_or_items(const Sequence& sequence, const HoldNode& hold);

}  // namespace lathe::python
