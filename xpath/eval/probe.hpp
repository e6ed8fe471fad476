// Asking indexes for the nodes of a list that may pass a tree of joins.
//
// `and` narrows the list join by join. What an index of equal keys gives is itself a list that lasts, so the next join
// has an index of its own on that. `or` merges. A list that would have to be made is given up if it is longer than the
// average scan, which may well stop at its first hit.
#pragma once

#include <optional>
#include <span>

#include "xpath/eval/join.hpp"
#include "xpath/eval/kept.hpp"
#include "xpath/eval/order_index.hpp"

namespace lathe::xpath {

struct Probe {
    Op op = Op::join;  // Or Op::all_of or Op::any_of.
    const Join* join = nullptr;
    const Join* second = nullptr;  // Another test of order, which is answered together with the first.
    std::uint32_t number = 0;      // Of the join, among those of its search.
    std::span<const Probe> parts{};
};

// Adds its joins to `join_count`.
Probe generate_probe(const Term& plan, Generator& generator, std::uint32_t& join_count);

struct JoinIndexes;

// What a search knows of one list.
struct Searched {
    std::size_t scans = 0;
    std::size_t scanned = 0;
    JoinIndexes** indexes = nullptr;  // For each join.
};

struct Found {
    Nodes nodes{};
    bool is_exact = false;  // All of them pass.
    Nodes lasting{};        // A list that outlives the search, of which these are all that are in the searched part.
    // If set, only those of `nodes` count that it finds. They start at `first_place` in its list.
    OrderIndex* order = nullptr;
    OrderIndex::Limit limit{};
    std::size_t first_place = 0;
    bool is_whole_order = false;
};

struct Prober {
    struct List {
        Nodes nodes;
        Remembered<Searched> memory;
    };

    // Absent if the predicate must be tried on every node, since it may fail on one.
    std::optional<Found> ask(const Probe& probe, const List& list);

    const void* owner;
    std::uint32_t join_count;
    Nodes part;
    bool is_whole;
    bool may_fail;
    bool may_index;
    std::size_t most_listed;
    Value given;  // If set, the value of the only join.
    Environment& env;

    // These are its steps.
    Nodes within_part(Nodes nodes) const;
    Found everything(const List& list) const { return {.nodes = within_part(list.nodes), .lasting = list.nodes}; }
    Found exactly(Nodes lasting) const { return {.nodes = within_part(lasting), .is_exact = true, .lasting = lasting}; }
    Found united(std::span<Nodes> lists, bool is_exact, const List& list) const;
    Context focus() const { return {part.front(), 1, 1, env}; }
    Value value_of(const Join& join) const { return given.is_set() ? given : join.value->value(focus()); }
    JoinIndexes* indexes_of(const Probe& probe, const List& list) const;
    std::optional<Found> ask_all(const Probe& probe, const List& list);
    std::optional<Found> ask_any(const Probe& probe, const List& list);
    std::optional<Found> ask_join(const Probe& probe, const List& list) const;
    std::optional<Found> ask_equal(const Probe& probe, const List& list) const;
    std::optional<Found> ask_order(const Probe& probe, const List& list) const;
    std::optional<Found> ask_contains(const Probe& probe, const List& list) const;
    std::optional<Found> ask_within(const Probe& probe, const List& list) const;
    std::optional<Found> ask_identity(const Probe& probe, const List& list) const;
    std::optional<Found> ask_place(const Join& join, const List& list) const;
};

}  // namespace lathe::xpath
