// str:replace. It finds the matches first, and then writes the text between them and their replacements.
#include <algorithm>
#include <bitset>
#include <numeric>
#include <span>
#include <vector>

#include "lib/exslt/modules.hpp"
#include "lib/exslt/new_nodes.hpp"
#include "lib/exslt/string_limit.hpp"
#include "tree/text/characters.hpp"

namespace lathe::exslt {
namespace {

using Strings = std::span<const std::string_view>;
// Receives, in order, where each match begins and the position of its search string.
using MatchVisitor = tree::FunctionRef<void(std::size_t begin, std::size_t search)>;
constexpr std::size_t not_found = std::string_view::npos;

Strings strings_of(Environment& env, Value value) {
    if (value.type() != Type::nodes) return {env.scratch.make<std::string_view>(env.to_string(value)), 1};
    const Nodes nodes = value.nodes();
    auto* strings = env.scratch.allocate_array<std::string_view>(nodes.size());
    for (std::size_t at = 0; at < nodes.size(); ++at) std::construct_at(strings + at, env.string_value(nodes[at]));
    return {strings, nodes.size()};
}

// The positions of the search strings that are not empty: longest first, and of equal lengths the earliest.
std::span<const std::size_t> by_priority(Environment& env, Strings searches) {
    const std::span order(env.scratch.allocate_array<std::size_t>(searches.size()), searches.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::ranges::sort(order, [&](std::size_t left, std::size_t right) {
        return std::pair(searches[right].size(), left) < std::pair(searches[left].size(), right);
    });
    return {order.begin(), std::ranges::find_if(order, [&](std::size_t search) { return searches[search].empty(); })};
}

// libexslt's way: of overlapping matches, the one that begins first wins.
void match_from_left(Environment& env, std::string_view text, Strings searches, std::span<const std::size_t> order,
                     MatchVisitor visit) {
    std::bitset<256> first_bytes;
    for (const std::size_t search : order) first_bytes[static_cast<unsigned char>(searches[search].front())] = true;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (!first_bytes[static_cast<unsigned char>(text[at])]) continue;
        env.poll();
        const std::string_view rest = text.substr(at);
        const auto found = std::ranges::find_if(order, [&](std::size_t search) {
            return rest.front() == searches[search].front() && rest.starts_with(searches[search]);
        });
        if (found == order.end()) continue;
        visit(at, *found);
        at += searches[*found].size() - 1;
    }
}

// EXSLT's way: the longest search string is replaced everywhere before the next is looked for.
void match_longest_first(Environment& env, std::string_view text, Strings searches, std::span<const std::size_t> order,
                         MatchVisitor visit) {
    using Match = std::pair<std::size_t, std::size_t>;
    std::vector<Match, tree::BlockAllocator<Match>> matches;
    std::vector<bool, tree::BlockAllocator<bool>> taken(text.size());
    for (const std::size_t search : order) {
        env.poll();
        const std::string_view wanted = searches[search];
        for (std::size_t at = tree::find_text(text, wanted); at != not_found;
             at = tree::find_text(text, wanted, at + 1)) {
            env.poll();
            // Earlier matches are no shorter than this one, so one that overlaps it covers one of its ends.
            if (taken[at] || taken[at + wanted.size() - 1]) continue;
            std::fill_n(taken.begin() + static_cast<std::ptrdiff_t>(at), wanted.size(), true);
            matches.emplace_back(at, search);
            at += wanted.size() - 1;
        }
    }
    std::ranges::sort(matches);
    for (const auto& [begin, search] : matches) visit(begin, search);
}

void find_searches(Environment& env, std::string_view text, Strings searches, MatchVisitor visit) {
    if (searches.size() == 1 && !searches[0].empty()) {
        const std::string_view wanted = searches[0];
        for (std::size_t at = tree::find_text(text, wanted); at != not_found;
             at = tree::find_text(text, wanted, at + wanted.size()))
            visit(at, 0);
        return;
    }
    const std::span<const std::size_t> order = by_priority(env, searches);
    const bool may_overlap = !order.empty() && searches[order.front()].size() > 1;
    (may_overlap && !follows_libexslt(env) ? match_longest_first : match_from_left)(env, text, searches, order, visit);
}

// Sends the text that stays to `keep`, and the position of each search string found to `replace`.
template <class Keep, class Replace>
void rewrite(Environment& env, std::string_view text, Strings searches, const Keep& keep, const Replace& replace) {
    // An empty search string matches between any two characters that nothing else matched.
    const auto empty = std::ranges::find(searches, std::string_view{});
    const auto keep_gap = [&](std::string_view gap) {
        for (std::size_t size = 0; empty != searches.end() && (size = tree::skip_characters(gap, 1)) < gap.size();) {
            keep(gap.substr(0, size));
            replace(static_cast<std::size_t>(empty - searches.begin()));
            gap.remove_prefix(size);
        }
        keep(gap);
    };
    std::size_t done = 0;
    find_searches(env, text, searches, [&](std::size_t begin, std::size_t search) {
        keep_gap(text.substr(done, begin - done));
        replace(search);
        done = begin + searches[search].size();
    });
    keep_gap(text.substr(done));
}

Value replace_with_text(const Call& call, std::string_view text, Strings searches, Strings replacements) {
    xpath::TextBuilder result(call.env());
    const auto keep = [&](std::string_view kept) { result.append(kept); };
    rewrite(call.env(), text, searches, keep, [&](std::size_t search) {
        if (search >= replacements.size()) return;
        check_string_size(call, static_cast<double>(result.view().size() + replacements[search].size()));
        result.append(replacements[search]);
    });
    const Value node = new_text_node(call.env(), result.view());
    result.discard();
    return node;
}

Value replace_with_nodes(const Call& call, std::string_view text, Strings searches, Nodes replacements) {
    NewNodes result(call.env());
    const Strings texts = strings_of(call.env(), Value::of_nodes(replacements));
    std::size_t bytes = 0;
    const auto keep = [&](std::string_view kept) { result.builder().text(kept); };
    rewrite(call.env(), text, searches, keep, [&](std::size_t search) {
        if (search >= replacements.size()) return;
        const Node node = replacements[search];
        if (!node.is_child() && !node.is_container()) {
            call.warn("str:replace() cannot insert an attribute or namespace node; pass string() of it instead");
        }
        bytes += texts[search].size() + (node.end() - node.index) * sizeof(tree::NodeRecord);
        check_string_size(call, static_cast<double>(bytes));
        tree::send_subtree(node, result.builder());
    });
    const Nodes nodes = result.finish();
    return nodes.empty() ? new_text_node(call.env(), {}) : Value::of_nodes(nodes);
}

}  // namespace

Value replace_strings(const Call& call) {
    Environment& env = call.env();
    const std::string_view text = call.string(0);
    const Strings searches = strings_of(env, call.value(1));
    const Value replacements = call.value(2);
    if (replacements.type() == Type::nodes && !follows_libexslt(env)) {
        return replace_with_nodes(call, text, searches, replacements.nodes());
    }
    return replace_with_text(call, text, searches, strings_of(env, replacements));
}

}  // namespace lathe::exslt
