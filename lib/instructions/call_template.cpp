// xsl:call-template (XSLT 1.0 §6). Its arguments are evaluated straight into the callee's frame.
#include <algorithm>
#include <vector>

#include "lib/compile/generator.hpp"
#include "lib/declarations/variable.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto call_template_attributes = std::to_array<AttributeRule>({{"name", Syntax::qname, is_required}});

void check_callee(Checker& checker, const CheckedElement& checked) {
    if (const Node name = tree::find_attribute(checked.element, "name"))
        checker.check_reference(name, tree::trim(name.text()), checker.program.named_templates, "template",
                                Compat::defers);
}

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

void CallTemplate::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Body& body = run.body(*callee);
    const Transformer::Mark before = run.mark();
    const Invocation invocation{callee, &body, run.new_frame(body), run.current_rule, this};
    for (const WithParam& argument : arguments) {
        const Value value = argument.value->value(context);
        if (argument.slot != undeclared) invocation.frame[argument.slot] = value;
    }
    if (body.code != nullptr) {
        if (in_tail_position) return run.tail_call(invocation, context);
        run.call(invocation, context, before);
    }
    run.rewind(before);
}

const Instruction* generate_call_template(Generator& generator, Node element, bool tail) {
    const Routine* const callee = generator.program.named_templates.get(find_name(generator.program, element));
    if (callee == nullptr) {
        return generator.fail(element,
                              "there is no template named '" + std::string(*attribute_value(element, "name")) + "'",
                              ErrorCode::evaluation);
    }
    auto* const result = generator.make<CallTemplate>(element);
    result->callee = callee;
    result->in_tail_position = tail;
    std::vector<CallTemplate::WithParam> arguments;
    for (const Child& child : generator.content(element)) {
        if (!is(child.node, Element::with_param)) continue;
        const auto found = std::ranges::find(callee->parameters, find_name(generator.program, child.node));
        const auto slot = static_cast<std::uint32_t>(found - callee->parameters.begin());
        arguments.push_back(
            {found != callee->parameters.end() ? slot : CallTemplate::undeclared, generator.binding(child.node).value});
    }
    result->arguments = generator.program.storage.copy_array(arguments);
    if (tail) generator.explain("(tail call)");
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_call_template{
    .local = "call-template",
    .parts = {Element::with_param},
    .attributes = call_template_attributes,
    .check = check_callee,
    .check_last = check_with_params,
    .generate = generate_call_template,
};

}  // namespace lathe::engine
