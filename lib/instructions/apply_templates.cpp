// xsl:apply-templates, xsl:apply-imports and xsl:next-match (XSLT 1.0 §5.4, §5.6; XSLT 3.0 §6.3, §6.8).
#include <algorithm>
#include <vector>

#include "lib/declarations/mode.hpp"
#include "lib/declarations/typed_variable.hpp"
#include "lib/declarations/variable.hpp"
#include "lib/instructions/selection.hpp"
#include "tree/document_builder.hpp"

namespace lathe::engine {
namespace {

constexpr auto apply_templates_attributes =
    std::to_array<AttributeRule>({{"select", Syntax::expression}, {"mode", Syntax::mode}});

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
    void execute_departing(const Context& context, bool takes_value) const;
    bool has_select = false;
};

[[gnu::always_inline]] inline std::span<const Argument> evaluate_arguments(
    std::span<const ApplyTemplates::WithParam> arguments, const Context& context) {
    auto* values = context.env.scratch.allocate_array<Argument>(arguments.size());
    for (std::size_t at = 0; at < arguments.size(); ++at)
        values[at] = {arguments[at].name, arguments[at].value->value(context)};
    return {values, arguments.size()};
}

// The only child of a temporary tree.
Node as_text_node(std::string_view text, xpath::Environment& env) {
    tree::Document& document = env.new_tree();
    tree::DocumentBuilder builder(document);
    text.empty() ? builder.empty_text() : builder.text(text);
    builder.end_document();
    return {&document, 1, 0};
}

void ApplyTemplates::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Application application{run.program.index(*mode), evaluate_arguments(arguments, context), this};
    go_through(
        selection, context, [&](const Context& focus) { run.apply(application, focus); },
        [&](const Context& focus) {
            in_tail_position ? run.apply_as_tail_call(application, focus) : run.apply(application, focus);
        });
}

void ApplyTemplatesAsLibxslt::execute(const Context& context) const {
    const bool takes_value = !has_select && context.node.kind() == tree::NodeKind::attribute;
    if (takes_value || !arguments.empty()) return execute_departing(context, takes_value);
    ApplyTemplates::execute(context);
}

[[gnu::noinline]] void ApplyTemplatesAsLibxslt::execute_departing(const Context& context, bool takes_value) const {
    Transformer& run = Transformer::of(context);
    Application application{run.program.index(*mode), {}, this};
    const auto prepared = [&]() -> const Application& {
        if (application.arguments.size() != arguments.size())
            application.arguments = evaluate_arguments(arguments, context);
        return application;
    };
    if (takes_value) return run.apply(prepared(), {as_text_node(context.node.text(), run), 1, 1, run});
    go_through(
        selection, context, [&](const Context& focus) { run.apply(prepared(), focus); },
        [&](const Context& focus) {
            in_tail_position ? run.apply_as_tail_call(prepared(), focus) : run.apply(prepared(), focus);
        });
}

const Mode& mode_of(const Program& program, Node element) {
    const auto name = attribute_value(element, "mode");
    const NameId id = name ? find_name(program, element, *name) : tree::no_name;
    if (id == tree::no_name) return program.default_mode;
    const Mode* const mode = program.modes.get(id);
    return mode != nullptr ? *mode : program.empty_mode;
}

// libxslt loses what stands behind a stray element.
std::span<const Child> sorts_and_params_of(Generator& generator, Node element) {
    const std::span<const Child> all = generator.content(element);
    if (!generator.program.departures.processing) return all;
    const auto is_stray = [](const Child& child) {
        return child.text.empty() && child.node.name().uri != xslt_namespace;
    };
    return {all.begin(), std::ranges::find_if(all, is_stray)};
}

const Instruction* generate_apply_templates(Generator& generator, Node element, bool tail) {
    ApplyTemplates* result = nullptr;
    const bool has_select = attribute_value(element, "select").has_value();
    if (generator.program.departures.processing && (!has_select || element.first_child())) {
        auto* const as_libxslt = generator.make<ApplyTemplatesAsLibxslt>(element);
        as_libxslt->has_select = has_select;
        result = as_libxslt;
    } else {
        result = generator.make<ApplyTemplates>(element);
    }
    const std::span<const Child> parts = sorts_and_params_of(generator, element);
    result->selection = generate_selection(generator, element, parts);
    result->mode = &mode_of(generator.program, element);
    result->in_tail_position = tail;
    std::vector<ApplyTemplates::WithParam> arguments;
    for (const Child& child : parts) {
        if (is(child.node, Element::with_param))
            arguments.push_back(
                {find_name(generator.program, child.node), generator.binding_on_demand(child.node).value});
    }
    result->arguments = generator.program.storage.copy_array(arguments);
    return result;
}

struct ApplyImports final : Instruction {
    void execute(const Context& context) const override;
};

void ApplyImports::execute(const Context& context) const { Transformer::of(context).apply_imports(context, *this); }

const Instruction* generate_apply_imports(Generator& generator, Node element, bool /*tail*/) {
    return generator.make<ApplyImports>(element);
}

constexpr auto apply_templates_attributes_3 = std::to_array<AttributeRule>(
    {{"select", Syntax::expression}, {.name = "mode", .syntax = Syntax::string, .check = check_applied_mode}});

struct ApplyToItems final : Instruction {
    void execute(const Context& context) const override;
    ItemSelection selection;
    const Mode* mode = nullptr;          // Null for the current one.
    const Mode* unnamed_mode = nullptr;  // Of its package.
    WithParams parameters;
    bool has_select = false;
    bool hides_group = false;
    bool in_tail_position = false;
};

void ApplyToItems::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (!has_select && !context.node && context.position != 0)
        site.raise("XTTE0510", "without a select attribute this needs a node as its context item");
    Sweeper sweeper(run);
    const Value items = selection.children ? Value() : selected_items(selection, context);
    const Mode& chosen = mode != nullptr ? *mode : run.situation.mode != nullptr ? *run.situation.mode : *unnamed_mode;
    // Copying a span that a call has just returned stalls, so the usual case does without.
    Application application{run.program.index(chosen), {}, this};
    if (!parameters.plain.empty()) application.arguments = parameters.plain_arguments(context);
    if (in_tail_position && items.is_node() && &chosen == &run.current_mode() && parameters.tunnel.empty())
        return run.apply_to_item(application, {items.node(), 1, 1, run}, true);
    const Situation outer = run.situation;
    if (!parameters.tunnel.empty()) run.situation.tunnel = parameters.tunnel_arguments(context);
    run.situation.mode = &chosen;
    run.situation.merge = nullptr;
    if (hides_group) run.situation.group = nullptr;
    const auto turn = [&](const Context& focus) { run.apply_to_item(application, focus); };
    selection.children ? for_each_selected_child(selection, context, turn) : for_each_item(items, run, turn);
    run.situation = outer;
    sweeper.sweep();
}

const Instruction* generate_apply_templates_3(Generator& generator, Node element, bool tail) {
    auto* const result = generator.make<ApplyToItems>(element);
    const std::span<const Child> parts = generator.content(element);
    result->selection = generate_item_selection(generator, element, parts);
    result->mode = applied_mode(generator.program, element);
    result->hides_group = is_declared_streamable(generator.program, element);
    result->unnamed_mode = &generator.program.default_mode;
    result->parameters = generate_with_params(generator, parts);
    result->has_select = attribute_value(element, "select").has_value();
    result->in_tail_position = tail;
    return result;
}

struct ApplyNextRule final : Instruction {
    void execute(const Context& context) const override;
    WithParams parameters;
    bool only_imported = false;
};

void ApplyNextRule::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    const Application application{run.program.index(run.current_mode()), parameters.plain_arguments(context), this};
    const std::span<const Argument> outer = std::exchange(run.situation.tunnel, parameters.tunnel_arguments(context));
    run.apply_next_rule(application, context, only_imported);
    run.situation.tunnel = outer;
    sweeper.sweep();
}

template <bool only_imported>
const Instruction* generate_next_rule(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<ApplyNextRule>(element);
    result->parameters = generate_with_params(generator, generator.content(element));
    result->only_imported = only_imported;
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_apply_templates{
    .local = "apply-templates",
    .parts = {Element::with_param, Element::sort},
    .attributes = apply_templates_attributes,
    .check_last = check_with_params,
    .generate = generate_apply_templates,
};

extern constexpr ElementRule xsl_apply_imports{
    .local = "apply-imports",
    .if_stray_content = Compat::accepts,
    .is_later_content = [](Node child) { return is(child, Element::with_param); },
    .generate = generate_apply_imports,
};

extern constexpr ElementRule xsl_apply_templates_3 = [] {
    ElementRule rule = xsl_apply_templates;
    rule.attributes = apply_templates_attributes_3;
    rule.generate = generate_apply_templates_3;
    return rule;
}();

extern constexpr ElementRule xsl_apply_imports_3{
    .local = "apply-imports",
    .parts = {Element::with_param},
    .check_last = check_with_params,
    .generate = generate_next_rule<true>,
};

extern constexpr ElementRule xsl_next_match{
    .local = "next-match",
    .origin = Origin::xslt_3,
    .parts = {Element::with_param, Element::fallback},
    .check_last = check_with_params,
    .generate = generate_next_rule<false>,
};

}  // namespace lathe::engine
