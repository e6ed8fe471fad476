// Applying a predicate to a list of nodes that comes again and again. The search scans until that has cost twice the
// list, and then asks indexes for the nodes that may pass. The predicate stays the judge: it is tried on each of those,
// unless the indexes are sure, and on all of them whenever an index cannot answer or meets an error.
#pragma once

#include <optional>

#include "xpath/eval/probe.hpp"

namespace lathe::xpath {

// Whether the results of a search are mostly parts of lists that exist already.
bool gives_lists(const Term& search);

class Search {
public:
    // The value of a lone join, which is evaluated once: when the first node needs it, unless the caller has it.
    struct Wanted {
        Value value{};
        bool is_for_document = false;
        const tree::Document* document = nullptr;
    };
    // A search in progress.
    struct Query {
        Nodes list;  // The same whenever the same nodes are searched.
        Nodes part;  // Of `list`, which then lies in one document unless this is all of it.
        Environment& env;
        Wanted wanted{};
        tree::NodeIndex skips_ancestors_of = tree::no_index;  // For visit().
        Remembered<Searched> memory{};
        Found found{};
    };

    Search(const Term& search, Generator& generator);

    bool holds(const Context& focus, Wanted& wanted) const;
    void need(Wanted& wanted, const Context& focus) const;

    // One of the three after it follows this.
    void begin(Query& query) const;
    bool visit(Query& query, bool backward, NodeVisitor visitor) const;
    Nodes nodes(Query& query) const;
    std::size_t count(Query& query) const;

    // Of a lone join.
    const Join& join() const { return *probe_.join; }
    // One that every item must pass, if no other can fail.
    const Join* equal_join() const;

private:
    bool is_worth_searching(Nodes list) const;

    const Expr* predicate_;
    Probe probe_;
    bool gives_value_;
    bool is_exact_;
    bool may_fail_;
    bool reads_document_ = false;
    bool has_wide_keys_ = false;
    bool needs_indexes_ = true;
    std::uint32_t join_count_ = 0;
};

}  // namespace lathe::xpath
