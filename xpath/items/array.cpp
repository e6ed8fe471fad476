// A leaf is a cell of values, and a branch one of two links whose heights differ by one at most. The word of either
// holds its number of members and its height.
#include "xpath/items/array.hpp"

#include <array>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/cell.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/items/sequence.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t leaf_size = 16;
constexpr int height_bits = 8;

std::size_t size_of(const Cell* cell) { return cell != nullptr ? cell->word >> height_bits : 0; }
std::uint64_t height_of(const Cell* cell) { return cell->word & ((1U << height_bits) - 1); }
bool is_leaf(const Cell* cell) { return cell->link_count == 0; }

class Builder {
public:
    explicit Builder(tree::Arena& arena) : arena_(arena) {}

    const Cell* build(std::span<const Value> members) {
        if (members.size() <= leaf_size) return leaf(members, {});
        const std::size_t leaves = (members.size() + leaf_size - 1) / leaf_size;
        const std::size_t half = leaves / 2 * leaf_size;
        return branch(build(members.first(half)), build(members.subspan(half)));
    }

    // A short leaf goes down to the leaf beside it, so that adding members one by one fills the leaves.
    const Cell* join(const Cell* left, const Cell* right) {
        if (left == nullptr || right == nullptr) return left != nullptr ? left : right;
        if (is_leaf(left) && is_leaf(right)) {
            return size_of(left) + size_of(right) <= leaf_size ? leaf(left->values(), right->values())
                                                               : branch(left, right);
        }
        if (is_leaf(right) || height_of(left) > height_of(right) + 1)
            return balanced(left->links()[0], join(left->links()[1], right));
        if (is_leaf(left) || height_of(right) > height_of(left) + 1)
            return balanced(join(left, right->links()[0]), right->links()[1]);
        return branch(left, right);
    }

    const Cell* slice(const Cell* cell, std::size_t begin, std::size_t end) {
        if (begin >= end) return nullptr;
        if (end - begin == size_of(cell)) return cell;
        if (is_leaf(cell)) return leaf(cell->values().subspan(begin, end - begin), {});
        const std::size_t middle = size_of(cell->links()[0]);
        return join(slice(cell->links()[0], begin, std::min(end, middle)),
                    slice(cell->links()[1], std::max(begin, middle) - middle, std::max(end, middle) - middle));
    }

    const Cell* put(const Cell* cell, std::size_t index, Value member) {
        Cell* const copy = cell->clone(arena_);
        if (is_leaf(cell)) {
            copy->values()[index] = member;
        } else {
            const std::size_t middle = size_of(cell->links()[0]);
            const Cell*& side = copy->links()[index < middle ? 0 : 1];
            side = put(side, index < middle ? index : index - middle, member);
        }
        return copy;
    }

private:
    const Cell* leaf(std::span<const Value> first, std::span<const Value> second) {
        const std::size_t size = first.size() + second.size();
        Cell* const cell = Cell::make(size << height_bits, 0, size, arena_);
        std::ranges::copy(second, std::ranges::copy(first, cell->values().begin()).out);
        return cell;
    }

    const Cell* branch(const Cell* left, const Cell* right) {
        const std::uint64_t height = std::max(height_of(left), height_of(right)) + 1;
        return Cell::make((size_of(left) + size_of(right)) << height_bits | height, std::array{left, right}, {},
                          arena_);
    }

    // The heights differ by two at most.
    const Cell* balanced(const Cell* left, const Cell* right) {
        const bool left_is_higher = height_of(left) > height_of(right);
        const Cell* const high = left_is_higher ? left : right;
        const Cell* const low = left_is_higher ? right : left;
        if (height_of(high) <= height_of(low) + 1) return branch(left, right);
        const std::size_t outward = left_is_higher ? 0 : 1;
        const auto pair = [&](const Cell* outer, const Cell* inner) {
            return left_is_higher ? branch(outer, inner) : branch(inner, outer);
        };
        const Cell* const outer = high->links()[outward];
        const Cell* const inner = high->links()[1 - outward];
        if (height_of(outer) >= height_of(inner)) return pair(outer, pair(inner, low));
        return pair(pair(outer, inner->links()[outward]), pair(inner->links()[1 - outward], low));
    }

    tree::Arena& arena_;
};

void collect(const Cell* cell, tree::Buffer<Value>& members) {
    members.append(cell->values());
    for (const Cell* link : cell->links()) collect(link, members);
}

}  // namespace

Array::Array(const Cell* top) : value_(Value::of_cell(top, Kind::array, size_of(top))) {}

Array Array::of(std::span<const Value> members, tree::Arena& arena) {
    return members.empty() ? Array() : Array(Builder(arena).build(members));
}

Value Array::operator[](std::size_t index) const {
    const Cell* cell = value_.cell();
    while (!is_leaf(cell)) {
        const std::size_t middle = size_of(cell->links()[0]);
        cell = cell->links()[index < middle ? 0 : 1];
        if (index >= middle) index -= middle;
    }
    return cell->values()[index];
}

tree::Buffer<Value> Array::members() const {
    tree::Buffer<Value> all;
    all.spare(size());
    if (size() != 0) collect(value_.cell(), all);
    return all;
}

std::size_t Array::index_of(Value position, std::size_t beyond) const {
    const std::int64_t number = exact::saturated(position);
    if (number >= 1 && static_cast<std::size_t>(number) <= size() + beyond) return static_cast<std::size_t>(number) - 1;
    tree::raise_error("FOAY0001",
                      describe(position) + " is out of bounds for an array of size " + std::to_string(size()));
}

Array Array::put(std::size_t index, Value member, tree::Arena& arena) const {
    return Array(Builder(arena).put(value_.cell(), index, member));
}

Array Array::slice(std::size_t begin, std::size_t end, tree::Arena& arena) const {
    return Array(Builder(arena).slice(value_.cell(), begin, end));
}

// Sharing lets an array double in a few steps, so its size is bounded here.
Array Array::join(Array other, tree::Arena& arena) const {
    if (size() + other.size() > Value::most_items)
        tree::raise_error("XPDY0130", "an array would have over 2^48 members");
    return Array(Builder(arena).join(value_.cell(), other.value_.cell()));
}

}  // namespace lathe::xpath
