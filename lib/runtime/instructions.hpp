// The instructions. The compiler fills in their fields; they are then immutable and are never destroyed.
// An attribute value template, and the content of a variable, are each an expression.
#pragma once

#include <optional>
#include <span>

#include "lib/runtime/transformer.hpp"
#include "xpath/text/collator.hpp"
#include "xpath/text/pictures/number_format.hpp"

namespace lathe::engine {

using Instructions = std::span<const Instruction* const>;

// ---- Flow of control: flow.cpp

struct Sequence final : Instruction {
    void execute(const Context& context) const override;
    Instructions items;
};

// Also xsl:if.
struct Choose final : Instruction {
    struct Branch {
        const Expr* test;
        const Instruction* body;  // May be null.
    };
    void execute(const Context& context) const override;
    std::span<const Branch> branches;
    const Instruction* otherwise = nullptr;
};

struct SetVariable final : Instruction {
    void execute(const Context& context) const override;
    std::uint32_t slot = 0;
    const Expr* value = nullptr;
};

// An attribute of xsl:sort or xsl:number, whose value is known when compiling unless it is a template.
struct Setting {
    std::optional<std::string_view> fixed;
    const Expr* computed = nullptr;

    std::optional<std::string_view> get(const Context& context) const {
        return computed != nullptr ? computed->string(context) : fixed;
    }
};

struct SortKey {
    const Expr* select = nullptr;
    Setting order;
    Setting data_type;
    Setting lang;
    Setting case_order;
    xpath::Site site;
};

// The nodes that xsl:for-each or xsl:apply-templates goes through.
struct Selection {
    std::optional<xpath::ChildSelection> children{};  // If present, stands for `select`.
    const Expr* select = nullptr;
    bool at_most_one = false;
    std::span<const SortKey> sort_keys;
};

// XSLT 1.0 §10: sort.cpp
Nodes sort_nodes(Nodes nodes, std::span<const SortKey> keys, const Context& context);

struct ForEach final : Instruction {
    void execute(const Context& context) const override;
    Selection selection;
    const Instruction* body = nullptr;
    bool sets_result = false;  // It holds a func:result, whose value must outlive the loop.
};

struct ApplyTemplates : Instruction {
    struct WithParam {
        NameId name;
        const Expr* value;
    };
    void execute(const Context& context) const override;
    Selection selection;
    const Mode* mode = nullptr;
    std::span<const WithParam> arguments;
    bool in_tail_position = false;
};

// libxslt evaluates the parameters only if a node is selected, and without `select` it takes an attribute's value for
// a text child.
struct ApplyTemplatesAsLibxslt final : ApplyTemplates {
    void execute(const Context& context) const override;
    bool has_select = false;
};

struct CallTemplate final : Instruction {
    static constexpr std::uint32_t undeclared = ~std::uint32_t{0};
    struct WithParam {
        std::uint32_t slot;
        const Expr* value;
    };
    void execute(const Context& context) const override;
    const Routine* callee = nullptr;
    std::span<const WithParam> arguments;
    bool in_tail_position = false;
};

struct ApplyImports final : Instruction {
    void execute(const Context& context) const override;
};

struct FunctionResult final : Instruction {
    void execute(const Context& context) const override;
    const Expr* value = nullptr;
};

// What it is an error to instantiate.
struct Fail final : Instruction {
    void execute(const Context& context) const override;
    std::string_view message;
    ErrorCode code = ErrorCode::evaluation;
    bool only_warns = false;
};

// The code of a Function whose `data` is a UserFunction.
Value call_user_function(const xpath::Call& call);

// ---- Making nodes: construction.cpp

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

struct Text final : Instruction {
    void execute(const Context& context) const override;
    std::string_view text;
};

struct ValueOf final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

struct UnescapedText final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

struct LiteralElement final : Instruction {
    struct LiteralAttribute {
        const Name* name;
        std::string_view fixed;
        const Expr* computed;
    };
    void execute(const Context& context) const override;
    const Name* name = nullptr;
    ResultWriter::Bindings namespaces;
    ResultWriter::Bindings inherited_namespaces;  // Declared after the name's own, as xsltproc does.
    const Instruction* attribute_sets = nullptr;
    std::span<const LiteralAttribute> attributes;
    const Instruction* body = nullptr;
};

// The name of xsl:element or xsl:attribute.
struct ComputedName {
    // Null, after a warning, if the name is not one that a node can have.
    const Name* evaluate(const Context& context, const xpath::Site& site) const;

    const Name* fixed = nullptr;
    const Expr* qname = nullptr;
    const Expr* uri = nullptr;
    bool is_attribute = false;
};

// The name that `qname` and the namespace attribute, if any, stand for on an instruction; or why there is none.
struct NameOrProblem {
    Name name;
    std::string problem;
};
NameOrProblem resolve_node_name(std::string_view qname, std::optional<std::string_view> uri, bool is_attribute,
                                Node instruction);

struct MakeElement final : Instruction {
    void execute(const Context& context) const override;
    ComputedName name;
    const Instruction* body = nullptr;  // With its attribute sets.
};

struct MakeAttribute final : Instruction {
    void execute(const Context& context) const override;
    ComputedName name;
    const Expr* value = nullptr;
};

struct UseAttributeSet final : Instruction {
    void execute(const Context& context) const override;
    const AttributeSet* set = nullptr;
};

struct MakeComment final : Instruction {
    void execute(const Context& context) const override;
    const Expr* value = nullptr;  // Null for libxslt's comment without content.
};

struct MakeProcessingInstruction final : Instruction {
    void execute(const Context& context) const override;
    const Expr* target = nullptr;
    const Expr* value = nullptr;  // Null if it has no content.
};

struct Copy final : Instruction {
    void execute(const Context& context) const override;
    const Instruction* attribute_sets = nullptr;
    const Instruction* body = nullptr;
};

struct CopyOf final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

// ---- xsl:number: numbering.cpp

struct Number final : Instruction {
    enum class Level : std::uint8_t { single, multiple, any };
    void execute(const Context& context) const override;
    xpath::NumberStyle style(const Context& context) const;

    Level level = Level::single;
    const xpath::Pattern* count = nullptr;
    const xpath::Pattern* from = nullptr;
    bool repeatable = true;  // Whether a node matches the patterns does not change during a run.
    const Expr* value = nullptr;
    Setting format;
    Setting lang;
    Setting letter_value;
    Setting grouping_separator;
    Setting grouping_size;
    const xpath::NumberFormat* fixed_format = nullptr;
};

// ---- Other outputs: side_outputs.cpp

struct Message final : Instruction {
    void execute(const Context& context) const override;
    const Expr* content = nullptr;
    bool terminate = false;
};

struct OutputAttribute {
    const Name* name;
    const Expr* value;
};

// exsl:document and its like.
struct WriteDocument final : Instruction {
    void execute(const Context& context) const override;
    const Expr* href = nullptr;
    std::span<const OutputAttribute> attributes;
    const Instruction* body = nullptr;
};

struct ResultDocument final : Instruction {
    void execute(const Context& context) const override;
    const Expr* href = nullptr;
    const Expr* format = nullptr;
    std::span<const OutputAttribute> attributes;
    const tree::CharacterMap* character_map = nullptr;  // Goes on top of the format's.
    const Instruction* body = nullptr;
};

}  // namespace lathe::engine
