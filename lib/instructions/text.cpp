// xsl:text and xsl:value-of (XSLT 1.0 §7.2, §7.6.1).
#include <string>

#include "lib/compile/generator.hpp"

namespace lathe::engine {
namespace {

constexpr AttributeRule disable_output_escaping{"disable-output-escaping", Syntax::choice, is_optional, "yes no"};
constexpr auto text_attributes = std::to_array<AttributeRule>({disable_output_escaping});
constexpr auto value_of_attributes = std::to_array<AttributeRule>(
    {{.name = "select", .syntax = Syntax::expression, .required = true, .or_content = true}, disable_output_escaping});

struct ValueOf final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

void ValueOf::execute(const Context& context) const { Transformer::of(context).output.text(*select, context); }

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
    auto* const result = generator.program.storage.make<ValueOf>();
    result->select = select;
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

}  // namespace lathe::engine
