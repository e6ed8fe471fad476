// Finds the nodes of a list whose keys are below or above a value, for one test or for two at once.
//
// Each test has a tree that holds the least key below each of its branches (greater keys are negated), and a search
// skips the branches that fail. For one test the leaves are in the list's order, so nodes are found in that order and
// only as they are asked for. For two they are in the order of the first test's keys.
#pragma once

#include <array>
#include <span>

#include "xpath/eval/join.hpp"

namespace lathe::xpath {

class OrderIndex {
public:
    struct Limit {
        double number = not_a_number;
        bool is_strict = true;

        bool admits(double key) const { return is_strict ? key < number : key <= number; }
    };
    using Limits = std::array<Limit, 2>;
    // Is given a place in the list. Returns false to stop.
    using PlaceVisitor = tree::FunctionRef<bool(std::size_t)>;

    // False if a key does not fit the domain. finish() follows the last.
    bool add_test(const Join& join, Domain domain, Nodes list, Environment& env);
    void finish();
    std::size_t bytes() const;

    // Absent if the value does not fit the domain.
    std::optional<Limit> limit_for(std::size_t test, const Join& join, Domain domain, Value wanted,
                                   Environment& env) const;
    // The leaves from `begin` to before `end` that pass.
    bool visit(const Limits& limits, std::size_t begin, std::size_t end, bool backward, PlaceVisitor visitor) const;
    // Of the whole list, for one test.
    std::size_t count(Limit limit);

private:
    struct Test {
        tree::Buffer<double> least;            // A heap: the leaves are its second half.
        tree::Buffer<std::string_view> texts;  // In order. A string's key is its place among them.
    };
    struct Descent;

    static double rank_of(const Test& test, std::string_view text);

    std::array<Test, 2> tests_;
    std::size_t test_count_ = 0;
    std::size_t size_ = 0;
    std::size_t leaves_ = 0;
    tree::Arena characters_;
    std::size_t character_count_ = 0;
    tree::Buffer<std::uint32_t> places_;  // Of the leaves, for two tests.
    tree::Buffer<double> sorted_;
    bool is_sorted_ = false;
};

}  // namespace lathe::xpath
