// A handle on a node of the XPath data model: two words, passed by value, valid while its Document lives.
//
// A step that leads nowhere gives a null node. A null node is false, has empty names and values, and leads only to
// null nodes, so steps can be chained without checks.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/error.hpp"
#include "lathe/receiver.hpp"

namespace lathe {

namespace api {
struct Access;
}
namespace tree {
class Document;
}

enum class NodeKind : std::uint8_t {
    root,
    element,
    attribute,
    text,
    comment,
    processing_instruction,
    namespace_node,
    null,
};

class Node {
public:
    Node() = default;

    explicit operator bool() const noexcept { return document_ != nullptr; }
    /// Whether both are the same node.
    friend bool operator==(const Node&, const Node&) = default;

    NodeKind kind() const noexcept;
    /// The name of an element or attribute, the target of a processing instruction, or a namespace node's prefix.
    Name name() const noexcept;
    /// XPath's string-value: for an element, all the text inside it.
    std::string string_value() const;
    /// Where the node stands in the text that it was parsed from.
    Location location() const;

    Node parent() const noexcept;
    Node first_child() const noexcept;
    Node next_sibling() const noexcept;
    /// The first child element with this name.
    Node child(std::string_view local, std::string_view uri = {}) const noexcept;
    Node attribute(std::string_view local, std::string_view uri = {}) const noexcept;
    std::vector<Node> children() const;
    std::vector<Node> attributes() const;

    /// The node as UTF-8 markup without an XML declaration. Attribute and namespace nodes give `name="value"`.
    std::string to_xml() const;
    /// Sends the node and its descendants, without end_document(). Attribute and namespace nodes send nothing.
    void send(Receiver& receiver) const;

private:
    friend struct api::Access;

    const tree::Document* document_ = nullptr;
    std::uint32_t index_ = 0;
    std::uint32_t binding_ = 0;
};

using NodeSet = std::vector<Node>;

}  // namespace lathe
