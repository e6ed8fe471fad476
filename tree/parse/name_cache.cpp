#include "tree/parse/name_cache.hpp"

#include <algorithm>

namespace lathe::tree {
namespace {

WrittenName::Key long_key(std::string_view text) { return {hash_text(text), ~std::uint64_t{0}}; }

}  // namespace

NameCache::NameCache() : arena_({first_names_.data(), sizeof first_names_}), slots_(first_slots_.data()) {
    // Plain stores: the string instruction that a fill compiles to takes long to start.
#pragma GCC unroll 64
    for (WrittenName*& slot : first_slots_) slot = nullptr;
}

WrittenName* NameCache::find_long(std::string_view text, NameRole role) const {
    for (std::size_t at = hash(long_key(text), role);; ++at) {
        WrittenName* name = slots_[at & mask_];
        if (name == nullptr || (name->role == role && name->text == text)) return name;
    }
}

WrittenName& NameCache::add(std::string_view text, NameRole role) {
    // A sparse table rarely needs a second probe, whose branch the processor would not predict.
    const std::size_t slots_per_name = slots_ == first_slots_.data() ? 2 : 4;
    if (++count_ * slots_per_name > mask_ + 1) grow();
    const WrittenName::Key key = text.size() < block_size ? short_key(text) : long_key(text);
    auto* name = new (arena_.allocate_array<WrittenName>(1)) WrittenName;
    name->key = key;
    name->text = text;
    name->role = role;
    insert(name, hash(key, role));
    return *name;
}

void NameCache::insert(WrittenName* name, std::size_t at) {
    while (slots_[at & mask_] != nullptr) ++at;
    slots_[at & mask_] = name;
}

void NameCache::grow() {
    const std::span<WrittenName*> old(slots_, mask_ + 1);
    const std::size_t size = old.size() * (old.size() < 4096 ? 8 : 2);
    slots_ = arena_.allocate_array<WrittenName*>(size);
    std::fill_n(slots_, size, nullptr);
    mask_ = size - 1;
    for (WrittenName* name : old) {
        if (name != nullptr) insert(name, hash(name->key, name->role));
    }
}

}  // namespace lathe::tree
