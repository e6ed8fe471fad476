// A value of an expression: two words that own nothing. Whatever does not fit in them is a view into a document, the
// compiled stylesheet or the scratch space, and lasts until the scratch space is rewound.
//
// An item is a value too. A sequence of no items, or of one node, is always Type::nodes, and a sequence of one other
// item is that item, so `node_list`, `range` and `items` have at least two.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "tree/node.hpp"
#include "xpath/items/kind.hpp"

namespace lathe::xpath {

using tree::Node;
// A node-set: in document order, without duplicates.
using Nodes = std::span<const Node>;

// How a value is held. XPath 1.0 has those up to `external`.
enum class Type : std::uint8_t {
    boolean,
    number,  // xs:double, or xs:float.
    string,  // Also xs:untypedAtomic and xs:anyURI.
    nodes,
    fragment,       // A result tree fragment (XSLT 1.0 §11.1).
    text_fragment,  // A result tree fragment that holds only text, kept as that text.
    external,       // An extension's own object, kept as text that only the extension reads.
    integer,        // One that fits 64 bits.
    decimal,        // Digits that fit 64 bits, and how many of them follow the point.
    packed,         // Any other atomic value, as bytes without pointers; see atomic.hpp.
    node_list,      // Nodes in any order.
    range,          // Consecutive integers.
    items,          // Any other sequence.
    cell,           // A map, an array or a function; see cell.hpp.
    unknown,        // As a static type: any. As a value: a slot that is not set yet.
};

// "a number", "a node-set": for messages.
std::string_view describe(Type type);

struct Cell;

class Value {
public:
    static constexpr std::size_t most_items = (std::size_t{1} << 48) - 1;

    constexpr Value() = default;
    static Value of_boolean(bool truth) { return {Type::boolean, Kind::boolean, nullptr, truth ? 1U : 0U}; }
    static Value of_number(double number, Kind kind = Kind::double_) {
        Value value{Type::number, kind, nullptr, 0};
        value.number_ = number;
        return value;
    }
    static Value of_string(std::string_view text, Type type = Type::string) {
        return {type, Kind::string, text.data(), text.size()};
    }
    static Value of_nodes(Nodes nodes) { return {Type::nodes, {}, nodes.data(), nodes.size()}; }
    static Value of_fragment(const tree::Document& tree) { return {Type::fragment, {}, &tree, 0}; }

    static Value empty() { return of_nodes({}); }
    static Value of_text(std::string_view text, Kind kind) { return {Type::string, kind, text.data(), text.size()}; }
    static Value of_integer(std::int64_t number) { return of_word(Type::integer, Kind::integer, number, 0); }
    static Value of_size(std::size_t size) { return of_integer(static_cast<std::int64_t>(size)); }
    // `digits` has no trailing zero after the point.
    static Value of_decimal(std::int64_t digits, std::size_t scale) {
        return of_word(Type::decimal, Kind::decimal, digits, scale);
    }
    static Value of_packed(std::string_view bytes, Kind kind) {
        return {Type::packed, kind, bytes.data(), bytes.size()};
    }
    static Value of_node_list(std::span<const Node> nodes) {
        return {nodes.size() > 1 ? Type::node_list : Type::nodes, {}, nodes.data(), nodes.size()};
    }
    static Value of_range(std::int64_t first, std::size_t count) {
        return count > 1 ? of_word(Type::range, {}, first, count) : count == 1 ? of_integer(first) : empty();
    }
    // Each of `items` is one item.
    static Value of_items(std::span<const Value> items) {
        if (items.size() > 1) return {Type::items, {}, items.data(), items.size()};
        return items.empty() ? empty() : items.front();
    }
    // Of Type::items: they were added in place to older memory, which may therefore refer to newer.
    bool is_grown() const { return type() == Type::items && label() != Kind{}; }
    Value as_grown(bool grown) const {
        return type() == Type::items ? labelled(grown ? Kind::element : Kind{}) : *this;
    }
    // `size` counts a map's entries or an array's members.
    static Value of_cell(const Cell* cell, Kind kind, std::size_t size) { return {Type::cell, kind, cell, size}; }

    Type type() const { return static_cast<Type>(header_ & 0xFF); }
    bool is_set() const { return type() != Type::unknown; }
    bool has_text() const {
        return type() == Type::string || type() == Type::text_fragment || type() == Type::external;
    }
    bool is_fragment() const { return type() == Type::fragment || type() == Type::text_fragment; }

    bool is_empty() const { return header_ == static_cast<std::uint8_t>(Type::nodes); }
    bool is_node() const { return header_ == (1U << 16 | static_cast<std::uint8_t>(Type::nodes)); }
    bool has_only_nodes() const { return type() == Type::nodes || type() == Type::node_list; }
    // Whether it is one item of such a kind, which is not a kind of node.
    bool is(Kind kind) const { return label() == kind; }
    bool is(Kinds set) const { return is_in(label(), set); }
    // Of one item.
    Kind kind() const { return type() == Type::nodes ? static_cast<Kind>(node().kind()) : label(); }
    // How many items it has.
    std::size_t count() const {
        return type() == Type::nodes || (type() >= Type::node_list && type() <= Type::items) ? size() : 1;
    }

    // Each reads a value of its own type; none converts.
    bool boolean() const { return size() != 0; }
    double number() const { return number_; }
    std::string_view text() const { return {static_cast<const char*>(data_), size()}; }
    Nodes nodes() const { return {static_cast<const Node*>(data_), size()}; }
    Node node() const { return *static_cast<const Node*>(data_); }
    Node fragment_root() const { return {static_cast<const tree::Document*>(data_), 0, 0}; }
    // Also the digits of a decimal, and the first of a range.
    std::int64_t integer() const { return integer_; }
    std::span<const Value> items() const { return {static_cast<const Value*>(data_), size()}; }
    const Cell* cell() const { return static_cast<const Cell*>(data_); }
    // Also the scale of a decimal.
    std::size_t size() const { return header_ >> 16; }

    const void* data() const { return data_; }
    // The same value, where its contents were copied to.
    Value moved_to(const void* data) const { return {type(), label(), data, size()}; }
    // The same value as another kind that is held in the same way.
    Value labelled(Kind kind) const {
        Value value = *this;
        value.header_ = (header_ & ~std::uint64_t{0xFF00}) | static_cast<std::uint64_t>(kind) << 8;
        return value;
    }

private:
    Value(Type type, Kind kind, const void* data, std::size_t size)
        : data_(data),
          header_(std::uint64_t{size} << 16 | static_cast<std::uint64_t>(kind) << 8 | static_cast<std::uint8_t>(type)) {
    }
    static Value of_word(Type type, Kind kind, std::int64_t word, std::size_t size) {
        Value value{type, kind, nullptr, size};
        value.integer_ = word;
        return value;
    }
    Kind label() const { return static_cast<Kind>(header_ >> 8 & 0xFF); }

    union {
        const void* data_ = nullptr;
        double number_;
        std::int64_t integer_;
    };
    std::uint64_t header_ = static_cast<std::uint8_t>(Type::unknown);  // The size, the kind and the type.
};

}  // namespace lathe::xpath
