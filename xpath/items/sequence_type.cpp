#include "xpath/items/sequence_type.hpp"

#include <algorithm>
#include <bit>

#include "xpath/items/array.hpp"
#include "xpath/items/function_item.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/sequence.hpp"

namespace lathe::xpath {
namespace {

using TypeParts = std::span<const SequenceType>;

constexpr TypeDetails no_details{};

bool has_only_element(Node document, const SequenceType& type) {
    Node element;
    for (Node child = document.first_child(); child; child = child.next_sibling()) {
        if (child.kind() == tree::NodeKind::text || (child.is_element() && std::exchange(element, child))) return false;
    }
    return element && item_matches(Value::of_nodes({&element, 1}), type);
}

bool node_matches(Node node, const TypeDetails& details) {
    if (!details.parts.empty()) return has_only_element(node, details.parts.front());
    const bool is_namespace = node.binding != 0;
    const std::string_view local = is_namespace ? node.namespace_binding().prefix : node.name().local;
    return details.local.value_or(local) == local && details.uri.value_or(node.name().uri) == node.name().uri &&
           is_in(node.is_element() ? Kind::element : Kind::untyped_atomic, details.annotations);
}

bool members_match(Value collection, const SequenceType& key, const SequenceType& member) {
    if (collection.is(Kind::array)) {
        return std::ranges::all_of(Array(collection).members(), [&](Value each) { return matches(each, member); });
    }
    const EntryTypes known = Map(collection).entry_types();
    if (is_subset(known.keys, key.kinds) && member.details == nullptr && is_subtype(known.values, member)) return true;
    return Map(collection).all_of([&](const MapEntry& entry) {
        return item_matches(entry.key, key) && matches(entry.value, member);
    });
}

// A map gives the empty sequence for a key that it lacks.
bool function_matches(Value item, TypeParts signature) {
    const FunctionItem function(item);
    if (function.arity() + 1 != signature.size()) return false;
    for (std::size_t index = 0; index < function.arity(); ++index) {
        if (!is_subtype(signature[index], function.parameter(index))) return false;
    }
    const SequenceType& result = signature.back();
    if (!function.is_collection()) return is_subtype(function.result(), result);
    return (item.is(Kind::array) || result.may_be_empty()) && members_match(item, {}, result);
}

bool is_function_subtype(const SequenceType& type, TypeParts signature) {
    TypeParts own = type.details != nullptr ? type.details->parts : TypeParts{};
    std::array<SequenceType, 2> as_function;
    if (type.kinds == only(Kind::map) || type.kinds == only(Kind::array)) {
        const bool is_map = type.kinds == only(Kind::map);
        as_function = {SequenceType{is_map ? kinds::atomics : kinds::integers, occurs::one},
                       own.empty() ? SequenceType{} : own.back()};
        if (is_map) as_function[1].occurs |= occurs::zero;
        own = as_function;
    }
    return own.size() == signature.size() && is_subtype(own.back(), signature.back()) &&
           std::equal(signature.begin(), signature.end() - 1, own.begin(), is_subtype);
}

bool is_item_subtype(const SequenceType& type, const SequenceType& of) {
    if (!type.has_only(of.kinds)) return false;
    if (of.details == nullptr || type.kinds == 0) return true;
    if (of.has_signature()) return is_function_subtype(type, of.details->parts);
    const TypeDetails& own = type.details != nullptr ? *type.details : no_details;
    const TypeDetails& wanted = *of.details;
    if ((wanted.uri && own.uri != wanted.uri) || (wanted.local && own.local != wanted.local)) return false;
    if (!is_subset(own.annotations, wanted.annotations) || (wanted.excludes_nilled && !own.excludes_nilled))
        return false;
    for (std::size_t index = 0; index < wanted.parts.size(); ++index) {
        const bool is_key = of.kinds == only(Kind::map) && index == 0;
        const SequenceType widest = is_key ? SequenceType{kinds::atomics, occurs::one} : SequenceType{};
        if (!is_subtype(own.parts.empty() ? widest : own.parts[index], wanted.parts[index])) return false;
    }
    return true;
}

std::string kinds_to_string(Kinds set) {
    switch (set) {
    case 0: return "xs:error";
    case kinds::nodes: return "node()";
    case kinds::functions: return "function(*)";
    case kinds::numbers: return "xs:numeric";
    case kinds::atomics: return "xs:anyAtomicType";
    default: break;
    }
    const auto first = static_cast<Kind>(std::countr_zero(set));
    if (is_subset(set, with_subtypes(first))) return std::string(name_of(first));
    for (const Kinds wider : {kinds::nodes, kinds::functions, kinds::numbers, kinds::atomics}) {
        if (is_subset(set, wider)) return kinds_to_string(wider);
    }
    return "item()";
}

std::string item_type_to_string(const SequenceType& type) {
    std::string text = kinds_to_string(type.kinds);
    if (type.details == nullptr) return text;
    const TypeDetails& details = *type.details;
    text.erase(text.find('(') + 1);
    if (details.uri != "" && (details.uri || details.local))
        text += details.uri ? "Q{" + std::string(*details.uri) + "}" : "*:";
    if (details.uri || details.local) text += details.local.value_or("*");
    const TypeParts inside = details.parts.first(details.parts.size() - (type.has_signature() ? 1 : 0));
    for (const SequenceType& part : inside) text += (&part == inside.data() ? "" : ", ") + to_string(part);
    return text + (type.has_signature() ? ") as " + to_string(details.parts.back()) : ")");
}

}  // namespace

bool item_matches(Value item, const SequenceType& type) {
    if (!is_in(item.kind(), type.kinds)) return false;
    if (type.details == nullptr) return true;
    if (item.is_node()) return node_matches(item.node(), *type.details);
    const TypeParts parts = type.details->parts;
    return type.has_signature() ? function_matches(item, parts) : members_match(item, parts.front(), parts.back());
}

bool matches(Value sequence, const SequenceType& type) {
    const std::size_t count = sequence.count();
    if ((occurs::of_count(count) & type.occurs) == 0) return false;
    if (count == 1 || sequence.type() == Type::range) return item_matches(item_at(sequence, 0), type);
    if (type.details == nullptr && is_subset(sequence.has_only_nodes() ? kinds::nodes : kinds::items, type.kinds))
        return true;
    if (type.details == nullptr && sequence.has_only_nodes()) {
        return std::ranges::all_of(sequence.nodes(),
                                   [&](Node node) { return is_in(static_cast<Kind>(node.kind()), type.kinds); });
    }
    if (type.details == nullptr && sequence.type() == Type::items)
        return std::ranges::all_of(sequence.items(), [&](Value item) { return is_in(item.kind(), type.kinds); });
    return std::ranges::all_of(Items(sequence), [&](Value item) { return item_matches(item, type); });
}

// A type without kinds has no items, so it can only be empty.
bool is_subtype(const SequenceType& type, const SequenceType& of) {
    const auto lengths = [](const SequenceType& each) {
        return each.kinds == 0 ? each.occurs & occurs::zero : each.occurs;
    };
    return (lengths(type) & ~lengths(of)) == 0 && is_item_subtype(type, of);
}

Kinds atomized(Kinds given) {
    constexpr Kinds with_strings = from_to(Kind::comment, Kind::namespace_node);
    if (is_in(Kind::array, given)) return kinds::atomics;
    return (given & kinds::atomics) | ((given & with_strings) != 0 ? only(Kind::string) : 0) |
           ((given & kinds::nodes & ~with_strings) != 0 ? only(Kind::untyped_atomic) : 0);
}

SequenceType atomized(const SequenceType& type) {
    return {atomized(type.kinds), type.may_be(only(Kind::array)) ? occurs::any : type.occurs};
}

SequenceType type_of(Value sequence) {
    SequenceType type{0, occurs::of_count(sequence.count())};
    for (const Value item : Items(sequence.type() == Type::range ? item_at(sequence, 0) : sequence))
        type.kinds |= only(item.kind());
    return type;
}

SequenceType copy(const SequenceType& type, tree::Arena& arena) {
    if (type.details == nullptr) return type;
    TypeDetails& details = *arena.make<TypeDetails>(*type.details);
    if (details.uri) details.uri = arena.copy(*details.uri);
    if (details.local) details.local = arena.copy(*details.local);
    const std::span<SequenceType> parts = arena.copy_array(details.parts);
    for (SequenceType& part : parts) part = copy(part, arena);
    details.parts = parts;
    return {type.kinds, type.occurs, &details};
}

std::string to_string(const SequenceType& type) {
    if (type.occurs == occurs::zero) return "empty-sequence()";
    std::string item = item_type_to_string(type);
    if (type.occurs == occurs::one) return item;
    return (type.has_signature() ? "(" + item + ")" : item) +
           (type.may_be_many() ? (type.may_be_empty() ? "*" : "+") : "?");
}

}  // namespace lathe::xpath
