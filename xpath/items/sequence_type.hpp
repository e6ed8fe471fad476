// Sequence types (XPath 3.1 §2.5). They serve both as declared types and as what is inferred of an expression.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

// A set of the lengths that a sequence may have.
using Occurs = std::uint8_t;
namespace occurs {
inline constexpr Occurs zero = 1;
inline constexpr Occurs one = 2;
inline constexpr Occurs many = 4;
inline constexpr Occurs optional = zero | one;
inline constexpr Occurs some = one | many;
inline constexpr Occurs any = zero | one | many;

constexpr Occurs of_count(std::size_t count) { return count == 0 ? zero : (count == 1 ? one : many); }
// The lengths of two sequences one after the other.
constexpr Occurs sum(Occurs left, Occurs right) {
    return ((left & zero) != 0 ? right : 0) | ((right & zero) != 0 ? left : 0) |
           ((left & some) != 0 && (right & some) != 0 ? many : 0);
}
}  // namespace occurs

struct TypeDetails;

struct SequenceType {
    Kinds kinds = kinds::items;
    Occurs occurs = occurs::any;
    const TypeDetails* details = nullptr;  // What more an item must meet than being of one of the kinds.

    static constexpr SequenceType one(Kind kind) { return {only(kind), occurs::one}; }
    static constexpr SequenceType empty() { return {0, occurs::zero}; }

    constexpr SequenceType occurring(Occurs times) const { return {kinds, times, details}; }
    constexpr bool may_be(Kinds some) const { return (kinds & some) != 0; }
    constexpr bool may_be_empty() const { return (occurs & occurs::zero) != 0; }
    constexpr bool may_be_many() const { return (occurs & occurs::many) != 0; }
    constexpr bool has_only(Kinds allowed) const { return is_subset(kinds, allowed); }
    constexpr bool is_one(Kinds allowed) const { return occurs == occurs::one && has_only(allowed); }
    constexpr bool is_optional(Kinds allowed) const { return !may_be_many() && has_only(allowed); }
    // Whether it is a typed function test, whose details' parts are then its parameters and its result.
    constexpr bool has_signature() const { return kinds == kinds::functions && details != nullptr; }
};

struct TypeDetails {
    // Of a node's name. Absent: any.
    std::optional<std::string_view> uri{};
    std::optional<std::string_view> local{};
    // The type annotations that are allowed: atomic kinds, or Kind::element for xs:untyped.
    Kinds annotations = kinds::items;
    bool excludes_nilled = false;
    // A document's element; a map's key and value; an array's member; a function's parameters and result.
    std::span<const SequenceType> parts{};
};

// Whether every such sequence has an effective boolean value.
constexpr bool has_truth(const SequenceType& type) {
    return type.has_only(kinds::nodes) ||
           type.is_optional(kinds::nodes | kinds::texts | kinds::numbers | only(Kind::boolean));
}

bool item_matches(Value item, const SequenceType& type);
bool matches(Value sequence, const SequenceType& type);
// §2.5.6.
bool is_subtype(const SequenceType& type, const SequenceType& of);

// The kinds that atomizing such items may give.
Kinds atomized(Kinds given);
SequenceType atomized(const SequenceType& type);
// The least type without details that a value has.
SequenceType type_of(Value sequence);

// With all that it refers to.
SequenceType copy(const SequenceType& type, tree::Arena& arena);
// In XPath's syntax.
std::string to_string(const SequenceType& type);

}  // namespace lathe::xpath
