// Reading any value as a sequence of items. Nothing here allocates: items and parts are views of the whole.
#pragma once

#include <cstddef>
#include <iterator>
#include <string>

#include "xpath/items/value.hpp"

namespace lathe::xpath {

// `begin` counts from 0, and the part lies within the sequence.
inline Value slice(Value sequence, std::size_t begin, std::size_t count) {
    switch (sequence.type()) {
    case Type::nodes: return Value::of_nodes(sequence.nodes().subspan(begin, count));
    case Type::node_list: return Value::of_node_list(sequence.nodes().subspan(begin, count));
    case Type::items: return Value::of_items(sequence.items().subspan(begin, count)).as_grown(sequence.is_grown());
    case Type::range:
        return count == 0 ? Value::empty()
                          : Value::of_range(sequence.integer() + static_cast<std::int64_t>(begin), count);
    default: return count == 0 ? Value::empty() : sequence;
    }
}

inline Value item_at(Value sequence, std::size_t index) { return slice(sequence, index, 1); }

// for (const Value item : Items(sequence))
class Items {
public:
    class Iterator {
    public:
        using value_type = Value;
        using difference_type = std::ptrdiff_t;

        Iterator() = default;
        Iterator(Value sequence, std::size_t index) : sequence_(sequence), index_(index) {}
        Value operator*() const { return item_at(sequence_, index_); }
        Iterator& operator++() {
            ++index_;
            return *this;
        }
        Iterator operator++(int) { return {sequence_, index_++}; }
        bool operator==(const Iterator& other) const { return index_ == other.index_; }

    private:
        Value sequence_;
        std::size_t index_ = 0;
    };

    explicit Items(Value sequence) : sequence_(sequence) {}
    Iterator begin() const { return {sequence_, 0}; }
    Iterator end() const { return {sequence_, sequence_.count()}; }

private:
    Value sequence_;
};

// XPath 3.1 §2.4.3. Throws FORG0006.
bool effective_boolean_value(Value sequence);

// For messages: "the xs:integer 3", "a sequence of 2 items".
std::string describe(Value sequence);

}  // namespace lathe::xpath
