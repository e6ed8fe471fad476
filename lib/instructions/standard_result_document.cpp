// xsl:result-document and current-output-uri() in XSLT 3.0 (§25).
#include <string>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/declarations/output.hpp"
#include "lib/declarations/standard_output.hpp"
#include "lib/runtime/results.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::engine {
namespace {

constexpr auto standard_result_attributes = with_serialization_attributes(
    std::to_array<AttributeRule>(
        {{"href", Syntax::value_template}, {"format", Syntax::value_template}, type_attribute, validation_attribute}),
    Syntax::value_template, "output-version");

void check_standard_result(Checker& checker, const CheckedElement& /*checked*/) {
    checker.program.top().make_part<HasResultDocuments>();
}

struct ComputedParameter {
    Node attribute;
    const Expr* value;
};

struct StandardResultDocument final : Instruction {
    void execute(const Context& context) const override;
    tree::OutputSettings settings(const Context& context) const;

    const Expr* href = nullptr;
    const Expr* format = nullptr;
    const Expr* parameter_document = nullptr;
    std::span<const ComputedParameter> parameters;
    const tree::CharacterMap* character_map = nullptr;  // Goes on top of the format's.
    const Instruction* body = nullptr;
};

tree::OutputSettings StandardResultDocument::settings(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Node element = site.context->host_node();
    const Program& package = program_of(*site.context);
    tree::OutputSettings result = package.output;
    if (format != nullptr) {
        const std::string problem = set_output_format(result, format->string(context), element, package);
        if (!problem.empty()) site.raise("XTDE1460", problem);
    }
    for (const ComputedParameter& parameter : parameters) {
        const std::string_view value = parameter.value->string(context);
        try {
            set_serialization_attribute(result, parameter.attribute, value);
        } catch (const Error& error) {
            site.raise("XTDE0030", error.message());
        }
    }
    result.character_map = overlaid(result.character_map, character_map);
    if (parameter_document != nullptr)
        read_parameter_document(result, parameter_document->string(context), element, run.loader(),
                                run.load_settings());
    return result;
}

void StandardResultDocument::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (run.situation.is_temporary) {
        site.raise(
            "XTDE1480",
            "xsl:result-document cannot run inside a variable, a function or their like; call it from a template "
            "that writes to a result");
    }
    const Transformer::Mark before = run.mark();
    site.placing([&] {
        const std::string_view reference = href != nullptr ? href->string(context) : "";
        Results::of(run).write_explicit(reference, settings(context), [&] { execute_if_any(body, context); });
    });
    run.rewind(before);
}

const Instruction* generate_standard_result(Generator& generator, Node element, bool /*tail*/) {
    const Program& program = generator.program;
    auto* const result = generator.make<StandardResultDocument>(element);
    result->href = generator.value_template(element, "href");
    result->format = generator.value_template(element, "format");
    result->parameter_document = generator.value_template(element, "parameter-document");
    std::vector<ComputedParameter> parameters;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        if (is_serialization_attribute(attribute) || is_template_for_method(attribute, program))
            parameters.push_back({attribute, generator.code(generator.analyze_template(attribute))});
        return true;
    });
    result->parameters = program.storage.copy_array(parameters);
    result->character_map =
        program.storage.own<std::shared_ptr<const tree::CharacterMap>>(merge_character_maps({&element, 1}, program))
            ->get();
    generator.state.writes_tree = false;
    generator.state.literal_parent = {};
    result->body = generator.body(element, false);
    return result;
}

// §25.3.1. No template can run while a function item does, except inside a stylesheet function.
Value current_output_uri(const xpath::Call& call) {
    auto* const run = dynamic_cast<Transformer*>(&call.env());
    if (run == nullptr || !run->situation.has_output_uri || run->function_depth != 0) return Value::empty();
    if (run->output_uri.empty() || run->output_uri == "-") return Value::empty();
    const std::string uri = xpath::ResourcePool::of(*run).absolute(tree::locate_name(run->output_uri));
    return xpath::string_result(call, uri, xpath::Kind::any_uri);
}

constexpr auto result_rows = std::to_array<xpath::LibraryRow>({
    {"current-output-uri", "-> xs:anyURI?", current_output_uri,
     xpath::property::reads_run | xpath::property::has_effects},
});

}  // namespace

xpath::Chapter result_chapter() { return result_rows; }

extern constexpr ElementRule xsl_result_document_3{
    .local = "result-document",
    .element = Element::result_document,
    .origin = Origin::xslt_2,
    .content = Content::template_,
    .attributes = standard_result_attributes,
    .is_foreign_template = is_template_for_method,
    .check = check_standard_result,
    .generate = generate_standard_result,
};

}  // namespace lathe::engine
