// From resolved terms to executable expressions, which keep no view of the terms.
#pragma once

#include <span>

#include "xpath/context/expr.hpp"
#include "xpath/context/storage.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

struct Binding;

const Expr* generate(const Term& term, const StaticContext& context, Storage& storage);

Expr* generate_constant(Value value, const StaticContext& context, Storage& storage);

// An ordinary call, which is given `data` in place of its function's.
Expr* generate_call_with(const Binding& binding, const void* data);

// concat() of `parts`, which were generated from `terms`.
Expr* generate_concatenation(std::span<Term* const> terms, std::span<const Expr* const> parts, Storage& storage);

// The reference evaluator: it follows the Recommendation's definitions word for word, builds every node-set and
// sorts after every step. Rewrites and fast paths are tested against it.
const Expr* generate_plain(const Term& term, const StaticContext& context, Storage& storage);

// A step's node test as far as a tag can decide it. If it is not exact, the name must also be compared as text.
struct StepTest {
    tree::TagTest tags;
    bool exact;
};
StepTest tag_test(const Term& step, const StaticContext& context);

// Some of the attributes and children of a node, which a caller can loop over without building a node-set.
struct ChildSelection {
    std::span<const tree::TagTest> attributes;
    std::span<const tree::TagTest> children;

    template <class Visit>
    [[gnu::always_inline]] bool walk(Node from, const Visit& visit) const {
        const auto any_of = [](std::span<const tree::TagTest> tests) {
            return [tests](tree::Tag tag) {
                for (const tree::TagTest test : tests) {
                    if (test(tag)) return true;
                }
                return false;
            };
        };
        return (attributes.empty() || tree::walk<Axis::attribute>(from, any_of(attributes), visit)) &&
               (children.empty() || tree::walk<Axis::child>(from, any_of(children), visit));
    }
};
// Absent unless the term is such a selection from the context node.
std::optional<ChildSelection> child_selection(const Term& term, const StaticContext& context, Storage& storage);

}  // namespace lathe::xpath
