// The names of one document as they are written. A name is checked, split, looked up in the DTD and interned when it
// is first met; after that, finding its end and comparing two words yields all of it.
//
// What a prefixed name means depends on its prefix's binding, so it remembers the binding it was resolved under.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "tree/document.hpp"
#include "tree/memory/arena.hpp"
#include "tree/parse/block.hpp"
#include "tree/text/hash.hpp"

namespace lathe::tree {

enum class NameRole : std::uint8_t { element, attribute, prefix };

// The attributes that mean something to the parser.
enum class AttributeUse : std::uint8_t { plain, prefixed, declaration, xml_id, xml_space };

struct DeclaredAttributes;

struct WrittenName {
    // Values of `binding` that are no index of the document's bindings.
    static constexpr std::uint32_t unbound = no_index;
    static constexpr std::uint32_t bound_to_xml = no_index - 1;
    static constexpr std::uint32_t unresolved = no_index - 2;

    // A name shorter than a block, padded with zeros. Of a longer one, its hash and a word that no text has.
    struct Key {
        std::uint64_t low;
        std::uint64_t high;
        bool operator==(const Key&) const = default;
    };

    bool is_resolved() const { return binding == prefix->binding; }

    Key key{};
    std::string_view text{};
    WrittenName* prefix = nullptr;  // For a namespace declaration, the prefix that it declares.
    // Of a prefix, its present binding. Of a name, the one that `tag`, `id` and `strips` hold for.
    std::uint32_t binding = unresolved;
    Tag tag = 0;
    NameId id = no_name;
    NodeIndex last_element = 0;  // The element that this attribute was last seen on.
    NameRole role = NameRole::element;
    AttributeUse use = AttributeUse::plain;
    bool strips = false;
    bool is_declared = false;                // Marks an attribute while an element's declarations are gathered.
    DeclaredAttributes* declared = nullptr;  // Null if the DTD changes nothing about this element.
};

class NameCache {
public:
    NameCache();

    // What stands where a name should: up to white space, '/', '=', '>' or the end.
    static std::string_view extent(const char* at) {
        for (std::size_t length = 0;; length += block_size) {
            const auto block = load<Block>(at + length);
            const std::uint32_t ends = bits((block <= ' ') | (block == '/') | (block - '=' <= 1));
            if (ends != 0) [[likely]]
                return {at, length + first_bit(ends)};
        }
    }

    // A whole block must be readable at `text`, which must be shorter than one.
    static WrittenName::Key short_key(std::string_view text) {
        const unsigned char* mask = leading_ones.data() + block_size - text.size();
        return {load<std::uint64_t>(text.data()) & load<std::uint64_t>(mask),
                load<std::uint64_t>(text.data() + 8) & load<std::uint64_t>(mask + 8)};
    }

    // Null if the name was not added. Here and in add(), a block must be readable at any byte of `text`.
    WrittenName* find(std::string_view text, NameRole role) const {
        if (text.size() >= block_size) [[unlikely]]
            return find_long(text, role);
        const WrittenName::Key key = short_key(text);
        for (std::size_t at = hash(key, role);; ++at) {
            WrittenName* name = slots_[at & mask_];
            if (name == nullptr || (name->key == key && name->role == role)) [[likely]]
                return name;
        }
    }
    // `text` must outlive the cache.
    WrittenName& add(std::string_view text, NameRole role);
    // Some are null.
    std::span<WrittenName* const> all() const { return {slots_, mask_ + 1}; }
    Arena& arena() { return arena_; }

private:
    static constexpr std::array<unsigned char, 2 * block_size> leading_ones{
        0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF};

    static std::size_t hash(WrittenName::Key key, NameRole role) {
        return mix(key.low, key.high + static_cast<std::uint64_t>(role));
    }
    WrittenName* find_long(std::string_view text, NameRole role) const;
    void insert(WrittenName* name, std::size_t at);
    void grow();

    // A small document allocates nothing here.
    alignas(8) std::array<char, 32 * sizeof(WrittenName)> first_names_;
    std::array<WrittenName*, 64> first_slots_;
    Arena arena_;
    WrittenName** slots_;
    std::size_t mask_ = first_slots_.size() - 1;
    std::size_t count_ = 0;
};

}  // namespace lathe::tree
