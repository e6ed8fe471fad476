#include "xpath/eval/search.hpp"

#include <algorithm>

#include "xpath/eval/given.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t shortest_searched = 16;
constexpr std::size_t scans_before_searching = 2;

bool looks_below(const Term& key) {
    bool found = false;
    for_each_term(key, [&](const Term& part) {
        found = found || (part.op == Op::step && (part.axis == Axis::child || part.axis == Axis::descendant));
    });
    return found;
}

}  // namespace

bool gives_lists(const Term& search) {
    const auto finds_in_turn = [](const Term* plan) { return plan->op == Op::join && is_order(plan->match()); };
    return search.is_exact && !finds_in_turn(&search[1]) && std::ranges::none_of(search[1].operands, finds_in_turn);
}

Search::Search(const Term& search, Generator& generator)
    : predicate_(generator.generate(search[0])),
      gives_value_(search.detail != 0),
      is_exact_(search.is_exact),
      may_fail_(search.has(property::may_fail)) {
    probe_ = generate_probe(search[1], generator, join_count_);
    const auto note = [&](const auto& self, const Term& plan) -> void {
        if (plan.op != Op::join) {
            for (const Term* part : plan.operands) self(self, *part);
            return;
        }
        reads_document_ = reads_document_ || plan[1].has(property::reads_document);
        has_wide_keys_ = has_wide_keys_ || looks_below(plan[0]);
        if (plan[0].op == Op::context && plan.match() >= Match::member && plan.match() <= Match::after)
            needs_indexes_ = false;
    };
    note(note, search[1]);
}

const Join* Search::equal_join() const {
    const Probe& first = probe_.op == Op::all_of && !may_fail_ ? probe_.parts.front() : probe_;
    return first.op == Op::join && first.join->match == Match::equal && !reads_document_ ? first.join : nullptr;
}

void Search::need(Wanted& wanted, const Context& focus) const {
    if (!gives_value_) return;
    if (!wanted.value.is_set() || (wanted.is_for_document && wanted.document != focus.node.document))
        wanted = {join().value->value(focus), reads_document_, focus.node.document};
}

bool Search::holds(const Context& focus, Wanted& wanted) const {
    Environment& env = focus.env;
    env.poll();
    need(wanted, focus);
    const Environment::Mark mark = env.mark();
    const bool result = predicate_->boolean(Giving(focus, wanted.value).context());
    env.rewind(mark);
    return result;
}

// A few nodes may have many keys.
bool Search::is_worth_searching(Nodes list) const {
    if (list.size() >= shortest_searched) return !reads_document_ || list.front().document == list.back().document;
    constexpr tree::NodeIndex many_records = 512;
    return has_wide_keys_ && list.front().document == list.back().document &&
           std::ranges::any_of(list, [](Node node) { return node.end() - node.index >= many_records; });
}

void Search::begin(Query& query) const {
    Environment& env = query.env;
    query.found = {.nodes = query.part};
    if (query.part.empty() || !is_worth_searching(query.list)) return;
    query.memory = remembered<Searched>(this, Value::of_nodes(query.list), env);
    const Searched* const searched = query.memory.state;
    const bool has_paid = searched != nullptr && searched->scanned >= scans_before_searching * query.list.size();
    if (!has_paid && needs_indexes_) return;
    need(query.wanted, {query.part.front(), 1, 1, env});
    Prober prober{.owner = this,
                  .join_count = join_count_,
                  .part = query.part,
                  .is_whole = query.part.size() == query.list.size(),
                  .may_fail = may_fail_,
                  .may_index = has_paid,
                  .most_listed = shortest_searched + (has_paid ? searched->scanned / searched->scans : 0),
                  .given = query.wanted.value,
                  .env = env};
    std::optional<Found> found;
    const auto ask = [&] { found = prober.ask(probe_, {query.list, query.memory}); };
    // Other values may be variables that have yet to be evaluated.
    gives_value_ && !may_fail_ ? ask() : static_cast<void>(env.attempt(ask));
    if (!found) return;
    query.found = *found;
    query.found.is_exact = found->is_exact && is_exact_;
    if (found->nodes.size() != query.part.size() || found->order != nullptr || query.found.is_exact) query.memory = {};
}

bool Search::visit(Query& query, bool backward, NodeVisitor visitor) const {
    const Found& found = query.found;
    std::size_t tried = 0;
    const auto offer = [&](Node node) {
        ++tried;
        if (query.skips_ancestors_of != tree::no_index && node.record().end > query.skips_ancestors_of) return true;
        return (!found.is_exact && !holds({node, 1, 1, query.env}, query.wanted)) || visitor(node);
    };
    if (found.order != nullptr) {
        const Node* const list = found.nodes.data() - found.first_place;
        return found.order->visit({found.limit}, found.first_place, found.first_place + found.nodes.size(), backward,
                                  [&](std::size_t place) { return offer(list[place]); });
    }
    const bool completed = backward ? std::all_of(found.nodes.rbegin(), found.nodes.rend(), offer)
                                    : std::all_of(found.nodes.begin(), found.nodes.end(), offer);
    if (query.memory) {
        query.memory->scanned += tried;
        ++query.memory->scans;
    }
    return completed;
}

Nodes Search::nodes(Query& query) const {
    if (query.found.is_exact && query.found.order == nullptr) return query.found.nodes;
    return collect_visited(query.env, [&](NodeVisitor add) { visit(query, false, add); }).finish();
}

std::size_t Search::count(Query& query) const {
    const Found& found = query.found;
    if (found.is_exact && found.order == nullptr) return found.nodes.size();
    if (found.is_exact && found.is_whole_order) return found.order->count(found.limit);
    return count_visited([&](NodeVisitor tally) { visit(query, false, tally); });
}

}  // namespace lathe::xpath
