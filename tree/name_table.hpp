// Interned names. A name's id stands for its prefix, local part and URI; its expanded id ignores the prefix, which
// makes a name test one integer comparison.
//
// A table may extend a frozen base, whose ids it keeps: a stylesheet owns the base and each document extends it.
// Ids above the base mean nothing in a sibling table.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/memory/arena.hpp"
#include "tree/memory/buffer.hpp"

namespace lathe::tree {

using NameId = std::uint32_t;
// The empty name, which text, comment and root nodes have.
inline constexpr NameId no_name = 0;

inline constexpr std::string_view xml_namespace = "http://www.w3.org/XML/1998/namespace";
inline constexpr std::string_view xmlns_namespace = "http://www.w3.org/2000/xmlns/";

// Its address is stable for the life of its table, and `hint` holds its id.
struct InternedName : Name {
    NameId expanded = no_name;  // The id of the first name interned with this local part and URI.
    NameId id() const { return hint; }
};

class NameTable {
public:
    // `base` must outlive this table, must not itself extend a table, and gains no names from now on.
    explicit NameTable(const NameTable* base = nullptr);

    const InternedName& intern(std::string_view prefix, std::string_view local, std::string_view uri);
    const InternedName& intern(const Name& name) {
        if (name.hint < size() && &(*this)[name.hint] == &name) return (*this)[name.hint];
        return intern(name.prefix, name.local, name.uri);
    }
    // The expanded id, or no_name if no such name was interned.
    NameId find_expanded(std::string_view local, std::string_view uri) const;

    const InternedName& operator[](NameId id) const { return id < first_ ? *base_names_[id] : *names_[id - first_]; }
    NameId size() const { return first_ + static_cast<NameId>(names_.size()); }
    const NameTable* base() const { return base_; }

private:
    struct Slot {
        std::uint32_t hash;
        NameId id;
    };

    template <class Accept>
    const InternedName* probe(std::uint32_t hash, const Accept& accept) const;
    const InternedName* find_in_namespace(std::string_view uri) const;
    void reserve_slots();
    static void add_slot(Buffer<Slot>& slots, Slot slot);

    const NameTable* base_;
    const InternedName* const* base_names_;
    NameId first_;
    Buffer<const InternedName*> names_;
    Buffer<Slot> slots_;
    std::size_t used_slots_ = 0;
    // A document that adds only a few names to its base allocates no block for them.
    alignas(8) std::array<char, 768> first_storage_;
    Arena arena_;
};

}  // namespace lathe::tree
