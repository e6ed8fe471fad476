// What XSLT 3.0 makes of a sequence constructor (§5.7): a sequence, a document or a string. Like all code these are
// filled in by the generator; they are then immutable and are never destroyed.
#pragma once

#include "lib/runtime/transformer.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::engine {

// Runs `work` in the temporary output state (§25.2).
template <class Work>
auto temporarily(Transformer& run, const Work& work) {
    const bool outer = std::exchange(run.situation.is_temporary, true);
    const auto result = work();
    run.situation.is_temporary = outer;
    return result;
}

struct CollectedItems final : Expr {
    Value value(const Context& context) const override;
    const Instruction* body = nullptr;
    Output::Texts texts = Output::Texts::as_nodes;
    bool is_temporary = false;  // Otherwise the output state stays as it is.
};

struct NewDocument final : Expr {
    Value value(const Context& context) const override;
    const Instruction* body = nullptr;  // May be null.
    std::string_view base_uri;
    bool is_temporary = false;
};

// §5.7.2.
std::string_view join_simple_content(Value items, std::string_view separator, xpath::Environment& env);
std::string_view first_of_simple_content(Value items, xpath::Environment& env);

struct SimpleContent final : xpath::StringExpr {
    std::string_view string(const Context& context) const override;
    const Expr* items = nullptr;
    const Expr* separator = nullptr;  // Null to take only the first value, as XSLT 1.0 does.
};

// The function conversion rules, for an `as` attribute.
struct Converted final : Expr {
    Value value(const Context& context) const override;
    const Expr* operand = nullptr;
    xpath::SequenceType type;
    xpath::Role role;
};

// An expression that calls current(), which is its own context item.
struct WithCurrentItem final : Expr {
    Value value(const Context& context) const override;
    bool boolean(const Context& context) const override;
    std::string_view string(const Context& context) const override;
    const Expr* operand = nullptr;
};

// xsl:sequence.
struct WriteItems final : Instruction {
    void execute(const Context& context) const override;
    const Expr* items = nullptr;
};

// A text value template, or xsl:value-of.
struct ComputedText final : Instruction {
    void execute(const Context& context) const override;
    const Expr* text = nullptr;
};

// Gives an instruction that writes to a tree one of its own, if the output is being collected.
struct NodeMaker final : Instruction {
    void execute(const Context& context) const override;
    const Instruction* inner = nullptr;
    std::string_view base_uri;
    bool makes_many = false;  // They are then made as the children of a document.
};

}  // namespace lathe::engine
