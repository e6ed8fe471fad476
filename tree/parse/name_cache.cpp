#include "tree/parse/name_cache.hpp"

#include <algorithm>

namespace lathe::tree {
namespace {

// A table this sparse rarely needs a second probe, whose branch the processor would not predict.
constexpr std::size_t slots_per_name = 4;

WrittenName::Key key_of(std::string_view text) {
    if (text.size() >= block_size) return {hash_text(text), ~std::uint64_t{0}};
    std::array<char, block_size> padded{};
    copy_bytes(padded.data(), text.data(), text.size());
    return load<WrittenName::Key>(padded.data());
}

}  // namespace

WrittenName* NameCache::find_unpadded(std::string_view text, NameRole role) const {
    const WrittenName::Key key = key_of(text);
    for (std::size_t at = hash(key, role);; ++at) {
        WrittenName* name = slots_[at & mask_];
        if (name == nullptr || (name->key == key && name->role == role && name->text == text)) return name;
    }
}

WrittenName& NameCache::add(std::string_view text, NameRole role) {
    if (++count_ * slots_per_name > mask_ + 1) grow();
    auto* name = arena_.make<WrittenName>(WrittenName{.key = key_of(text), .text = text, .role = role});
    insert(name);
    return *name;
}

void NameCache::insert(WrittenName* name) {
    std::size_t at = hash(name->key, name->role);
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
        if (name != nullptr) insert(name);
    }
}

}  // namespace lathe::tree
