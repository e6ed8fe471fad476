#include "lib/runtime/rule_index.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

namespace lathe::engine {
namespace {

using tree::NodeKind;

// Rules lie in stylesheet order, so their addresses break ties.
bool is_better(const Rule* one, const Rule* other) {
    const auto rank = [](const Rule* rule) {
        return std::tuple(rule->routine->declaration.precedence, rule->priority, rule);
    };
    return rank(one) > rank(other);
}

bool is_named(const Rule* rule) { return tree::expanded_name_of(rule->test.wanted) != tree::no_name; }

RuleIndex::Rules reachable(std::vector<const Rule*>& rules, tree::Tag tag, bool whole, xpath::Storage& storage) {
    std::erase_if(rules, [&](const Rule* rule) { return !RuleIndex::accepts(*rule, tag); });
    const auto sure = std::ranges::find_if(rules, &Rule::decided_by_tag);
    if (sure != rules.end() && !whole) {
        rules.erase(
            std::find_if(sure, rules.end(), [&](const Rule* rule) { return !RuleIndex::same_rank(*rule, **sure); }),
            rules.end());
    }
    return storage.copy_array(rules);
}

}  // namespace

RuleIndex::RuleIndex(const Mode& mode, bool whole_lists, xpath::Storage& storage) {
    std::vector<const Rule*> named;
    for (const Rule& rule : mode.rules) named.push_back(&rule);
    std::ranges::sort(named, is_better);
    all_ = storage.copy_array(named);
    std::vector<const Rule*> unnamed = named;
    std::erase_if(unnamed, is_named);
    std::erase_if(named, std::not_fn(is_named));
    std::ranges::stable_sort(named, {}, [](const Rule* rule) { return rule->test.wanted; });

    std::vector<const Rule*> list;
    std::ranges::copy_if(all_, std::back_inserter(list), &Rule::matches_other_items);
    for_other_items_ = storage.copy_array(list);
    for (std::size_t kind = 0; kind < by_kind_.size(); ++kind) {
        by_kind_[kind] = reachable(list = unnamed, tree::make_tag(static_cast<NodeKind>(kind)), whole_lists, storage);
    }
    const std::size_t size = std::bit_ceil(named.size() * 2 + 1);
    mask_ = static_cast<std::uint32_t>(size - 1);
    slots_ = storage.allocate_array<Slot>(size);
    std::fill_n(slots_, size, Slot{0, 0, nullptr});
    for (auto begin = named.begin(); begin != named.end();) {
        const tree::Tag tag = (*begin)->test.wanted;
        const auto end = std::find_if(begin, named.end(), [&](const Rule* rule) { return rule->test.wanted != tag; });
        list.clear();
        std::merge(begin, end, unnamed.begin(), unnamed.end(), std::back_inserter(list), is_better);
        const Rules rules = reachable(list, tag, whole_lists, storage);
        std::uint32_t at = home(tag);
        while (slots_[at].tag != 0) at = (at + 1) & mask_;
        slots_[at] = {tag, static_cast<std::uint32_t>(rules.size()), rules.data()};
        begin = end;
    }
}

}  // namespace lathe::engine
