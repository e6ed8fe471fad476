// Accumulators (XSLT 3.0 §18.2). Each is worked out for a tree only as far as it has been asked for, so accumulators
// may read each other in any way that has no true cycle. Only the changes of its value are kept.
#pragma once

#include <span>
#include <string>

#include "lib/compile/vocabulary.hpp"
#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

struct AccumulatorRule {
    const xpath::Pattern* match;
    const Expr* value;
};

// The first slot of its frame is $value.
struct AccumulatorCode {
    const Expr* initial_value = nullptr;
    std::span<const AccumulatorRule> at_start{};  // Last first, as are the next.
    std::span<const AccumulatorRule> at_end{};
    std::uint32_t frame_size = 0;
};

struct Accumulator {
    NameId name = tree::no_name;
    Declaration declaration{};
    Lazy<AccumulatorCode> code;
};

// A part of the top program, if any package has an accumulator.
struct AccumulatorsDeclared {};

// Null if the package declares none.
inline const NameMap<Accumulator*>* accumulators_of(const Program& program) {
    return program.part<NameMap<Accumulator*>>();
}

// The program's lock is held for these two.
const AccumulatorCode* generate_accumulator(const Program& program, const Accumulator& accumulator,
                                            std::string* explanation = nullptr);
void explain_accumulators(const Program& program, std::string& text);

void check_use_accumulators(Checker& checker, Node attribute);
inline constexpr AttributeRule use_accumulators_attribute{
    .name = "use-accumulators", .syntax = Syntax::string, .check = check_use_accumulators};

// §18.2.2: only those in a use-accumulators attribute apply to the trees of these items; none if it is null.
void restrict_accumulators(Value items, Node attribute, Transformer& run);
// §18.2.10. `copy` is a deep copy of `original` in a new tree, and its ancestors stand for those of `original`.
void copy_accumulators(Node original, Node copy, Transformer& run);
// Has those of the stream's plan worked out over the nodes that it is about to drop.
void follow_accumulators(Stream& stream, Transformer& run);

}  // namespace lathe::engine
