// The keys of the JSON objects that are open, for finding one that an object has twice.
#pragma once

#include <cstddef>
#include <string_view>
#include <utility>

#include "tree/memory/arena.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"

namespace lathe::xpath {

class OpenKeys {
public:
    void open_object() { marks_.push_back(texts_.mark()); }
    // False if the innermost object has it already. The key is copied.
    bool add(std::string_view text) {
        const Key key{texts_.copy(text), marks_.size()};
        if (!known_.insert(key).second) return false;
        keys_.push_back(key);
        return true;
    }
    void close_object() {
        for (; !keys_.empty() && keys_.back().depth == marks_.size(); keys_.pop_back()) known_.erase(keys_.back());
        texts_.rewind(marks_.back());
        marks_.pop_back();
    }

private:
    struct Key {
        std::string_view text;
        std::size_t depth;
        bool operator==(const Key&) const = default;
    };
    struct Hash {
        std::size_t operator()(const Key& key) const { return tree::hash_text(key.text, key.depth); }
    };

    tree::Arena texts_;
    tree::Buffer<tree::Arena::Mark> marks_;
    tree::Buffer<Key> keys_;
    tree::FlatSet<Key, Hash> known_;
};

}  // namespace lathe::xpath
