// A value of XPath: what an expression gives, and what an extension function takes and returns.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "lathe/document.hpp"
#include "lathe/node.hpp"

namespace lathe {

/// It keeps alive the trees that were made for it, but not the documents that its other nodes are in.
/// A result tree fragment is the node-set of its root.
class Value {
public:
    enum class Type : std::uint8_t { string, number, boolean, node_set };

    /// The empty string.
    Value() = default;
    Value(std::string text) : string_(std::move(text)) {}
    Value(std::string_view text) : string_(text) {}
    Value(const char* text) : string_(text) {}
    template <class Number>
        requires std::floating_point<Number> || (std::integral<Number> && sizeof(Number) > 1)
    Value(Number number) : type_(Type::number), number_(static_cast<double>(number)) {}
    template <std::same_as<bool> Boolean>
    Value(Boolean truth) : type_(Type::boolean), number_(truth ? 1 : 0) {}
    /// Null nodes are left out.
    Value(NodeSet nodes);
    Value(Node node) : Value(NodeSet{node}) {}
    /// The root of a new tree.
    Value(const Document& tree);
    Value(std::nullptr_t) = delete;

    Type type() const noexcept { return type_; }
    /// The value as XPath's functions of the same names convert it.
    std::string string() const;
    double number() const;
    bool boolean() const noexcept;
    /// In document order, if Lathe made the value. Throws if it is not a node-set.
    const NodeSet& nodes() const&;
    /// A copy. Keep the value itself if it has new nodes, as from str:tokenize().
    NodeSet nodes() &&;

private:
    friend struct api::Access;

    Type type_ = Type::string;
    bool compat_ = false;
    bool is_new_tree_ = false;
    double number_ = 0;
    std::string string_;
    NodeSet nodes_;
    std::shared_ptr<const void> trees_;
};

}  // namespace lathe
