// xsl:source-document (XSLT 3.0 §18.1). The document is a temporary tree, so a loop over many files holds only one.
#include "lib/compile/generator.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/runtime/documents.hpp"
#include "tree/text/characters.hpp"
#include "xpath/functions/reading.hpp"

namespace lathe::engine {
namespace {

constexpr auto source_document_attributes = std::to_array<AttributeRule>({
    {"href", Syntax::value_template, is_required},
    boolean_attribute("streamable"),
    use_accumulators_attribute,
    validation_attribute,
    type_attribute,
});

struct SourceDocument final : Instruction {
    void execute(const Context& context) const override;
    Node read(std::string_view resource, Transformer& run) const;
    const Expr* href = nullptr;
    std::string_view base_uri;
    Node use_accumulators;
    const Instruction* body = nullptr;
};

Node SourceDocument::read(std::string_view resource, Transformer& run) const try {
    xpath::ResourcePool& pool = xpath::ResourcePool::of(run);
    std::unique_ptr<tree::Document> parsed = pool.parse({resource, base_uri}, pool.settings_for(*site.context));
    tree::Document& document = run.new_tree();
    document.become(std::move(parsed));
    restrict_accumulators(Value::of_nodes(run.single({&document, 0, 0})), use_accumulators, run);
    return {&document, 0, 0};
} catch (const Error& error) {
    throw Error(xpath::failure_to_read_document(error, resource, site));
}

void SourceDocument::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    const auto parts = split_fragment(tree::trim(href->string(context)));
    const Nodes nodes = site.placing([&] { return select_by_fragment(read(parts.first, run), parts.second, run); });
    if (nodes.size() != 1) site.raise("XTDE1160", "the fragment identifier must select one node");
    const Node outer_node = std::exchange(run.current, nodes.front());
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    execute_if_any(body, {nodes.front(), 1, 1, run});
    run.current = outer_node;
    run.current_rule = outer_rule;
    sweeper.sweep();
}

const Instruction* generate_source_document(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<SourceDocument>(element);
    result->href = generator.value_template(element, "href");
    result->base_uri = generator.base_uri(element);
    result->use_accumulators = tree::find_attribute(element, "use-accumulators");
    result->body =
        generator.for_each_of({xpath::kinds::nodes, xpath::occurs::one}, element, generator.content(element));
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_source_document{
    .local = "source-document",
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .attributes = source_document_attributes,
    .generate = generate_source_document,
    .writes_in_place = true,
};

}  // namespace lathe::engine
