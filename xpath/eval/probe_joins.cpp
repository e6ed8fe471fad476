// Builds and asks the index for each kind of join.
#include <algorithm>

#include "tree/text/characters.hpp"
#include "xpath/eval/probe.hpp"
#include "xpath/eval/substring_index.hpp"
#include "xpath/eval/value_index.hpp"

namespace lathe::xpath {

// Those of one join on one list. Each is null until it is built.
struct JoinIndexes {
    std::array<ValueIndex*, domain_count> values{};
    OrderIndex* order = nullptr;
    std::array<Domain, 2> order_domains{};
    SubstringIndex* substrings = nullptr;
    std::uint64_t key_lengths = 0;  // A bit for each, and the highest for all that are longer.
    std::uint8_t tried = 0;         // A bit for each domain. One that was tried and is not built has been refused.
};

namespace {

constexpr std::size_t longest_part = 63;

// `fill` returns false, or throws, to refuse the index for good.
template <class Index, class Fill>
Index* built(Index*& index, JoinIndexes& indexes, Domain domain, Allowance& allowance, const Fill& fill) {
    const auto bit = static_cast<std::uint8_t>(1U << static_cast<unsigned>(domain));
    if (index != nullptr || (indexes.tried & bit) != 0 || allowance.is_spent()) return index;
    indexes.tried |= bit;
    auto* const fresh = allowance.storage().own<Index>();
    allowance.charge(sizeof(Index));
    return index = fill(*fresh) ? fresh : nullptr;
}

// `keys_of` gives each key of a node to a visitor, or returns false.
template <class KeysOf>
const ValueIndex* value_index(JoinIndexes& indexes, Domain domain, const Prober::List& list, const KeysOf& keys_of) {
    Allowance& allowance = *list.memory.allowance;
    return built(indexes.values[static_cast<std::size_t>(domain)], indexes, domain, allowance, [&](ValueIndex& index) {
        for (const Node node : list.nodes) {
            const auto add = [&](std::string_view key) {
                constexpr std::size_t bytes_per_key = 48;
                allowance.charge(bytes_per_key + key.size());
                index.add(key, node);
            };
            if (!keys_of(node, add) || allowance.is_spent()) {
                index = {};
                return false;
            }
        }
        index.finish(allowance.storage());
        return true;
    });
}

// Absent unless it is one node or none.
std::optional<Node> lone_node(Value value) {
    if (value.is_node()) return value.node();
    return value.is_empty() ? std::optional(Node{}) : std::nullopt;
}

}  // namespace

JoinIndexes* Prober::indexes_of(const Probe& probe, const List& list) const {
    if (!may_index || !list.memory) return nullptr;
    Storage& storage = list.memory.allowance->storage();
    if (list.memory->indexes == nullptr) {
        list.memory.allowance->charge(join_count * sizeof(JoinIndexes));
        list.memory->indexes = storage.allocate_array<JoinIndexes*>(join_count);
        std::generate_n(list.memory->indexes, join_count, [&] { return storage.make<JoinIndexes>(); });
    }
    return list.memory->indexes[probe.number];
}

std::optional<Found> Prober::ask_join(const Probe& probe, const List& list) const {
    const Join& join = *probe.join;
    if (join.is_range()) return ask_order(probe, list);
    switch (join.match) {
    case Match::equal: return ask_equal(probe, list);
    case Match::contains:
    case Match::has_token: return ask_contains(probe, list);
    case Match::within: return ask_within(probe, list);
    case Match::when: return exactly(join.value->boolean(focus()) ? list.nodes : Nodes{});
    default:
        return join.key_is_item && join.match >= Match::member && join.match <= Match::after
                   ? ask_place(join, list)
                   : ask_identity(probe, list);
    }
}

std::optional<Found> Prober::ask_equal(const Probe& probe, const List& list) const {
    const Join& join = *probe.join;
    JoinIndexes* const indexes = indexes_of(probe, list);
    if (indexes == nullptr) return std::nullopt;
    const Value wanted = value_of(join);
    const std::optional<Domain> domain = join.domain_for(wanted);
    if (!domain) return std::nullopt;
    double room = 0;
    const ValueIndex* const index = value_index(*indexes, *domain, list, [&](Node node, const auto& add) {
        return join.for_each_key({node, 1, 1, env}, *domain, [&](const Comparand& key) {
            if (const auto bytes = Join::bytes_of(key, *domain, room)) add(*bytes);
        });
    });
    if (index == nullptr) return std::nullopt;
    if (wanted.is_node() && domain == Domain::text) return exactly(index->find_any(wanted.nodes(), env));
    Nodes latest;
    tree::Buffer<Nodes> lists;
    const bool fits = join.for_each_member(wanted, *domain, env, [&](const Comparand& member) {
        const auto bytes = Join::bytes_of(member, *domain, room);
        latest = bytes ? index->find(*bytes) : Nodes{};
        if (wanted.count() > 1 && !latest.empty()) lists.push_back(within_part(latest));
    });
    if (!fits) return std::nullopt;
    return wanted.count() > 1 ? united({lists.begin(), lists.end()}, true, list) : exactly(latest);
}

std::optional<Found> Prober::ask_order(const Probe& probe, const List& list) const {
    JoinIndexes* const indexes = indexes_of(probe, list);
    if (indexes == nullptr) return std::nullopt;
    const std::array joins{probe.join, probe.second};
    const std::size_t count = probe.second != nullptr ? 2 : 1;
    std::array<Value, 2> wanted;
    std::array<Domain, 2> domains{};
    for (std::size_t at = 0; at < count; ++at) {
        wanted[at] = value_of(*joins[at]);
        const std::optional<Domain> domain = joins[at]->domain_for(wanted[at]);
        if (!domain) return std::nullopt;
        domains[at] = *domain;
    }
    Allowance& allowance = *list.memory.allowance;
    OrderIndex* const index = built(indexes->order, *indexes, domains[0], allowance, [&](OrderIndex& fresh) {
        bool fits = true;
        for (std::size_t at = 0; fits && at < count; ++at)
            fits = fresh.add_test(*joins[at], domains[at], list.nodes, env);
        if (fits) fresh.finish();
        allowance.charge(fresh.bytes());
        indexes->order_domains = domains;
        return fits;
    });
    if (index == nullptr || indexes->order_domains != domains) return std::nullopt;
    OrderIndex::Limits limits;
    for (std::size_t at = 0; at < count; ++at) {
        const auto limit = index->limit_for(at, *joins[at], domains[at], wanted[at], env);
        if (!limit) return std::nullopt;
        limits[at] = *limit;
    }
    if (count == 1) {
        const Nodes nodes = within_part(list.nodes);
        return Found{.nodes = nodes,
                     .is_exact = true,
                     .order = index,
                     .limit = limits[0],
                     .first_place = static_cast<std::size_t>(nodes.data() - list.nodes.data()),
                     .is_whole_order = nodes.size() == list.nodes.size()};
    }
    tree::Buffer<std::size_t> places;
    const auto add = [&](std::size_t place) {
        places.push_back(place);
        return places.size() <= most_listed;
    };
    if (!index->visit(limits, 0, list.nodes.size(), false, add)) return everything(list);
    std::ranges::sort(places);
    NodeSetBuilder passed(env);
    for (const std::size_t place : places) passed.add(list.nodes[place]);
    return Found{.nodes = within_part(passed.finish()), .is_exact = true};
}

std::optional<Found> Prober::ask_contains(const Probe& probe, const List& list) const {
    const Join& join = *probe.join;
    JoinIndexes* const indexes = indexes_of(probe, list);
    if (indexes == nullptr || !join.domain_for(Value::empty())) return std::nullopt;
    Allowance& allowance = *list.memory.allowance;
    SubstringIndex* const index =
        built(indexes->substrings, *indexes, Domain::text, allowance, [&](SubstringIndex& fresh) {
            for (std::uint32_t place = 0; place < list.nodes.size(); ++place) {
                const std::size_t before = fresh.bytes();
                const bool fits = join.for_each_key({list.nodes[place], 1, 1, env}, Domain::text,
                                                    [&](const Comparand& key) { fresh.add(key.text, place); });
                allowance.charge(fresh.bytes() - before);
                if (!fits || allowance.is_spent()) return false;
            }
            return true;
        });
    if (index == nullptr) return std::nullopt;
    const std::string_view text = join.value->string(focus());
    const auto places = index->find(join.match == Match::has_token ? tree::trim(text) : text, allowance);
    if (!places || places->size() > most_listed) return everything(list);
    NodeSetBuilder candidates(env);
    for (const std::uint32_t place : *places) candidates.add(list.nodes[place]);
    return Found{.nodes = within_part(candidates.finish())};
}

// Each part of the value is looked up that is as long as some key.
std::optional<Found> Prober::ask_within(const Probe& probe, const List& list) const {
    const Join& join = *probe.join;
    JoinIndexes* const indexes = indexes_of(probe, list);
    if (indexes == nullptr || !join.domain_for(Value::empty())) return std::nullopt;
    const ValueIndex* const index = value_index(*indexes, Domain::text, list, [&](Node node, const auto& add) {
        return join.for_each_key({node, 1, 1, env}, Domain::text, [&](const Comparand& key) {
            const std::string_view start = key.text.substr(0, longest_part);
            indexes->key_lengths |= std::uint64_t{1} << start.size();
            add(start);
        });
    });
    if (index == nullptr) return std::nullopt;
    const std::string_view text = join.value->string(focus());
    tree::Buffer<Nodes> lists;
    for (std::uint64_t rest = indexes->key_lengths; rest != 0; rest &= rest - 1) {
        env.poll();
        const auto length = static_cast<std::size_t>(std::countr_zero(rest));
        for (std::size_t at = 0; at + length <= text.size(); ++at) {
            const Nodes found = index->find(text.substr(at, length));
            if (!found.empty()) lists.push_back(within_part(found));
        }
    }
    return united({lists.begin(), lists.end()}, indexes->key_lengths >> longest_part == 0, list);
}

// The key is a node, or a null one. For Match::holds only that counts.
std::optional<Found> Prober::ask_identity(const Probe& probe, const List& list) const {
    const Join& join = *probe.join;
    JoinIndexes* const indexes = indexes_of(probe, list);
    if (indexes == nullptr) return std::nullopt;
    const ValueIndex* const index = value_index(*indexes, Domain::text, list, [&](Node node, const auto& add) {
        env.poll();
        const Environment::Mark mark = env.mark();
        const Context at_node{node, 1, 1, env};
        std::optional<Node> key = Node{};
        if (join.match != Match::holds)
            key = join.match == Match::is ? lone_node(join.key->value(at_node)) : join.key->first(at_node);
        if (key && (join.match != Match::holds || join.key->boolean(at_node))) add(identity_of(*key).view());
        env.rewind(mark);
        return key.has_value();
    });
    if (index == nullptr) return std::nullopt;
    const auto with_key = [&](Node key) { return index->find(identity_of(key).view()); };
    if (join.match == Match::holds) return exactly(with_key({}));
    if (join.match == Match::same_node) return exactly(with_key(join.value->first(focus())));
    if (join.match == Match::is) {
        const std::optional<Node> wanted = lone_node(join.value->value(focus()));
        return wanted ? std::optional(exactly(*wanted ? with_key(*wanted) : Nodes{})) : std::nullopt;
    }
    const Nodes wanted = join.value->nodes(focus());
    if (join.match == Match::member ? wanted.size() > most_listed : wanted.size() != 1) return everything(list);
    const std::span lists(env.scratch.allocate_array<Nodes>(wanted.size() + 1), wanted.size() + 1);
    std::ranges::transform(wanted, lists.begin(), [&](Node key) { return within_part(with_key(key)); });
    lists.back() = within_part(with_key({}));
    return united(lists, true, list);
}

// The list is its own index where the key is the node itself.
std::optional<Found> Prober::ask_place(const Join& join, const List& list) const {
    const Nodes nodes = within_part(list.nodes);
    const Value wanted = join.value->value(focus());
    if (wanted.type() != Type::nodes || (join.match != Match::member && wanted.count() > 1)) return std::nullopt;
    if (wanted.is_empty() || nodes.empty()) return exactly({});
    const Nodes set = wanted.nodes();
    for (const Node end : {nodes.back(), set.front(), set.back()}) {
        if (end.document != nodes.front().document) return everything(list);
    }
    const auto from = std::ranges::lower_bound(nodes, set.front().order(), {}, &Node::order);
    const auto to = std::ranges::upper_bound(nodes, set.back().order(), {}, &Node::order);
    if (join.match == Match::before) return Found{.nodes = {nodes.begin(), from}, .is_exact = true};
    if (join.match == Match::after) return Found{.nodes = {to, nodes.end()}, .is_exact = true};
    const Nodes between(from, to);
    if (set.size() > most_listed || between.size() <= set.size()) return Found{.nodes = between};
    NodeSetBuilder common(env);
    for (const Node node : set) {
        if (std::ranges::binary_search(between, node.order(), {}, &Node::order)) common.add(node);
    }
    return Found{.nodes = common.finish(), .is_exact = true};
}

}  // namespace lathe::xpath
