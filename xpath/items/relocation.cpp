#include "xpath/items/relocation.hpp"

#include <algorithm>
#include <cstring>
#include <functional>

#include "tree/memory/flat_tables.hpp"
#include "xpath/items/cell.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t worth_sharing = 128;

class Relocator {
public:
    Relocator(const Relocation& relocation, tree::Arena& to) : relocation_(relocation), to_(to) {
        relocation.from.list_ranges_since(relocation.mark, ranges_);
        std::ranges::sort(ranges_, {}, [](std::span<const char> range) { return range.data(); });
    }
    Relocator(const Relocator&) = delete;
    Relocator& operator=(const Relocator&) = delete;
    ~Relocator() {
        for (const Cell* original : originals_) original->copy = nullptr;
    }

    void run(std::span<Value> values) {
        for (Value& value : values) move(value);
        while (!unfinished_.empty()) {
            Cell* const cell = unfinished_.back();
            unfinished_.pop_back();
            for (const Cell*& link : cell->links()) link = moved(link);
            for (Value& value : cell->values()) move(value);
        }
    }

private:
    bool is_doomed(const void* address) const {
        const auto* const byte = static_cast<const char*>(address);
        // A search without branches, as the addresses in a hash trie follow no pattern.
        const std::span<const char>* range = ranges_.begin();
        for (std::size_t count = ranges_.size(); count > 1; count -= count / 2)
            range += std::less<>()(byte, range[count / 2].data()) ? 0 : count / 2;
        return lies_in(*range, byte);
    }

    // Of a view that is not doomed. Copying a short one costs less than finding out.
    bool may_stay(Value value, std::size_t bytes) {
        if (!relocation_.leaves_older_views || bytes < worth_sharing) return false;
        if (all_ranges_.empty()) relocation_.from.list_ranges_since(nullptr, all_ranges_);
        return std::ranges::any_of(all_ranges_,
                                   [&](std::span<const char> range) { return lies_in(range, value.data()); });
    }

    const Cell* moved(const Cell* cell) {
        if (!is_doomed(cell)) return cell;
        if (cell->copy == nullptr) {
            Cell* const copy = cell->clone(to_);
            for (const Cell* link : copy->links()) prefetch(link);
            unfinished_.push_back(copy);
            originals_.push_back(cell);
            cell->copy = copy;
        }
        return cell->copy;
    }

    void move(Value& value) {
        if (relocation_.on_nodes != nullptr) {
            if (value.has_only_nodes()) (*relocation_.on_nodes)(value.nodes());
            if (value.type() == Type::fragment) (*relocation_.on_nodes)(std::array{value.fragment_root()});
        }
        if (value.type() == Type::cell) {
            value = value.moved_to(moved(value.cell()));
        } else if (const std::size_t bytes = bytes_viewed(value); bytes != 0) {
            if (value.is_grown() || is_doomed(value.data()) || (relocation_.takes_all_views && !may_stay(value, bytes)))
                move_view(value, bytes);
            value = value.as_grown(false);
        }
    }

    // Short views are not worth sharing. A sequence holds no sequence, so this goes one level deep at most.
    void move_view(Value& value, std::size_t bytes) {
        void** const known = bytes >= worth_sharing ? &views_[{value.data(), bytes}] : nullptr;
        if (known != nullptr && *known != nullptr) {
            value = value.moved_to(*known);
            return;
        }
        void* const copy = std::memcpy(to_.allocate(bytes), value.data(), bytes);
        if (known != nullptr) *known = copy;
        value = value.moved_to(copy);
        if (value.type() != Type::items) return;
        for (Value& item : std::span(static_cast<Value*>(copy), value.size())) move(item);
    }

    const Relocation& relocation_;
    tree::Arena& to_;
    tree::Buffer<std::span<const char>> ranges_;
    tree::Buffer<std::span<const char>> all_ranges_;
    tree::Buffer<Cell*> unfinished_;
    tree::Buffer<const Cell*> originals_;
    tree::FlatMap<std::pair<const void*, std::size_t>, void*> views_;
};

}  // namespace

void relocate(std::span<Value> values, const Relocation& relocation, tree::Arena& to) {
    if (!std::ranges::all_of(values, is_self_contained)) Relocator(relocation, to).run(values);
}

}  // namespace lathe::xpath
