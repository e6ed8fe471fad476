#include "xpath/eval/order_index.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace lathe::xpath {
namespace {

double sign_of(const Join& join) { return join.match <= Match::less_or_equal ? 1 : -1; }

}  // namespace

// Half-way between two, for a string that is no key.
double OrderIndex::rank_of(const Test& test, std::string_view text) {
    const auto* const found = std::ranges::lower_bound(test.texts, text);
    return static_cast<double>(found - test.texts.begin()) - (found != test.texts.end() && *found == text ? 0 : 0.5);
}

// Some key of a node is less than a value if its least is.
bool OrderIndex::add_test(const Join& join, Domain domain, Nodes list, Environment& env) {
    Test& test = tests_[test_count_++];
    size_ = list.size();
    leaves_ = std::bit_ceil(size_);
    if (domain == Domain::text) {
        const auto add = [&](const Comparand& key) {
            character_count_ += key.text.size();
            test.texts.push_back(characters_.copy(key.text));
        };
        for (const Node node : list) {
            if (!join.for_each_key({node, 1, 1, env}, domain, add)) return false;
        }
        std::ranges::sort(test.texts);
    }
    std::fill_n(test.least.spare(2 * leaves_), 2 * leaves_, not_a_number);
    test.least.commit(2 * leaves_);
    double* leaf = &test.least[leaves_];
    const auto lower = [&](const Comparand& key) {
        *leaf = std::fmin(*leaf, sign_of(join) * (domain == Domain::text ? rank_of(test, key.text) : key.number));
    };
    for (const Node node : list) {
        if (!join.for_each_key({node, 1, 1, env}, domain, lower)) return false;
        ++leaf;
    }
    return true;
}

void OrderIndex::finish() {
    if (test_count_ == 2) {
        std::iota(places_.spare(size_), places_.spare(size_) + size_, 0);
        places_.commit(size_);
        const double* const keys = &tests_[0].least[leaves_];
        const auto numbered = std::ranges::partition(places_, [&](std::uint32_t at) { return !std::isnan(keys[at]); });
        std::ranges::sort(places_.begin(), numbered.begin(), {}, [&](std::uint32_t at) { return keys[at]; });
    }
    for (Test& test : std::span(tests_).first(test_count_)) {
        // The first half is free until the branches are filled in.
        double* const heap = test.least.data();
        std::copy_n(heap + leaves_, places_.size(), heap);
        for (std::size_t at = 0; at < places_.size(); ++at) heap[leaves_ + at] = heap[places_[at]];
        for (std::size_t at = leaves_; at-- > 1;) heap[at] = std::fmin(heap[2 * at], heap[2 * at + 1]);
    }
}

std::size_t OrderIndex::bytes() const {
    return (2 * test_count_ + 1) * leaves_ * sizeof(double) + character_count_ +
           (tests_[0].texts.size() + tests_[1].texts.size()) * sizeof(std::string_view);
}

std::optional<OrderIndex::Limit> OrderIndex::limit_for(std::size_t test, const Join& join, Domain domain, Value wanted,
                                                       Environment& env) const {
    Limit limit{.is_strict = join.match == Match::less || join.match == Match::greater};
    const auto raise = [&](const Comparand& member) {
        const double number = domain == Domain::text ? rank_of(tests_[test], member.text) : member.number;
        limit.number = std::fmax(limit.number, sign_of(join) * number);
    };
    return join.for_each_member(wanted, domain, env, raise) ? std::optional(limit) : std::nullopt;
}

struct OrderIndex::Descent {
    const OrderIndex& index;
    const Limits& limits;
    std::size_t begin;
    std::size_t end;
    bool backward;
    PlaceVisitor visitor;

    bool into(std::size_t branch, std::size_t first, std::size_t width) const {
        if (first >= end || first + width <= begin) return true;
        for (std::size_t test = 0; test < index.test_count_; ++test) {
            if (!limits[test].admits(index.tests_[test].least[branch])) return true;
        }
        if (width == 1) return visitor(index.places_.empty() ? first : index.places_[first]);
        const auto half = [&](std::size_t side) {
            return into(2 * branch + side, first + side * width / 2, width / 2);
        };
        return half(backward ? 1 : 0) && half(backward ? 0 : 1);
    }
};

bool OrderIndex::visit(const Limits& limits, std::size_t begin, std::size_t end, bool backward,
                       PlaceVisitor visitor) const {
    return Descent{*this, limits, begin, end, backward, visitor}.into(1, 0, leaves_);
}

std::size_t OrderIndex::count(Limit limit) {
    if (!is_sorted_) {
        sorted_.clear();
        for (const double key : tests_[0].least.span().subspan(leaves_)) {
            if (!std::isnan(key)) sorted_.push_back(key);
        }
        std::ranges::sort(sorted_);
        is_sorted_ = true;
    }
    const auto* const end = std::ranges::partition_point(sorted_, [&](double key) { return limit.admits(key); });
    return static_cast<std::size_t>(end - sorted_.begin());
}

}  // namespace lathe::xpath
