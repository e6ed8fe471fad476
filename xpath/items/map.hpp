// Maps, as persistent hash tries. A change copies one path, and entries remember the order in which they were added.
#pragma once

#include <span>

#include "tree/memory/arena.hpp"
#include "tree/memory/function_ref.hpp"
#include "xpath/items/sequence_type.hpp"

namespace lathe::xpath {

struct MapEntry {
    Value key;  // One atomic value.
    Value value;
};

// Types without details that all of a map's entries have, though not always the least such.
struct EntryTypes {
    Kinds keys = 0;
    SequenceType values{0, 0};
};

// A view of a value of Kind::map. Changes allocate in the arena that they are given.
class Map {
public:
    // Gives the entry to keep where two have the same key, or throws.
    using Choose = tree::FunctionRef<MapEntry(const MapEntry& earlier, const MapEntry& later)>;

    Map() : value_(Value::of_cell(nullptr, Kind::map, 0)) {}
    explicit Map(Value map) : value_(map) {}
    // Leaves no garbage.
    static Map of(std::span<const MapEntry> entries, Choose choose, tree::Arena& arena);
    // The keys are distinct.
    static Map of(std::span<const MapEntry> entries, tree::Arena& arena);

    Value value() const { return value_; }
    std::size_t size() const { return value_.size(); }
    // Unset if there is no such key.
    Value find(Value key) const;
    Value find(std::string_view key) const { return find(Value::of_string(key)); }
    // Oldest first.
    tree::Buffer<MapEntry> entries() const;
    void append_entries(tree::Buffer<MapEntry>& all) const;
    EntryTypes entry_types() const;
    // Tries them in any order.
    bool all_of(tree::FunctionRef<bool(const MapEntry&)> test) const;

    // A key that is there keeps its place.
    Map put(Value key, Value value, tree::Arena& arena) const;
    Map remove(Value key, tree::Arena& arena) const;

private:
    Value value_;
};

}  // namespace lathe::xpath
