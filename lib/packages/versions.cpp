#include "lib/packages/versions.hpp"

#include <algorithm>

#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

std::string_view portion(const PackageVersion& version, std::size_t index) {
    return index < version.numbers.size() ? version.numbers[index] : std::string_view{};
}

bool starts_with(const PackageVersion& version, const PackageVersion& prefix) {
    if (!prefix.name.empty()) return std::is_eq(version <=> prefix);
    for (std::size_t at = 0; at < prefix.numbers.size(); ++at) {
        if (portion(version, at) != prefix.numbers[at]) return false;
    }
    return true;
}

// `bound` is a version or a prefix. With `or_below`, earlier versions match too.
std::optional<bool> matches_bound(const PackageVersion& version, std::string_view bound, bool or_below) {
    const bool is_prefix = bound.ends_with(".*");
    const auto wanted = PackageVersion::parse(bound.substr(0, bound.size() - (is_prefix ? 2 : 0)));
    if (!wanted) return std::nullopt;
    return (is_prefix ? starts_with(version, *wanted) : std::is_eq(version <=> *wanted)) ||
           (or_below && version < *wanted);
}

std::optional<bool> is_from(const PackageVersion& version, std::string_view first) {
    const auto least = PackageVersion::parse(first);
    return least ? std::optional(version >= *least) : std::nullopt;
}

std::optional<bool> is_in_one_range(const PackageVersion& version, std::string_view range) {
    std::vector<std::string_view> words;
    tree::for_each_token(range, [&](std::string_view word) { words.push_back(word); });
    if (words.size() == 1) {
        return words[0].ends_with('+') ? is_from(version, words[0].substr(0, words[0].size() - 1))
                                       : matches_bound(version, words[0], false);
    }
    if (words.size() < 2 || words.size() > 3 || words[words.size() - 2] != "to") return std::nullopt;
    const std::optional<bool> above = words.size() == 3 ? is_from(version, words[0]) : true;
    const std::optional<bool> below = matches_bound(version, words.back(), true);
    return above && below ? std::optional(*above && *below) : std::nullopt;
}

}  // namespace

std::optional<PackageVersion> PackageVersion::parse(std::string_view text) {
    PackageVersion version;
    if (const std::size_t hyphen = text.find('-'); hyphen != std::string_view::npos) {
        version.name = text.substr(hyphen + 1);
        text = text.substr(0, hyphen);
        if (!tree::is_ncname(version.name)) return std::nullopt;
    }
    for (std::size_t at = 0; at <= text.size();) {
        const std::string_view digits = text.substr(at, text.find('.', at) - at);
        if (digits.empty() || !std::ranges::all_of(digits, tree::is_digit)) return std::nullopt;
        version.numbers.push_back(digits.substr(std::min(digits.find_first_not_of('0'), digits.size())));
        at += digits.size() + 1;
    }
    return version;
}

std::weak_ordering PackageVersion::operator<=>(const PackageVersion& other) const {
    for (std::size_t at = 0; at < std::max(numbers.size(), other.numbers.size()); ++at) {
        const std::string_view mine = portion(*this, at);
        const std::string_view theirs = portion(other, at);
        if (mine != theirs) return std::pair(mine.size(), mine) <=> std::pair(theirs.size(), theirs);
    }
    return std::pair(name.empty(), name) <=> std::pair(other.name.empty(), other.name);
}

std::optional<bool> is_in_range(const PackageVersion& version, std::string_view range) {
    if (tree::trim(range) == "*") return true;
    bool is_in_any = false;
    for (std::size_t at = 0; at <= range.size();) {
        const std::string_view one = range.substr(at, range.find(',', at) - at);
        const std::optional<bool> is_in = is_in_one_range(version, one);
        if (!is_in) return std::nullopt;
        is_in_any = is_in_any || *is_in;
        at += one.size() + 1;
    }
    return is_in_any;
}

}  // namespace lathe::engine
