// The code of an element's content, whichever element holds it. Like all instructions these are filled in by the
// generator; they are then immutable and are never destroyed.
#pragma once

#include <span>

#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

struct Sequence final : Instruction {
    void execute(const Context& context) const override;
    std::span<const Instruction* const> items;
};

struct Text final : Instruction {
    void execute(const Context& context) const override;
    std::string_view text;
};

// What it is an error to instantiate.
struct Fail final : Instruction {
    void execute(const Context& context) const override;
    std::string_view message;
    ErrorCode code = ErrorCode::evaluation;
    std::string_view w3c_code;
    bool only_warns = false;
};

// The content of a variable.
struct Fragment final : Expr {
    Value value(const Context& context) const override;
    const Instruction* body = nullptr;
};

// The content of a variable that is a single xsl:value-of, which need not be copied.
struct TextFragment final : Expr {
    Value value(const Context& context) const override;
    const Expr* text = nullptr;
};

// The content of xsl:attribute, xsl:comment or xsl:processing-instruction, where only text is allowed.
struct TextContent final : xpath::StringExpr {
    std::string_view string(const Context& context) const override;
    const Instruction* body = nullptr;
};

}  // namespace lathe::engine
