// The trees of joins. Those of each kind are answered in probe_joins.cpp.
#include "xpath/eval/probe.hpp"

#include <algorithm>
#include <vector>

namespace lathe::xpath {
namespace {

// Those that give lasting lists go first, and a test of order last, since nothing can narrow what it finds.
int turn_of(const Probe& probe) {
    if (probe.op != Op::join) return 3;
    if (probe.join->is_range()) return 4;
    if (probe.join->match == Match::when) return 0;
    return probe.join->match == Match::equal || probe.join->match >= Match::same_node ? 1 : 2;
}

}  // namespace

Probe generate_probe(const Term& plan, Generator& generator, std::uint32_t& join_count) {
    if (plan.op == Op::join) return {.join = generator.make<Join>(plan, generator), .number = join_count++};
    std::vector<Probe> parts;
    for (const Term* part : plan.operands) parts.push_back(generate_probe(*part, generator, join_count));
    if (plan.op == Op::all_of) {
        std::ranges::stable_sort(parts, {}, turn_of);
        const auto order =
            std::ranges::find_if(parts, [](const Probe& part) { return part.op == Op::join && part.join->is_range(); });
        if (parts.end() - order >= 2) {
            order->second = order[1].join;
            parts.erase(order + 1);
        }
    }
    return {.op = plan.op, .parts = generator.storage.copy_array(parts)};
}

Nodes Prober::within_part(Nodes nodes) const {
    if (is_whole || nodes.empty()) return nodes;
    const tree::NodeIndex first = part.front().index;
    const tree::NodeIndex last = part.back().index;
    return {first <= nodes.front().index ? nodes.begin() : std::ranges::lower_bound(nodes, first, {}, &Node::index),
            last >= nodes.back().index ? nodes.end() : std::ranges::upper_bound(nodes, last, {}, &Node::index)};
}

// Equal keys give the same list, which is added once.
Found Prober::united(std::span<Nodes> lists, bool is_exact, const List& list) const {
    const auto place = [](Nodes nodes) { return std::pair(nodes.data(), nodes.size()); };
    std::ranges::sort(lists, {}, place);
    lists = {lists.begin(), std::ranges::unique(lists, {}, place).begin()};
    std::size_t total = 0;
    Nodes longest;
    for (const Nodes each : lists) {
        total += each.size();
        if (each.size() > longest.size()) longest = each;
    }
    if (total == longest.size()) return {.nodes = longest, .is_exact = is_exact};
    // libxml2's order of documents is that in which they are met, which merging would change.
    const bool is_unordered = env.departures.processing && part.front().document != part.back().document;
    if (total > most_listed || is_unordered) return everything(list);
    NodeSetBuilder all(env);
    for (const Nodes each : lists) env.node_stack.append(each);
    return {.nodes = all.sort_and_finish(), .is_exact = is_exact};
}

std::optional<Found> Prober::ask(const Probe& probe, const List& list) {
    if (probe.op != Op::join) return probe.op == Op::all_of ? ask_all(probe, list) : ask_any(probe, list);
    std::optional<Found> found = ask_join(probe, list);
    if (!found) return may_fail ? std::nullopt : std::optional(everything(list));
    const bool is_exact = probe.join->is_exact && (probe.second == nullptr || probe.second->is_exact);
    found->is_exact = found->is_exact && is_exact;
    return found;
}

std::optional<Found> Prober::ask_all(const Probe& probe, const List& list) {
    // Any of them might have failed on a node that the others rule out.
    if (may_fail) {
        const std::size_t most = std::exchange(most_listed, 0);
        const auto answers = [&](const Probe& each) { return ask(each, list).has_value(); };
        if (!std::ranges::all_of(probe.parts.subspan(1), answers)) return std::nullopt;
        most_listed = most;
    }
    constexpr std::size_t few = 8;
    List current = list;
    Found best = everything(list);
    bool is_exact = true;
    for (const Probe& each : probe.parts) {
        const std::optional<Found> found = ask(each, current);
        if (!found) return std::nullopt;
        best = *found;
        is_exact = is_exact && found->is_exact;
        if (&each == &probe.parts.back()) break;
        if (best.nodes.size() <= few || best.lasting.empty()) {
            is_exact = false;
            break;
        }
        if (best.lasting.data() != current.nodes.data())
            current = {best.lasting, remembered<Searched>(owner, Value::of_nodes(best.lasting), env)};
    }
    best.is_exact = is_exact;
    return best;
}

std::optional<Found> Prober::ask_any(const Probe& probe, const List& list) {
    const std::span lists(env.scratch.allocate_array<Nodes>(probe.parts.size()), probe.parts.size());
    bool is_exact = true;
    for (std::size_t at = 0; at < lists.size(); ++at) {
        std::optional<Found> found = ask(probe.parts[at], list);
        if (!found) return std::nullopt;
        if (found->order != nullptr) {
            NodeSetBuilder passed(env);
            std::size_t count = 0;
            const bool are_few =
                found->order->visit({found->limit}, found->first_place, found->first_place + found->nodes.size(), false,
                                    [&](std::size_t place) {
                                        passed.add(found->nodes[place - found->first_place]);
                                        return ++count <= most_listed;
                                    });
            const Nodes listed = passed.finish();
            found = are_few ? Found{.nodes = listed, .is_exact = found->is_exact} : everything(list);
        }
        lists[at] = found->nodes;
        is_exact = is_exact && found->is_exact;
    }
    return united(lists, is_exact, list);
}

}  // namespace lathe::xpath
