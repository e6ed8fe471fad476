#include "tree/name_table.hpp"

#include <algorithm>
#include <cstring>

#include "lathe/error.hpp"
#include "tree/text/hash.hpp"

namespace lathe::tree {
namespace {

constexpr InternedName empty_name{};
constexpr NameId most_names = NameId{1} << 28;

// As ==, without the library call for the short texts that names are.
bool is_same(std::string_view left, std::string_view right) {
    const std::size_t size = left.size();
    if (size != right.size()) return false;
    const auto ends_agree = [&](auto word) {
        return std::memcmp(left.data(), right.data(), sizeof word) == 0 &&
               std::memcmp(left.data() + size - sizeof word, right.data() + size - sizeof word, sizeof word) == 0;
    };
    if (size < 4 || size > 32) return left == right;
    return size <= 8    ? ends_agree(std::uint32_t{})
           : size <= 16 ? ends_agree(std::uint64_t{})
                        : ends_agree(std::array<char, 16>{});
}

// The first name with an expanded name is filed under this hash; others add their prefix to it.
std::uint32_t expanded_hash(std::string_view local, std::string_view uri) {
    return static_cast<std::uint32_t>(hash_text(local, hash_text(uri)));
}

// The first name in a namespace is also filed under this one, so that the others share its copy of the URI.
std::uint32_t namespace_hash(std::string_view uri) { return static_cast<std::uint32_t>(hash_text(uri, 1)); }

}  // namespace

NameTable::NameTable(const NameTable* base)
    : base_(base),
      base_names_(base != nullptr ? base->names_.data() : nullptr),
      first_(base != nullptr ? base->size() : 0),
      arena_({first_storage_.data(), sizeof first_storage_}) {
    if (base == nullptr) names_.push_back(&empty_name);
}

template <class Accept>
const InternedName* NameTable::probe(std::uint32_t hash, const Accept& accept) const {
    for (const NameTable* table : {base_, this}) {
        if (table == nullptr || table->slots_.empty()) continue;
        const std::size_t mask = table->slots_.size() - 1;
        for (std::size_t at = hash & mask; table->slots_[at].id != no_name; at = (at + 1) & mask) {
            const Slot slot = table->slots_[at];
            if (slot.hash == hash && accept((*this)[slot.id])) return &(*this)[slot.id];
        }
    }
    return nullptr;
}

NameId NameTable::find_expanded(std::string_view local, std::string_view uri) const {
    const InternedName* found = probe(expanded_hash(local, uri), [&](const InternedName& name) {
        return is_same(name.local, local) && name.uri == uri;
    });
    return found != nullptr ? found->expanded : no_name;
}

const InternedName* NameTable::find_in_namespace(std::string_view uri) const {
    return probe(namespace_hash(uri), [&](const InternedName& name) { return name.uri == uri; });
}

const InternedName& NameTable::intern(std::string_view prefix, std::string_view local, std::string_view uri) {
    std::uint32_t hash = expanded_hash(local, uri);
    const InternedName* first =
        probe(hash, [&](const InternedName& name) { return is_same(name.local, local) && name.uri == uri; });
    if (first != nullptr) {
        if (first->prefix == prefix) return *first;
        hash = static_cast<std::uint32_t>(hash_text(prefix, std::uint64_t{hash} + 1));
        const InternedName* same = probe(
            hash, [&](const InternedName& name) { return name.expanded == first->expanded && name.prefix == prefix; });
        if (same != nullptr) return *same;
    }
    if (size() == most_names) throw Error(ErrorCode::limit_exceeded, "more than 268,435,456 different names");

    const std::size_t local_at = prefix.empty() ? 0 : prefix.size() + 1;
    char* text = arena_.allocate_array<char>(local_at + local.size());
    copy_bytes(text, prefix.data(), prefix.size());
    if (local_at != 0) text[prefix.size()] = ':';
    copy_bytes(text + local_at, local.data(), local.size());

    auto* name = arena_.make<InternedName>();
    name->qualified = {text, local_at + local.size()};
    name->prefix = name->qualified.substr(0, prefix.size());
    name->local = name->qualified.substr(local_at);
    const InternedName* neighbour = uri.empty() || first != nullptr ? first : find_in_namespace(uri);
    const bool is_new_namespace = neighbour == nullptr && !uri.empty();
    if (neighbour != nullptr) name->uri = neighbour->uri;
    if (is_new_namespace) name->uri = arena_.copy(uri);
    name->hint = size();
    name->expanded = first != nullptr ? first->expanded : name->id();
    names_.spare(1);
    reserve_slots();
    add_slot(slots_, {hash, name->id()});
    if (is_new_namespace) add_slot(slots_, {namespace_hash(uri), name->id()});
    used_slots_ += is_new_namespace ? 2 : 1;
    names_.push_back(name);
    return *name;
}

void NameTable::add_slot(Buffer<Slot>& slots, Slot slot) {
    std::size_t at = slot.hash & (slots.size() - 1);
    while (slots[at].id != no_name) at = (at + 1) & (slots.size() - 1);
    slots[at] = slot;
}

void NameTable::reserve_slots() {
    if (used_slots_ * 2 < slots_.size()) return;
    const std::size_t count = std::max<std::size_t>(32, slots_.size() * 4);
    Buffer<Slot> larger;
    std::fill_n(larger.spare(count), count, Slot{0, no_name});
    larger.commit(count);
    for (const Slot slot : slots_) {
        if (slot.id != no_name) add_slot(larger, slot);
    }
    slots_ = std::move(larger);
}

}  // namespace lathe::tree
