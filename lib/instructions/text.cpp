// xsl:text and xsl:value-of (XSLT 1.0 §7.2, §7.6.1; XSLT 3.0 §11.4).
#include <string>

#include "lib/compile/generator.hpp"
#include "lib/runtime/sequence_content.hpp"

namespace lathe::engine {
namespace {

constexpr AttributeRule disable_output_escaping{"disable-output-escaping", Syntax::choice, is_optional, "yes no"};
constexpr auto text_attributes = std::to_array<AttributeRule>({disable_output_escaping});
constexpr auto value_of_attributes = std::to_array<AttributeRule>(
    {{.name = "select", .syntax = Syntax::expression, .required = true, .or_content = true}, disable_output_escaping});

struct UnescapedText final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

void UnescapedText::execute(const Context& context) const {
    const std::string_view text = select->string(context);
    if (!text.empty()) Transformer::of(context).output.writer().unescaped_text(text);
}

const Instruction* generate_text(Generator& generator, Node element, bool /*tail*/) {
    std::string text;
    for (const Child& child : generator.content(element)) text += child.text;
    if (text.empty()) return nullptr;
    if (attribute_value(element, "disable-output-escaping") != "yes") return generator.text(text);
    generator.explain_text(text);
    auto* const result = generator.make<UnescapedText>(element);
    result->select = generator.constant(Value::of_string(text), element);
    return result;
}

const Instruction* generate_value_of(Generator& generator, Node element, bool /*tail*/) {
    const Expr* const select = generator.expression(element, "select", xpath::Use::string);
    if (attribute_value(element, "disable-output-escaping") == "yes") {
        auto* const result = generator.make<UnescapedText>(element);
        result->select = select;
        return result;
    }
    auto* const result = generator.program.storage.make<ComputedText>();
    result->text = select;
    return result;
}

constexpr auto value_of_attributes_3 = std::to_array<AttributeRule>(
    {{"select", Syntax::expression}, {"separator", Syntax::value_template}, disable_output_escaping});

// XSLT 3.0 §26.2: escaping stays on in a temporary tree.
struct UnescapedIfFinal final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

void UnescapedIfFinal::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const std::string_view text = select->string(context);
    if (text.empty() || run.situation.is_temporary) return run.output.text(text);
    run.output.write_node({}, [&] { run.output.writer().unescaped_text(text); });
}

// Also for xsl:text, whose content is the one text node that simple content makes of it.
const Instruction* generate_text_node(Generator& generator, Node element, bool /*tail*/) {
    const Expr* const text = generator.simple_content(element, {});
    if (is_yes(element, "disable-output-escaping")) {
        auto* const result = generator.make<UnescapedIfFinal>(element);
        result->select = text;
        return result;
    }
    auto* const result = generator.make<ComputedText>(element);
    result->text = text;
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_text{
    .local = "text",
    .element = Element::text,
    .content = Content::text,
    .if_stray_content = Compat::refuses,
    .attributes = text_attributes,
    .generate = generate_text,
};

extern constexpr ElementRule xsl_value_of{
    .local = "value-of",
    .element = Element::value_of,
    .attributes = value_of_attributes,
    .generate = generate_value_of,
};

extern constexpr ElementRule xsl_text_3 = [] {
    ElementRule rule = xsl_text;
    rule.generate = generate_text_node;
    return rule;
}();

extern constexpr ElementRule xsl_value_of_3{
    .local = "value-of",
    .element = Element::value_of,
    .content = Content::template_,
    .select_excludes_content = "XTSE0870",
    .attributes = value_of_attributes_3,
    .generate = generate_text_node,
};

}  // namespace lathe::engine
