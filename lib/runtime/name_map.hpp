// Small values by expanded name. Name ids are dense, so this is an array.
#pragma once

#include <vector>

#include "tree/name_table.hpp"

namespace lathe::engine {

template <class T>
class NameMap {
public:
    struct Entry {
        tree::NameId name;
        T value;
    };

    const T* find(tree::NameId name) const {
        return name < positions_.size() && positions_[name] != 0 ? &entries_[positions_[name] - 1].value : nullptr;
    }
    // The value, or T's zero.
    T get(tree::NameId name) const {
        const T* found = find(name);
        return found != nullptr ? *found : T{};
    }
    T& operator[](tree::NameId name) {
        if (name >= positions_.size()) positions_.resize(std::size_t{name} + 1);
        if (positions_[name] == 0) {
            entries_.push_back({name, T{}});
            positions_[name] = static_cast<std::uint32_t>(entries_.size());
        }
        return entries_[positions_[name] - 1].value;
    }
    // In the order of first insertion.
    const std::vector<Entry>& entries() const { return entries_; }

private:
    std::vector<std::uint32_t> positions_;
    std::vector<Entry> entries_;
};

}  // namespace lathe::engine
