#include "xpath/eval/value_index.hpp"

#include <algorithm>

#include "tree/text/hash.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t word = 8;
constexpr std::size_t many_keys = 4096;
constexpr std::size_t records_searched = 64;
constexpr std::size_t longest_expected_key = 256;
constexpr std::size_t in_words(std::size_t bytes) { return (bytes + word - 1) / word; }

// Only a hint, so the address need not be valid. GCC drops a call to a function that does nothing else, unless it
// is inlined.
[[gnu::always_inline]] inline void prefetch(const void* base, std::size_t offset) {
    constexpr std::size_t cache_line = 64;
    const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(base) + offset;
    for (const std::size_t ahead : {std::size_t{0}, cache_line, 2 * cache_line})
        __builtin_prefetch(reinterpret_cast<const void*>(address + ahead));
}

}  // namespace

template <class KeyOf>
std::size_t ValueIndex::slot_of(std::string_view key, std::uint32_t hash, const KeyOf& key_of) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = hash & mask;
    while (slots_[at].target != 0 && (slots_[at].hash != hash || key_of(slots_[at]) != key)) at = (at + 1) & mask;
    return at;
}

void ValueIndex::grow() {
    const std::size_t count = std::max<std::size_t>(16, slots_.size() * 2);
    tree::Buffer<Slot> larger;
    std::fill_n(larger.spare(count), count, Slot{});
    larger.commit(count);
    for (const Slot slot : slots_) {
        if (slot.target == 0) continue;
        std::size_t at = slot.hash & (count - 1);
        while (larger[at].target != 0) at = (at + 1) & (count - 1);
        larger[at] = slot;
    }
    slots_.swap(larger);
}

void ValueIndex::add(std::string_view key, Node node) {
    if (groups_.size() * 5 >= slots_.size() * 4) grow();
    const auto hash = static_cast<std::uint32_t>(tree::hash_text(key));
    Slot& slot = slots_[slot_of(key, hash, [this](const Slot& found) {
        const Group& group = groups_[found.target - 1];
        return std::string_view(keys_.data() + group.key_begin, group.record.key_size);
    })];
    if (slot.target == 0) {
        groups_.push_back({keys_.size(), {static_cast<std::uint32_t>(key.size()), 0}, 0});
        keys_.append(key);
        slot = {hash, static_cast<std::uint32_t>(groups_.size()), node.index, node.record().offset};
    }
    Group& group = groups_[slot.target - 1];
    if (entries_.empty() || entries_.back().node != node) latest_node_begin_ = entries_.size();
    if (group.record.count != 0 && group.position >= latest_node_begin_) return;
    ++group.record.count;
    group.position = entries_.size();
    entries_.push_back({node, slot.target - 1});
}

void ValueIndex::finish(tree::Arena& arena) {
    std::size_t words = 1;
    for (Group& group : groups_) {
        group.position = words;
        words += 1 + in_words(group.record.key_size) + in_words(group.record.count * sizeof(Node));
    }
    if (words > ~std::uint32_t{0})
        throw Error(ErrorCode::limit_exceeded, "an index of keys would pass the limit of 32 GiB");
    char* const records = arena.allocate_array<char>(words * word);
    for (Slot& slot : slots_) {
        if (slot.target != 0) slot.target = static_cast<std::uint32_t>(groups_[slot.target - 1].position);
    }
    for (Group& group : groups_) {
        char* const record = records + group.position * word;
        new (record) Record(group.record);
        tree::copy_bytes(record + word, keys_.data() + group.key_begin, group.record.key_size);
        group.position = (group.position + 1 + in_words(group.record.key_size)) * word;
    }
    for (const Entry& entry : entries_) {
        std::size_t& next = groups_[entry.group].position;
        new (records + std::exchange(next, next + sizeof(Node))) Node(entry.node);
    }
    records_ = records;
    if (groups_.size() >= many_keys) {
        prefetched_ = entries_[0].node.document;
        markup_ = prefetched_->source(0).text.data();
    }
    tree::TextBuffer().swap(keys_);
    tree::Buffer<Group>().swap(groups_);
    tree::Buffer<Entry>().swap(entries_);
}

[[gnu::always_inline]] inline void ValueIndex::prefetch_node(const Slot& slot) const {
    prefetch(prefetched_->records(), slot.node * sizeof(tree::NodeRecord));
    prefetch(markup_, slot.markup);
}

// The nearest node of the key's name and document beyond `after`. Its slot is fetched.
ValueIndex::Expected ValueIndex::expect_after(Node key, tree::NodeIndex after) const {
    const tree::NodeRecord* const records = key.document->records();
    const std::size_t end = std::min<std::size_t>(key.root().end(), after + records_searched);
    for (std::size_t at = after + std::size_t{1}; at < end; ++at) {
        if (records[at].tag != key.record().tag) continue;
        const Node node = key.at(static_cast<tree::NodeIndex>(at));
        const Node holder = node.is_container() ? node.first_child() : node;
        const bool is_short = holder && !holder.is_container() && holder.record().length <= longest_expected_key;
        const auto hash = static_cast<std::uint32_t>(is_short ? tree::hash_text(holder.text()) : 0);
        __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]);
        return {node.index, hash};
    }
    return {};
}

// A loop mostly takes its keys from nodes of one name in document order. While that guess holds, the two links of
// each look-up are fetched during the two look-ups before it.
void ValueIndex::look_ahead(Node key) const {
    const bool was_expected = key.index == next_.node;
    next_ = was_expected && after_next_.node != tree::no_index ? after_next_ : expect_after(key, key.index);
    after_next_ = was_expected ? expect_after(key, next_.node) : Expected{};
    if (!was_expected) return;
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = next_.hash & mask;
    while (slots_[at].target != 0 && slots_[at].hash != next_.hash) at = (at + 1) & mask;
    __builtin_prefetch(records_ + slots_[at].target * word);
    prefetch_node(slots_[at]);
}

Nodes ValueIndex::find(std::string_view key) const {
    if (slots_.empty()) return {};
    const auto record_at = [this](std::size_t target) {
        return reinterpret_cast<const Record*>(records_ + target * word);
    };
    const std::size_t target =
        slots_[slot_of(key, static_cast<std::uint32_t>(tree::hash_text(key)), [&](const Slot& slot) {
            if (prefetched_ != nullptr) prefetch_node(slot);
            return std::string_view(records_ + (slot.target + std::size_t{1}) * word, record_at(slot.target)->key_size);
        })].target;
    if (target == 0) return {};
    return {reinterpret_cast<const Node*>(records_ + (target + 1 + in_words(key.size())) * word),
            record_at(target)->count};
}

Nodes ValueIndex::find_any(Nodes keys, Environment& env) const {
    if (keys.size() == 1) {
        if (prefetched_ != nullptr) look_ahead(keys.front());
        return find(env.string_value(keys.front()));
    }
    // Equal keys give the same list, which is added once.
    tree::Buffer<Nodes> lists;
    for (const Node key : keys) {
        const Nodes found = find(env.string_value(key));
        if (!found.empty()) lists.push_back(found);
    }
    std::ranges::sort(lists, {}, &Nodes::data);
    NodeSetBuilder all(env);
    const Node* previous = nullptr;
    for (const Nodes list : lists) {
        if (std::exchange(previous, list.data()) != list.data()) env.node_stack.append(list);
    }
    return all.sort_and_finish();
}

}  // namespace lathe::xpath
