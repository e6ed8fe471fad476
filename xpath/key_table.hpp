// Distinct sequences of atomic values, numbered as they come: the table behind grouping and typed keys. Values are
// compared as deep-equal() compares them.
//
// Equality is not transitive across the numeric types, so no one hash serves them all. The table hashes numbers
// exactly until it meets an xs:double or xs:float, and then starts again with that precision.
#pragma once

#include <cstdint>

#include "tree/memory/arena.hpp"
#include "tree/memory/buffer.hpp"
#include "tree/memory/function_ref.hpp"
#include "xpath/items/comparison.hpp"

namespace lathe::xpath {

// A copy of atomic values that refers to nothing outside `arena`.
Value copy_atomics(Value atomics, tree::Arena& arena);

class KeyTable {
public:
    explicit KeyTable(Comparer comparer) : comparer_(comparer) {}

    // The number of a key that is the same as this, which is copied and added if there is none. With `strictly`,
    // numbers of different precision are not the same.
    std::uint32_t add(Value key, bool strictly = false);
    void for_each_same(Value key, tree::FunctionRef<void(std::uint32_t)> visit);
    std::size_t size() const { return keys_.size(); }
    Value operator[](std::size_t number) const { return keys_[number]; }

    static bool same(Value left, Value right, const Comparer& comparer);

private:
    enum class Precision : std::uint8_t { exact, double_, float_ };
    struct Slot {
        std::uint32_t hash;
        std::uint32_t number;  // Plus one; 0 if empty.
    };

    static Precision precision_of(Value atomic);
    // May lower the precision.
    std::uint32_t prepare(Value key);
    std::uint32_t hash(Value key) const;
    void rebuild(std::size_t slot_count, bool rehash);

    Comparer comparer_;
    Precision precision_ = Precision::exact;
    tree::Buffer<Slot> slots_;
    tree::Buffer<Value> keys_;
    tree::Arena contents_;
};

}  // namespace lathe::xpath
