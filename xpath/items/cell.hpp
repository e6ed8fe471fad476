// The one kind of object that maps, arrays and functions are made of: a word, links to other cells, and values.
//
// Cells lie in arenas and never change once they can be reached, so versions of a map or array share most of theirs,
// and an older cell never points to a newer one. relocation.hpp rests on both.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>

#include "tree/memory/arena.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

struct Cell {
    std::uint64_t word;
    std::uint32_t link_count;
    std::uint32_t value_count;
    mutable const Cell* copy = nullptr;  // Only during a relocation.

    // The links and values are for the caller to set.
    static Cell* make(std::uint64_t word, std::size_t links, std::size_t values, tree::Arena& arena) {
        const Cell header{word, static_cast<std::uint32_t>(links), static_cast<std::uint32_t>(values)};
        return new (arena.allocate(header.bytes())) Cell(header);
    }
    static Cell* make(std::uint64_t word, std::span<const Cell* const> links, std::span<const Value> values,
                      tree::Arena& arena) {
        Cell* const cell = make(word, links.size(), values.size(), arena);
        std::ranges::copy(links, cell->links().begin());
        std::ranges::copy(values, cell->values().begin());
        return cell;
    }
    Cell* clone(tree::Arena& arena) const { return make(word, links(), values(), arena); }

    std::size_t bytes() const { return sizeof(Cell) + link_count * sizeof(void*) + value_count * sizeof(Value); }
    std::span<const Cell*> links() { return {reinterpret_cast<const Cell**>(this + 1), link_count}; }
    std::span<Value> values() { return {reinterpret_cast<Value*>(links().data() + link_count), value_count}; }
    std::span<const Cell* const> links() const { return const_cast<Cell*>(this)->links(); }
    std::span<const Value> values() const { return const_cast<Cell*>(this)->values(); }
};

// Asks for the first lines of a cell together, so that its links do not wait for its header.
inline void prefetch(const Cell* cell) {
    constexpr std::size_t line = 64;
    for (std::size_t at = 0; at < 3 * line; at += line) __builtin_prefetch(reinterpret_cast<const char*>(cell) + at);
}

}  // namespace lathe::xpath
