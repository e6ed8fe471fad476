#include "xpath/eval/value_index.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "tree/hash.hpp"
#include "xpath/eval/compare.hpp"

namespace lathe::xpath {
namespace {

// A number as a key. Adding zero makes both zeros the same; NaN, which equals nothing, is never added.
class NumberKey {
public:
    explicit NumberKey(double number) : bytes_(std::bit_cast<std::array<char, sizeof(double)>>(number + 0.0)) {}
    std::string_view view() const { return {bytes_.data(), bytes_.size()}; }

private:
    std::array<char, sizeof(double)> bytes_;
};

ValueIndex build_index(const Join& join, Nodes nodes, bool numeric, Environment& env, tree::Arena& arena) {
    ValueIndex index;
    for (const Node node : nodes) {
        const Environment::Mark mark = env.mark();
        const auto add = [&](Value key) {
            if (!numeric) return index.add(key.text(), node);
            const double number = env.to_number(key);
            if (!std::isnan(number)) index.add(NumberKey(number).view(), node);
        };
        const Context focus{node, 1, 1, env};
        if (join.key_type == Type::nodes) {
            join.key->visit_unordered(focus, [&](Node key) {
                add(Value::of_string(env.string_value(key)));
                return true;
            });
        } else {
            add(join.key->value(focus));
        }
        env.rewind(mark);
    }
    index.finish(arena);
    return index;
}

template <class Find>
Nodes unite(Nodes keys, Environment& env, const Find& find) {
    if (keys.size() == 1) return find(env.string_value(keys.front()));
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

}  // namespace

std::size_t ValueIndex::slot_of(std::string_view key, std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = hash & mask;
    for (; slots_[at] != 0; at = (at + 1) & mask) {
        const Group& group = groups_[slots_[at] - 1];
        if (group.hash == hash && std::string_view(keys_.data() + group.key_begin, group.key_size) == key) break;
    }
    return at;
}

void ValueIndex::grow() {
    const std::size_t count = std::max<std::size_t>(16, slots_.size() * 4);
    slots_.clear();
    std::fill_n(slots_.spare(count), count, 0);
    slots_.commit(count);
    for (std::uint32_t number = 0; number < groups_.size(); ++number) {
        std::size_t at = groups_[number].hash & (count - 1);
        while (slots_[at] != 0) at = (at + 1) & (count - 1);
        slots_[at] = number + 1;
    }
}

void ValueIndex::add(std::string_view key, Node node) {
    if (groups_.size() * 2 >= slots_.size()) grow();
    const auto hash = static_cast<std::uint32_t>(tree::hash_text(key));
    std::uint32_t& slot = slots_[slot_of(key, hash)];
    if (slot == 0) {
        groups_.push_back({keys_.size(), key.size(), hash, 0, 0});
        keys_.append(key);
        slot = static_cast<std::uint32_t>(groups_.size());
    }
    Group& group = groups_[slot - 1];
    if (group.count != 0 && entries_[group.position].node == node) return;
    ++group.count;
    group.position = entries_.size();
    entries_.push_back({node, slot - 1});
}

// A counting sort by group, which keeps document order within each.
void ValueIndex::finish(tree::Arena& arena) {
    std::size_t end = 0;
    for (Group& group : groups_) group.position = end += group.count;
    Node* const nodes = arena.allocate_array<Node>(end);
    nodes_ = nodes;
    while (end-- > 0) nodes[--groups_[entries_[end].group].position] = entries_[end].node;
    tree::Buffer<Entry>().swap(entries_);
}

Nodes ValueIndex::find(std::string_view key) const {
    if (slots_.empty()) return {};
    const std::uint32_t slot = slots_[slot_of(key, static_cast<std::uint32_t>(tree::hash_text(key)))];
    return slot == 0 ? Nodes{} : Nodes{nodes_ + groups_[slot - 1].position, groups_[slot - 1].count};
}

Nodes ValueIndex::find_any(Nodes keys, Environment& env) const {
    return unite(keys, env, [this](std::string_view key) { return find(key); });
}

bool Join::holds(Node node, Value wanted, Environment& env) const {
    const Environment::Mark mark = env.mark();
    const bool result = compare_lazily(Op::equal, *key, key_type, {node, 1, 1, env}, wanted);
    env.rewind(mark);
    return result;
}

std::optional<Nodes> JoinIndex::find(const Join& join, Nodes nodes, Value wanted, Environment& env,
                                     tree::Arena& arena) {
    if (wanted.type() == Type::boolean) return std::nullopt;
    const bool numeric = wanted.type() == Type::number || join.key_type == Type::number;
    std::optional<ValueIndex>& index = numeric ? numbers_ : strings_;
    if (!index) index = build_index(join, nodes, numeric, env, arena);
    if (wanted.type() != Type::nodes) {
        return numeric ? index->find(NumberKey(env.to_number(wanted)).view()) : index->find(env.to_string(wanted));
    }
    if (!numeric) return index->find_any(wanted.nodes(), env);
    return unite(wanted.nodes(), env,
                 [&](std::string_view key) { return index->find(NumberKey(env.to_number(key)).view()); });
}

}  // namespace lathe::xpath
