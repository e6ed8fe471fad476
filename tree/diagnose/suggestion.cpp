#include "tree/diagnose/suggestion.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace lathe::tree {
namespace {

// Insertions, deletions, changes and swaps of neighbours, ignoring case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    const auto same = [](char one, char other) { return (one | 0x20) == (other | 0x20); };
    std::vector<std::size_t> earlier;
    std::vector<std::size_t> previous(to.size() + 1);
    std::iota(previous.begin(), previous.end(), 0);
    for (std::size_t row = 1; row <= from.size(); ++row) {
        std::vector<std::size_t> costs(to.size() + 1, row);
        for (std::size_t at = 1; at <= to.size(); ++at) {
            costs[at] = std::min(
                {previous[at] + 1, costs[at - 1] + 1, previous[at - 1] + (same(from[row - 1], to[at - 1]) ? 0 : 1)});
            if (row > 1 && at > 1 && same(from[row - 1], to[at - 2]) && same(from[row - 2], to[at - 1])) {
                costs[at] = std::min(costs[at], earlier[at - 2] + 1);
            }
        }
        earlier = std::exchange(previous, std::move(costs));
    }
    return previous.back();
}

}  // namespace

void Suggestion::consider(std::string_view candidate) {
    constexpr std::size_t longest = 64;
    const std::size_t allowed = std::clamp<std::size_t>(wrong_.size() / 3, 1, 3);
    if (wrong_.size() > longest || candidate == wrong_) return;
    if (candidate.size() > wrong_.size() + allowed || wrong_.size() > candidate.size() + allowed) return;
    const std::size_t distance = edit_distance(wrong_, candidate);
    if (distance > allowed || distance >= wrong_.size() || (!best_.empty() && distance >= distance_)) return;
    best_ = candidate;
    distance_ = distance;
}

std::string Suggestion::text(std::string_view before, std::string_view after) const {
    return best_.empty() ? "" : "; did you mean " + std::string(before) + best_ + std::string(after) + "?";
}

}  // namespace lathe::tree
