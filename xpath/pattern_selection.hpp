// The parts of a pattern that a node cannot answer by itself, and that are therefore evaluated forward from above it.
// What they select from a large origin is worked out once.
#pragma once

#include <span>

#include "xpath/context/expr.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

class Step;
struct Generator;

// XSLT 3.0 §5.5.4: runs `job`, and makes a warning of a dynamic error other than a circularity. False if there was one.
bool forgiving_errors(Environment& env, const Site& site, tree::FunctionRef<void()> job);

// A step with a predicate that is or may be positional.
class PositionalStep {
public:
    // The predicates are optimised.
    PositionalStep(const Term& step, Generator& generator);
    // For a node that passes the step's node test.
    bool selects(Node node, Environment& env) const;

private:
    struct Probe {
        const Expr* test;
        bool may_be_number;
    };

    std::optional<bool> probe(Node node, Environment& env) const;
    bool is_among_siblings(Node node, Environment& env) const;

    const Step* step_;
    bool repeatable_ = true;  // The step gives the same nodes whenever it is asked.
    // The rest serves XSLT 3.0. The leading predicates that mostly need no position, and whether that is all.
    std::span<const Probe> probes_;
    bool probes_all_ = false;
    const Step* alone_ = nullptr;  // For a parentless node.
    Site site_;
};

// Whether the context node matches by the definition of XSLT 1.0 §5.2 or XSLT 3.0 §5.5.3. `term` is not yet optimised.
const Expr* generate_pattern_definition(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms);

}  // namespace lathe::xpath
