#include "xpath/key_table.hpp"

#include <algorithm>

#include "tree/text/hash.hpp"
#include "xpath/context/sequences.hpp"

namespace lathe::xpath {

Value copy_atomics(Value atomics, tree::Arena& arena) {
    if (atomics.has_text() || atomics.type() == Type::packed)
        return atomics.moved_to(arena.copy(atomics.text()).data());
    if (atomics.type() != Type::items) return atomics;
    const std::span<Value> items = arena.copy_array(atomics.items());
    for (Value& item : items) item = copy_atomics(item, arena);
    return Value::of_items(items);
}

bool KeyTable::same(Value left, Value right, const Comparer& comparer) {
    if (left.type() == Type::string && right.type() == Type::string && comparer.collation == nullptr)
        return left.text() == right.text();
    if (left.is(kinds::atomics) && right.is(kinds::atomics)) return comparer.same(left, right);
    if (left.count() != right.count()) return false;
    for (std::size_t at = 0; at < left.count(); ++at) {
        if (!comparer.same(item_at(left, at), item_at(right, at))) return false;
    }
    return true;
}

KeyTable::Precision KeyTable::precision_of(Value atomic) {
    if (atomic.type() != Type::number) return Precision::exact;
    return atomic.is(Kind::float_) ? Precision::float_ : Precision::double_;
}

std::uint32_t KeyTable::hash(Value key) const {
    if (key.type() == Type::string && comparer_.collation == nullptr)
        return static_cast<std::uint32_t>(tree::hash_text(key.text()));
    std::uint64_t all = 0;
    for (const Value item : Items(key)) {
        const bool exactly = precision_ == Precision::exact && item.is(kinds::exact);
        all = tree::mix(all, exactly ? hash_key(item) : comparer_.hash(item, precision_ == Precision::float_));
    }
    return static_cast<std::uint32_t>(all);
}

void KeyTable::rebuild(std::size_t slot_count, bool rehash) {
    tree::Buffer<Slot> slots;
    std::fill_n(slots.spare(slot_count), slot_count, Slot{});
    slots.commit(slot_count);
    for (Slot slot : slots_) {
        if (slot.number == 0) continue;
        if (rehash) slot.hash = hash(keys_[slot.number - 1]);
        std::size_t at = slot.hash & (slot_count - 1);
        while (slots[at].number != 0) at = (at + 1) & (slot_count - 1);
        slots[at] = slot;
    }
    slots_.swap(slots);
}

std::uint32_t KeyTable::prepare(Value key) {
    const Precision before = precision_;
    for (const Value item : Items(key)) precision_ = std::max(precision_, precision_of(item));
    const bool is_full = keys_.size() * 2 >= slots_.size();
    if (is_full || precision_ != before)
        rebuild(is_full ? std::max<std::size_t>(16, slots_.size() * 2) : slots_.size(), precision_ != before);
    return hash(key);
}

std::uint32_t KeyTable::add(Value key, bool strictly) {
    const std::uint32_t wanted = prepare(key);
    std::size_t at = wanted & (slots_.size() - 1);
    for (; slots_[at].number != 0; at = (at + 1) & (slots_.size() - 1)) {
        if (slots_[at].hash != wanted) continue;
        const Value known = keys_[slots_[at].number - 1];
        if (same(known, key, comparer_) &&
            (!strictly || std::ranges::equal(Items(known), Items(key), {}, precision_of, precision_of)))
            return slots_[at].number - 1;
    }
    keys_.push_back(copy_atomics(key, contents_));
    slots_[at] = {wanted, focus_size(keys_.size())};
    return slots_[at].number - 1;
}

void KeyTable::for_each_same(Value key, tree::FunctionRef<void(std::uint32_t)> visit) {
    const std::uint32_t wanted = prepare(key);
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = wanted & mask; slots_[at].number != 0; at = (at + 1) & mask) {
        const std::uint32_t number = slots_[at].number - 1;
        if (slots_[at].hash == wanted && same(keys_[number], key, comparer_)) visit(number);
    }
}

}  // namespace lathe::xpath
