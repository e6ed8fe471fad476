// Random text from a grammar, and random documents, for property tests. A seed gives the same text everywhere.
//
// A grammar has lines of `name = one ; another`, in which `%name` stands for text from that rule. Further lines for a
// name add choices, and a choice that is repeated is likelier. Deep down only first choices are taken, so those must
// not recurse.
#pragma once

#include <cstdint>
#include <map>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "testsuite/support/transformation.hpp"

namespace lathe::testing {

class RandomText {
public:
    explicit RandomText(std::string_view grammar) { define(grammar); }

    // Adds rules, which replace any earlier ones of their names.
    void define(std::string_view grammar);
    void seed(std::uint32_t seed) { engine_.seed(seed); }
    std::size_t below(std::size_t limit) { return engine_() % limit; }
    // `text` with each `%name` replaced.
    std::string expand(std::string_view text, int depth = 0);

    // A flat, grouped or deep tree of a, b, c and p:a elements, with text, comments and processing instructions.
    // Each has an ID in `id` and a fraction in `f`, and most have `k` (a few words), `n` (mostly numbers) and `ref` (an
    // ID).
    std::string document(std::size_t elements);

private:
    std::map<std::string, std::vector<std::string>, std::less<>> rules_;
    std::mt19937 engine_;  // NOLINT(cert-msc32-c,cert-msc51-cpp): a case must be repeatable.
};

// The seeds of a test's cases. LATHE_TEST_SCALE multiplies their number, and LATHE_TEST_SEED picks one.
std::vector<std::uint32_t> seeds(std::uint32_t cases);

// Where the run with the optimiser first differs from the run without, or the error if either fails; else nothing.
std::string optimizer_difference(const std::string& stylesheet, Setup setup);

}  // namespace lathe::testing
