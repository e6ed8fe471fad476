// xsl:apply-templates and xsl:apply-imports (XSLT 1.0 §5.4, §5.6).
#include <algorithm>
#include <vector>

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
            arguments.push_back({find_name(generator.program, child.node), generator.binding(child.node).value});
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

}  // namespace lathe::engine
