// A value of an expression: two words that own nothing. Strings and node-sets are views into a document, the
// compiled stylesheet or the scratch space, and last until the scratch space is rewound.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "tree/node.hpp"

namespace lathe::xpath {

using tree::Node;
// A node-set: in document order, without duplicates.
using Nodes = std::span<const Node>;

enum class Type : std::uint8_t {
    boolean,
    number,
    string,
    nodes,
    fragment,       // A result tree fragment (XSLT 1.0 §11.1).
    text_fragment,  // A result tree fragment that holds only text, kept as that text.
    external,       // An extension's own object, kept as text that only the extension reads.
    unknown,        // As a static type: any. As a value: a slot that is not set yet.
};

// "a number", "a node-set": for messages.
std::string_view describe(Type type);

class Value {
public:
    constexpr Value() = default;
    static Value of_boolean(bool truth) { return {Type::boolean, nullptr, truth ? 1U : 0U}; }
    static Value of_number(double number) {
        Value value{Type::number, nullptr, 0};
        value.number_ = number;
        return value;
    }
    static Value of_string(std::string_view text, Type type = Type::string) { return {type, text.data(), text.size()}; }
    static Value of_nodes(Nodes nodes) { return {Type::nodes, nodes.data(), nodes.size()}; }
    static Value of_fragment(const tree::Document& tree) { return {Type::fragment, &tree, 0}; }

    Type type() const { return static_cast<Type>(size_and_type_ & 0xFF); }
    bool is_set() const { return type() != Type::unknown; }
    bool has_text() const {
        return type() == Type::string || type() == Type::text_fragment || type() == Type::external;
    }
    bool is_fragment() const { return type() == Type::fragment || type() == Type::text_fragment; }

    // Each reads a value of its own type; none converts.
    bool boolean() const { return size() != 0; }
    double number() const { return number_; }
    std::string_view text() const { return {static_cast<const char*>(data_), size()}; }
    Nodes nodes() const { return {static_cast<const Node*>(data_), size()}; }
    Node fragment_root() const { return {static_cast<const tree::Document*>(data_), 0, 0}; }

private:
    Value(Type type, const void* data, std::size_t size)
        : data_(data), size_and_type_(std::uint64_t{size} << 8 | static_cast<std::uint8_t>(type)) {}
    std::size_t size() const { return size_and_type_ >> 8; }

    union {
        const void* data_ = nullptr;
        double number_;
    };
    std::uint64_t size_and_type_ = static_cast<std::uint8_t>(Type::unknown);
};

}  // namespace lathe::xpath
