// Variables and arguments that are evaluated when they are first read, if ever.
//
// Until then a slot holds an unset value that points to a Deferred in the scratch space. It may be passed on to other
// frames, which all end before the one that it reads. The value is made under whatever marks its first reader has
// taken, so it is pinned there; see Environment::pin().
#pragma once

#include <span>

#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

// An expression without effects, which gives either its value or a Deferred.
struct OnDemand final : Expr {
    struct Input {
        std::uint32_t slot;
        bool is_global;
        bool must_be_nodes;  // XSLT 1.0: the expression fails unless it is a node-set.
    };
    Value value(const Context& context) const override;

    const Expr* operand = nullptr;
    std::span<const Input> inputs;  // The variables that it reads from outside.
    std::uint32_t frame_size = 0;
    xpath::Type type = xpath::Type::unknown;
    xpath::SequenceType sequence_type;
    bool is_costly = false;  // Otherwise it waits only for an input, or to raise an error.
    bool may_fail = false;   // Never in XSLT 1.0, where an error is an effect.
    bool reads_situation = false;
    bool creates_nodes = false;
};

// A local variable as it stands, read or not.
struct PassedOn final : Expr {
    Value value(const Context& context) const override { return context.env.frame[slot]; }
    std::uint32_t slot = 0;
};

struct Deferred {
    const OnDemand* code;  // Null for an error that has happened; see Transformer::defer().
};

inline bool is_deferred(Value value) { return !value.is_set() && value.data() != nullptr; }
// Of a parameter's slot.
inline bool is_given(Value value) { return value.is_set() || value.data() != nullptr; }
// What a deferred value will come from, or null.
inline const OnDemand* code_of(Value deferred) { return static_cast<const Deferred*>(deferred.data())->code; }

// Environment::rewind_keeping() for a tail call's parameters. Does nothing and gives false if one has to be evaluated
// for that, and fails.
bool rewind_keeping_parameters(Transformer& run, Transformer::Mark mark, std::vector<Value>& parameters, Node node);

}  // namespace lathe::engine
