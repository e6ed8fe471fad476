// xsl:call-template (XSLT 1.0 §6, XSLT 3.0 §10.1). Its arguments are evaluated straight into the callee's frame.
#include <algorithm>
#include <vector>

#include "lib/compile/generator.hpp"
#include "lib/declarations/mode.hpp"
#include "lib/declarations/typed_variable.hpp"
#include "lib/declarations/variable.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto call_template_attributes = std::to_array<AttributeRule>({{"name", Syntax::qname, is_required}});

void check_callee(Checker& checker, const CheckedElement& checked) {
    if (const Node name = tree::find_attribute(checked.element, "name"))
        checker.check_reference(name, tree::trim(name.text()), checker.program.named_templates, "template",
                                Compat::defers, "XTSE0650");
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
        arguments.push_back({found != callee->parameters.end() ? slot : CallTemplate::undeclared,
                             generator.binding_on_demand(child.node).value});
    }
    result->arguments = generator.program.storage.copy_array(arguments);
    if (tail) generator.explain("(tail call)");
    return result;
}

bool is_plain(Node node, Element element) { return is(node, element) && !is_yes(node, "tunnel"); }

void check_arguments(Checker& checker, const CheckedElement& checked) {
    check_with_params(checker, checked);
    const Program& program = checker.program;
    const Routine* const callee = program.named_templates.get(find_name(program, checked.element));
    if (callee == nullptr) return;
    std::vector<NameId> given;
    for (const Child& child : checked.content) {
        if (!is_plain(child.node, Element::with_param)) continue;
        given.push_back(find_name(program, child.node));
        if (std::ranges::count(callee->parameters, given.back()) == 0 && given.back() != tree::no_name &&
            !checker.surroundings.backwards_compatible) {
            checker.problems.error("XTSE0680", child.node, "the template has no parameter of this name",
                                   {{"it is declared here", tree::locate(callee->declaration.element)}});
        }
    }
    for (Node child = callee->declaration.element.first_child(); child; child = child.next_sibling()) {
        if (is_plain(child, Element::param) && is_yes(child, "required") &&
            std::ranges::count(given, find_name(program, child)) == 0) {
            checker.problems.error("XTSE0690", checked.element,
                                   "this call lacks a parameter that the template requires",
                                   {{"it is declared here", tree::locate(child)}});
        }
    }
}

struct TypedCall final : Instruction {
    void execute(const Context& context) const override;
    const Routine* callee = nullptr;
    std::span<const CallTemplate::WithParam> arguments;
    WithParams parameters;  // For those that tunnel.
    bool hides_group = false;
    bool in_tail_position = false;
};

void TypedCall::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Body& body = run.body(*callee);
    if (body.code == nullptr) return;
    Sweeper sweeper(run);
    const std::span<const Argument> tunnel = parameters.tunnel_arguments(context);
    const Transformer::Mark before = run.mark();
    const Invocation invocation{callee, &body, run.new_frame(body), run.current_rule, this};
    for (const CallTemplate::WithParam& argument : arguments)
        invocation.frame[argument.slot] = argument.value->value(context);
    if (in_tail_position && run.can_tail_call(context)) return run.tail_call(invocation, context);
    const Situation outer = run.situation;
    run.situation.tunnel = tunnel;
    run.situation.merge = nullptr;
    if (hides_group) run.situation.group = nullptr;
    run.call(invocation, context, before);
    run.situation = outer;
    sweeper.sweep();
}

const Instruction* generate_call_template_3(Generator& generator, Node element, bool tail) {
    auto* const result = generator.make<TypedCall>(element);
    result->callee = generator.program.named_templates.get(find_name(generator.program, element));
    result->parameters = generate_with_params(generator, generator.content(element));
    result->hides_group = is_declared_streamable(generator.program, element);
    result->in_tail_position = tail && result->parameters.tunnel.empty();
    const std::span<const NameId> declared = result->callee->parameters;
    std::vector<CallTemplate::WithParam> arguments;
    for (const WithParams::Named& given : result->parameters.plain) {
        const auto found = std::ranges::find(declared, given.name);
        if (found != declared.end())
            arguments.push_back({static_cast<std::uint32_t>(found - declared.begin()), given.value});
    }
    if (generator.program.optimize && takes_proofs(result->callee->declaration.element)) {
        const Value proofs = Value::of_integer(proofs_of(result->parameters, *result->callee));
        arguments.push_back({static_cast<std::uint32_t>(declared.size() - 1), generator.constant(proofs, element)});
    }
    result->arguments = generator.program.storage.copy_array(arguments);
    if (result->in_tail_position) generator.explain("(tail call)");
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

extern constexpr ElementRule xsl_call_template_3 = [] {
    ElementRule rule = xsl_call_template;
    rule.check_last = check_arguments;
    rule.generate = generate_call_template_3;
    return rule;
}();

}  // namespace lathe::engine
