// A handle on a node: two words, passed by value, valid while its document lives.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "lathe/error.hpp"
#include "tree/document.hpp"
#include "tree/memory/function_ref.hpp"

namespace lathe::tree {

struct Node {
    const Document* document = nullptr;
    NodeIndex index = 0;
    // Non-zero for a namespace node of the element at `index`: 1 is `xml`, and from 2 up they are the document's
    // bindings, those of each element reversed. That is the order in which xsltproc gives them.
    std::uint32_t binding = 0;

    explicit operator bool() const { return document != nullptr; }
    friend bool operator==(Node left, Node right) {
        return left.order() == right.order() && left.document == right.document;
    }
    // Document order within one document.
    std::uint64_t order() const { return std::uint64_t{index} << 32 | binding; }

    Node at(NodeIndex other) const { return {document, other, 0}; }
    const NodeRecord& record() const { return (*document)[index]; }
    NodeKind kind() const { return binding != 0 ? NodeKind::namespace_node : record().kind(); }
    bool is_element() const { return kind() == NodeKind::element; }
    // Root or element.
    bool is_container() const { return kind() <= NodeKind::element; }
    // Whether it is some node's child, and so can have siblings.
    bool is_child() const { return index != 0 && binding == 0 && record().kind() != NodeKind::attribute; }
    Node root() const { return at(0); }
    Node parent() const {
        if (binding != 0) return at(index);
        return index == 0 ? Node{} : at(record().parent);
    }
    // One past the last record of the subtree.
    NodeIndex end() const { return is_container() ? record().end : index + 1; }
    // Of a container: the first record after its attributes, which is end() if it has no children.
    NodeIndex children_begin() const {
        const NodeRecord* records = document->records();
        const NodeIndex last = records[index].end;
        NodeIndex child = index + 1;
        while (child < last && records[child].kind() == NodeKind::attribute) ++child;
        return child;
    }
    Node first_child() const {
        if (!is_container()) return {};
        const NodeIndex child = children_begin();
        return child < record().end ? at(child) : Node{};
    }
    Node next_sibling() const {
        if (!is_child()) return {};
        return record().end < (*document)[record().parent].end ? at(record().end) : Node{};
    }

    // The name of an element, attribute or processing instruction; the empty name otherwise.
    const InternedName& name() const {
        const NodeRecord& self = record();
        NameId id = expanded_name_of(self.tag);
        if (self.kind() == NodeKind::element) id = self.element_name & ~NodeRecord::declares_namespaces;
        if (self.kind() == NodeKind::attribute) id = self.attribute_name;
        return document->names()[binding != 0 ? no_name : id];
    }
    // Of a namespace node. One without a parent is a record, which is named by its prefix.
    NamespaceBinding namespace_binding() const {
        if (binding == 0) return {name().local, document->text(record())};
        return binding == 1 ? NamespaceBinding{"xml", xml_namespace}
                            : document->bindings()[document->mirror_in_scope(binding - 2)];
    }
    // The string-value of a node that is not a container.
    std::string_view text() const { return binding != 0 ? namespace_binding().uri : document->text(record()); }
};

// XPath 1.0 §5.
void append_string_value(Node node, TextBuffer& out);
std::string string_value(Node node);

// What a Receiver is given for an attribute, a comment or a processing instruction: its text, or the placeholder if it
// was built from that.
std::string_view text_or_placeholder(Node node);

// An element's attribute, or a null node.
Node find_attribute(Node element, std::string_view local, std::string_view uri = {});

// Visits an element's namespace nodes, `xml` first, in document order, until `visit` returns false.
// With `undeclarations`, xmlns="" has a node too.
bool for_each_namespace_node(Node element, FunctionRef<bool(Node)> visit, bool undeclarations = false);

// The declarations that hold on an element, xmlns="" among them, innermost scope first.
void append_declarations_in_scope(Node element, Buffer<NamespaceBinding>& out);

// Where a node stands in its source. For a built tree only the file is known, if that.
Location locate(Node node);
// The line of locate(), or 0, without the cost of an excerpt. An attribute has the line of its element.
std::uint32_t line_of(Node node);
// Where the bytes from `offset` of an attribute's normalised value stand in its source.
Location locate_in_value(Node attribute, std::size_t offset, std::size_t length = 1);
// The place of `length` bytes at `offset` in a source.
Location locate(const Source& source, std::size_t offset, std::size_t length = 1);

}  // namespace lathe::tree
