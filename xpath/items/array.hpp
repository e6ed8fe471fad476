// Arrays, as persistent balanced trees whose leaves hold a few members each. Reading a member, replacing one, taking a
// part and joining two arrays all take logarithmic time.
#pragma once

#include <span>

#include "tree/memory/arena.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

// A view of a value of Kind::array. Indexes count from 0. Changes allocate in the arena that they are given.
class Array {
public:
    Array() : value_(Value::of_cell(nullptr, Kind::array, 0)) {}
    explicit Array(Value array) : value_(array) {}
    static Array of(std::span<const Value> members, tree::Arena& arena);

    Value value() const { return value_; }
    std::size_t size() const { return value_.size(); }
    Value operator[](std::size_t index) const;
    tree::Buffer<Value> members() const;
    // The index of a position, which is an xs:integer that counts from 1. Throws FOAY0001 unless it is a member's, or
    // at most `beyond` past the last.
    std::size_t index_of(Value position, std::size_t beyond = 0) const;

    Array put(std::size_t index, Value member, tree::Arena& arena) const;
    Array slice(std::size_t begin, std::size_t end, tree::Arena& arena) const;
    Array join(Array other, tree::Arena& arena) const;

private:
    explicit Array(const Cell* top);

    Value value_;
};

}  // namespace lathe::xpath
