// Nodes by string value: the table behind xsl:key, automatic joins and comparisons of large node-sets.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "xpath/context/expr.hpp"

namespace lathe::xpath {

class ValueIndex {
public:
    // Nodes must be added in document order. A node may come under several keys, and twice under one.
    void add(std::string_view key, Node node);
    // Ends the adding. The lists that find() gives are put in `arena`, which outlives the index.
    void finish(tree::Arena& arena);
    Nodes find(std::string_view key) const;
    // The nodes under the string-value of any of `keys`.
    Nodes find_any(Nodes keys, Environment& env) const;

private:
    // A look-up in a large index is a chain of cache misses, so it has only two links: the slot, and a record that
    // holds the key and its nodes side by side. The slot also tells where the first node and its markup lie, so that
    // they are fetched along with the record and not after it.
    struct Slot {
        std::uint32_t hash;
        std::uint32_t target;  // 0 if empty. While adding, a group's number plus one; then a record's, in words.
        tree::NodeIndex node;
        std::uint32_t markup;
    };
    struct Record {
        std::uint32_t key_size;
        std::uint32_t count;
    };
    struct Group {
        std::size_t key_begin;
        Record record;
        std::size_t position;  // While adding, of its latest entry. Then, of its record.
    };
    struct Entry {
        Node node;
        std::uint32_t group;
    };
    // A node whose text will probably be looked up soon. It is only a guess, and its document may be gone.
    struct Expected {
        tree::NodeIndex node = tree::no_index;
        std::uint32_t hash = 0;
    };

    template <class KeyOf>
    std::size_t slot_of(std::string_view key, std::uint32_t hash, const KeyOf& key_of) const;
    void grow();
    void prefetch_node(const Slot& slot) const;
    Expected expect_after(Node key, tree::NodeIndex after) const;
    void look_ahead(Node key) const;

    tree::Buffer<Slot> slots_;
    const char* records_ = nullptr;
    const tree::Document* prefetched_ = nullptr;  // Of the first node, if the index is too large for the cache.
    const char* markup_ = nullptr;
    mutable Expected next_, after_next_;
    // Only while adding.
    tree::TextBuffer keys_;
    tree::Buffer<Group> groups_;
    tree::Buffer<Entry> entries_;
    std::size_t latest_node_begin_ = 0;  // Its first entry.
};

}  // namespace lathe::xpath
