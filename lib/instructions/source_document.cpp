// xsl:source-document (XSLT 3.0 §18.1). The document is a temporary tree, so a loop over many files holds only one.
// A large one is streamed where that is proved to be possible, whatever the attribute `streamable` says.
#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/runtime/documents.hpp"
#include "lib/streaming/analysis.hpp"
#include "lib/streaming/open_stream.hpp"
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
    bool may_stream(const Transformer& run) const;
    void go_through(std::unique_ptr<OpenSource> source, std::string_view resource, Transformer& run) const;
    void run_body(Node node, Transformer& run) const;
    const Expr* href = nullptr;
    std::string_view base_uri;
    Node use_accumulators;
    const Instruction* body = nullptr;
};

// Streamed nodes cannot be collected, and what xsl:try does about a malformed file depends on nothing having run.
bool SourceDocument::may_stream(const Transformer& run) const {
    return run.body_kind == BodyKind::streamed && run.settings.options != nullptr && !run.output.is_collecting() &&
           run.open_tries == 0;
}

void SourceDocument::run_body(Node node, Transformer& run) const {
    const Node outer_node = std::exchange(run.current, node);
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    execute_if_any(body, {node, 1, 1, run});
    run.current = outer_node;
    run.current_rule = outer_rule;
}

void SourceDocument::go_through(std::unique_ptr<OpenSource> source, std::string_view resource, Transformer& run) const {
    Stream& stream = *source->stream();
    // If an error passes, the run keeps the tree for the report.
    auto& kept = run.caches().get<std::vector<std::unique_ptr<OpenSource>>>(this);
    kept.push_back(std::move(source));
    try {
        const Stream::Use use(stream, run);
        const Transformer::Mark before = run.mark();
        restrict_accumulators(Value::of_nodes(run.single(stream.root())), use_accumulators, run);
        follow_accumulators(stream, run);
        run_body(stream.root(), run);
        stream.on_drop = nullptr;
        stream.finish(stream.root());
        run.rewind(before);
    } catch (const SourceFailure& failure) {
        if (failure.stream != &stream) throw;
        throw Error(xpath::failure_to_read_document(failure.error, resource, site));
    } catch (NotStreamable& refusal) {
        throw refusal_to_stream(std::move(refusal));
    }
    std::erase_if(kept, [&](const auto& each) { return each->stream() == &stream; });
}

void SourceDocument::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    const auto parts = split_fragment(tree::trim(href->string(context)));
    const xpath::Reference reference{parts.first, base_uri};
    xpath::ResourcePool& pool = xpath::ResourcePool::of(run);
    const tree::LoadSettings settings = pool.settings_for(*site.context);
    std::unique_ptr<OpenSource> source;
    std::unique_ptr<tree::Document> parsed;
    try {
        if (may_stream(run) && parts.second.empty() && pool.is_untouched(reference)) {
            const std::string located = pool.locate(reference);
            const auto make_plan = [&](NameId top) {
                return plan_source_document(static_cast<const ExpressionContext&>(*site.context), top);
            };
            const TransformOptions& options = *run.settings.options;
            source = std::make_unique<OpenSource>(
                run.loader().open(located, options.on_progress ? &options.on_progress : nullptr),
                OpenSource::Request{run.loader(), settings, options, make_plan, located});
        }
        if (!source || source->stream() == nullptr) parsed = source ? source->parse() : pool.parse(reference, settings);
    } catch (const Error& error) {
        throw Error(xpath::failure_to_read_document(error, parts.first, site));
    } catch (NotStreamable& refusal) {
        throw refusal_to_stream(std::move(refusal));
    }
    if (parsed == nullptr) return go_through(std::move(source), parts.first, run);
    tree::Document& document = run.new_tree();
    document.become(std::move(parsed));
    restrict_accumulators(Value::of_nodes(run.single({&document, 0, 0})), use_accumulators, run);
    const Nodes nodes = site.placing([&] { return select_by_fragment({&document, 0, 0}, parts.second, run); });
    if (nodes.size() != 1) site.raise("XTDE1160", "the fragment identifier must select one node");
    run_body(nodes.front(), run);
    sweeper.sweep();
}

void note_source_document(Checker& checker, const CheckedElement& /*checked*/) {
    checker.program.top().make_part<HasSourceDocuments>();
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
    .check = note_source_document,
    .generate = generate_source_document,
    .writes_in_place = true,
};

}  // namespace lathe::engine
