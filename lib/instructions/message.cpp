// xsl:message (XSLT 1.0 §13) and libxslt:debug.
#include <string>

#include "lib/compile/generator.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::engine {
namespace {

constexpr auto message_attributes = std::to_array<AttributeRule>(
    {{.name = "terminate", .syntax = Syntax::choice, .choices = "yes no", .if_wrong = Compat::accepts}});

struct Message final : Instruction {
    void execute(const Context& context) const override;
    const Expr* content = nullptr;
    bool terminate = false;
};

void Message::execute(const Context& context) const {
    const std::string_view text = content->string(context);
    const auto* const handler = Transformer::of(context).settings.on_message;
    const bool handled = handler != nullptr && *handler;
    if (handled) {
        tree::Budget::take_output(text.size() + 1);
        (*handler)(text);
    }
    if (terminate) {
        site.fail(handled ? "xsl:message ended the transformation"
                          : "xsl:message ended the transformation: " + std::string(text),
                  ErrorCode::terminated);
    }
}

const Instruction* generate_message(Generator& generator, Node element, bool /*tail*/) {
    auto* const fragment = generator.make<Fragment>(element);
    fragment->body = generator.body(element, false);
    auto* const result = generator.make<Message>(element);
    result->content = fragment;
    result->terminate = attribute_value(element, "terminate") == "yes";
    return result;
}

// libxslt:debug is a message that says where it stands and which local variables it can see.
const Instruction* generate_debug(Generator& generator, Node element, bool /*tail*/) {
    const Location place = tree::locate(element);
    std::string text = place.file + ":" + std::to_string(place.line) + ": variables:";
    for (const Scope* scope = generator.state.scope; scope != nullptr; scope = scope->outer) {
        if (scope->name != tree::no_name) text += " $" + std::string((*generator.program.names)[scope->name].qualified);
    }
    auto* const result = generator.make<Message>(element);
    result->content = generator.constant(Value::of_string(text), element);
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_message{
    .local = "message",
    .content = Content::template_,
    .attributes = message_attributes,
    .generate = generate_message,
};

extern constexpr ElementRule libxslt_debug{
    .uri = "http://xmlsoft.org/XSLT/namespace",
    .local = "debug",
    .origin = Origin::extension,
    .generate = generate_debug,
};

extern constexpr ElementRule xsl_assert{
    .local = "assert", .origin = Origin::xslt_3, .placement = Placement::special, .belongs = "is not implemented"};

extern constexpr ElementRule xsl_message_3 = xsl_message;

}  // namespace lathe::engine
