// The instructions that call the user's code: extension elements, and the events of a traced run.
//
// A traced run has a second body for each routine, with these around its instructions, so other runs pay nothing.
#pragma once

#include "lib/extend/registry.hpp"
#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

struct ExtensionElement final : Instruction {
    void execute(const Context& context) const override;
    const HostElement* element = nullptr;
    const Instruction* body = nullptr;
    bool sets_result = false;  // It holds a func:result, whose value must outlive the content.
};

struct TracedInstruction final : Instruction {
    void execute(const Context& context) const override;
    const Instruction* inner = nullptr;  // Null if it needs no code.
};

// It evaluates the defaults of the parameters itself, so that they come after the routine is entered.
struct TracedRoutine final : Instruction {
    void execute(const Context& context) const override;
    const TemplateInfo* info = nullptr;
    Body inner;
};

// The default that leaves a parameter to the TracedRoutine.
struct NoDefault final : Expr {
    Value value(const Context& /*context*/) const override { return {}; }
};

}  // namespace lathe::engine
