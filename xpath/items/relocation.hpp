// Copies what values refer to out of memory that is about to be used again. This is how a result outlives the scratch
// mark that it was made under, and how a loop frees its garbage.
#pragma once

#include <span>

#include "tree/memory/arena.hpp"
#include "tree/memory/function_ref.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

struct Relocation {
    // What was allocated in `from` since `mark` is copied. A null mark stands for the beginning.
    const tree::Arena& from;
    tree::Arena::Mark mark;
    // Also copy the strings and sequences that lie elsewhere, unless an older cell holds them.
    bool takes_all_views = false;
    // Optional. Is given the nodes that are reached other than through an older cell.
    const tree::FunctionRef<void(Nodes)>* on_nodes = nullptr;
    // But not those in `from` before the mark, for a copy that need not outlive them.
    bool leaves_older_views = false;
};

// Points `values` to their copies. What they share stays shared. It takes time in proportion to what is copied, and
// does not recurse.
void relocate(std::span<Value> values, const Relocation& relocation, tree::Arena& to);

inline bool lies_in(std::span<const char> range, const void* address) {
    return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(range.data()) < range.size();
}

// The size of the string or sequence that it points to, without what the members point to.
inline std::size_t bytes_viewed(Value value) {
    if (value.has_text() || value.type() == Type::packed) return value.size();
    if (value.has_only_nodes()) return value.size() * sizeof(Node);
    return value.type() == Type::items ? value.size() * sizeof(Value) : 0;
}

// Whether it refers to no memory that could be rewound.
inline bool is_self_contained(Value value) {
    const Type type = value.type();
    return type <= Type::number || type == Type::integer || type == Type::decimal || type == Type::range ||
           value.is_empty();
}

}  // namespace lathe::xpath
