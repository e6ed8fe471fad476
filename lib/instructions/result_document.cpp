// The instructions that write a secondary document: xsl:document, exsl:document and their like, and
// xsl:result-document where a stylesheet of a later version runs as XSLT 1.0.
#include <algorithm>
#include <string>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/declarations/character_map.hpp"
#include "lib/declarations/output.hpp"
#include "lib/runtime/counted_sink.hpp"
#include "lib/runtime/results.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/text/hash.hpp"

namespace lathe::engine {
namespace {

constexpr auto result_document_attributes = std::to_array<AttributeRule>({
    {"href", Syntax::value_template},
    {"format", Syntax::value_template},
    {"method", Syntax::value_template},
    {"output-version", Syntax::value_template},
    {"html-version", Syntax::value_template},
    {"encoding", Syntax::value_template},
    {"omit-xml-declaration", Syntax::value_template},
    {"standalone", Syntax::value_template},
    {"doctype-public", Syntax::value_template},
    {"doctype-system", Syntax::value_template},
    {"cdata-section-elements", Syntax::value_template},
    {"indent", Syntax::value_template},
    {"media-type", Syntax::value_template},
    use_character_maps,
});

constexpr auto document_attributes = std::to_array<AttributeRule>({
    {"href", Syntax::value_template},
    {"file", Syntax::value_template},
    {"method", Syntax::value_template},
    {"version", Syntax::value_template},
    {"encoding", Syntax::value_template},
    {"omit-xml-declaration", Syntax::value_template},
    {"standalone", Syntax::value_template},
    {"doctype-public", Syntax::value_template},
    {"doctype-system", Syntax::value_template},
    {"cdata-section-elements", Syntax::value_template},
    {"indent", Syntax::value_template},
    {"media-type", Syntax::value_template},
    {"append", Syntax::value_template},
    {"select", Syntax::expression},
});

void check_document(Checker& checker, const CheckedElement& checked) {
    const auto has = [&](std::string_view name) { return attribute_value(checked.element, name).has_value(); };
    if (!has("href") && !has("file") && !has("select"))
        checker.problems.error(checked.element, written(checked.element) + " needs an href attribute");
}

// What is computed is checked when it runs.
void check_result_document(Checker& checker, const CheckedElement& checked) {
    const Node element = checked.element;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const Name& name = attribute.name();
        if (attribute.text().find_first_of("{}") != std::string_view::npos) return true;
        tree::OutputSettings unused;
        const std::string problem = name.qualified == "format"
                                        ? set_output_format(unused, attribute.text(), element, checker.program)
                                        : set_output_attribute(unused, name, attribute.text(), element);
        if (!problem.empty()) checker.problems.error(attribute, problem);
        return true;
    });
}

struct Destination {
    std::string_view reference;
    std::string_view base;
    tree::WriteMode mode = tree::WriteMode::replace;
    bool only_once = false;
};

bool is_first_write(std::string_view uri, Transformer& run) {
    xpath::Caches& caches = run.caches();
    auto& written = caches.get<tree::FlatSet<std::string_view, tree::TextHash>>(&run.program.output_formats);
    return written.insert(caches.storage.copy(uri)).second;
}

void write_secondary(const Destination& destination, const tree::OutputSettings& settings, const Instruction* body,
                     const xpath::Site& site, const Context& context) {
    Transformer& run = Transformer::of(context);
    try {
        const std::string uri =
            tree::Loader::output_path(destination.reference, destination.base, tree::Requester::stylesheet);
        if (destination.only_once && !is_first_write(uri, run))
            site.fail("xsl:result-document has already written " + uri + "; give each result an href of its own");
        const std::unique_ptr<ByteSink> sink =
            open_secondary(destination.reference, destination.base, destination.mode, run);
        CountedSink counted(*sink);
        const std::unique_ptr<Receiver> serializer =
            make_serializer(run.program, settings, counted, run.settings.on_warning);
        ResultWriter writer(*serializer, run);
        const std::string_view outer_uri = std::exchange(run.output_uri, uri);
        run.output.redirect(writer, [&] {
            if (body != nullptr) body->execute(context);
        });
        run.output_uri = outer_uri;
        serializer->end_document();
    } catch (Error& error) {
        site.place(error);
        throw;
    }
}

struct OutputAttribute {
    const Name* name;
    const Expr* value;
};

std::span<const OutputAttribute> output_attributes(Generator& generator, Node element) {
    std::vector<OutputAttribute> attributes;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const Name& name = attribute.name();
        const bool is_known =
            std::ranges::count(rule_of(element)->attributes, name.qualified, &AttributeRule::name) != 0;
        if (is_known ? !is_one_of(name.local, "href file select format use-character-maps")
                     : is_template_for_method(attribute, generator.program))
            attributes.push_back({&name, generator.code(generator.analyze_template(attribute))});
        return true;
    });
    return generator.program.storage.copy_array(attributes);
}

// exsl:document and its like.
struct WriteDocument final : Instruction {
    void execute(const Context& context) const override;
    const Expr* href = nullptr;
    std::span<const OutputAttribute> attributes;
    const Instruction* body = nullptr;
};

void WriteDocument::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const std::string_view reference = href->string(context);
    tree::OutputSettings settings{.compat = run.departures.output, .secondary = true};
    auto mode = tree::WriteMode::replace;
    for (const OutputAttribute& attribute : attributes) {
        const std::string_view value = attribute.value->string(context);
        if (attribute.name->qualified == "append" && (value == "yes" || value == "true"))
            mode = tree::WriteMode::append;
        const std::string problem = set_output_attribute(settings, *attribute.name, value, site.context->host_node());
        if (!problem.empty() && !run.departures.tolerate_errors) site.fail(problem);
    }
    if (mode == tree::WriteMode::append) settings.omit_xml_declaration = true;
    // libxslt makes CDATA sections by xsl:output alone, in every result.
    if (run.departures.output) settings.cdata_section_elements = run.program.output.cdata_section_elements;
    write_secondary({reference, run.output_uri, mode}, settings, body, site, context);
}

// The file is named by href, or as Saxon and Xalan allow by file or select.
const Instruction* generate_document(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<WriteDocument>(element);
    result->href = generator.expression(element, "select", xpath::Use::string);
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        if (result->href == nullptr && is_one_of(attribute.name().qualified, "href file"))
            result->href = generator.code(generator.analyze_template(attribute));
        return true;
    });
    result->attributes = output_attributes(generator, element);
    result->body = generator.body(element, false);
    return result;
}

struct ResultDocument final : Instruction {
    void execute(const Context& context) const override;
    const Expr* href = nullptr;
    const Expr* format = nullptr;
    std::span<const OutputAttribute> attributes;
    const tree::CharacterMap* character_map = nullptr;  // Goes on top of the format's.
    const Instruction* body = nullptr;
};

tree::OutputSettings settings_of(const ResultDocument& instruction, const Context& context) {
    const Program& program = Transformer::of(context).program;
    const Node element = instruction.site.context->host_node();
    const auto require = [&](const std::string& problem) {
        if (!problem.empty()) instruction.site.fail(problem);
    };
    tree::OutputSettings settings = program.output;
    if (instruction.format != nullptr)
        require(set_output_format(settings, instruction.format->string(context), element, program));
    for (const OutputAttribute& attribute : instruction.attributes)
        require(set_output_attribute(settings, *attribute.name, attribute.value->string(context), element));
    settings.character_map = overlaid(settings.character_map, instruction.character_map);
    return settings;
}

// XSLT 2.0 §19.1.
void ResultDocument::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (run.output.is_capturing())
        site.fail(
            "xsl:result-document cannot run inside a variable, function, attribute or message; call it from a template "
            "that writes to a result");
    const std::string_view reference = href != nullptr ? href->string(context) : "";
    if (reference.empty()) {
        if (format != nullptr || character_map != nullptr || !attributes.empty()) {
            site.fail(
                "xsl:result-document cannot change the format of the principal result; give it an href, or use the "
                "unnamed xsl:output",
                ErrorCode::unsupported);
        }
        if (!run.is_outside_result_element())
            site.fail(
                "xsl:result-document needs an href here: without one it must stand at the top of the principal result");
        if (body != nullptr) body->execute(context);
        return;
    }
    const Destination destination{.reference = reference, .base = run.settings.output_uri, .only_once = true};
    write_secondary(destination, settings_of(*this, context), body, site, context);
}

const Instruction* generate_result_document(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<ResultDocument>(element);
    result->href = generator.value_template(element, "href");
    result->format = generator.value_template(element, "format");
    result->attributes = output_attributes(generator, element);
    result->character_map =
        generator.program.storage
            .own<std::shared_ptr<const tree::CharacterMap>>(merge_character_maps({&element, 1}, generator.program))
            ->get();
    result->body = generator.body(element, false);
    return result;
}

constexpr ElementRule document_rule(std::string_view uri, std::string_view local) {
    return {.uri = uri,
            .local = local,
            .origin = Origin::extension,
            .content = Content::template_,
            .attributes = document_attributes,
            .is_foreign_template = is_template_for_method,
            .check = check_document,
            .generate = generate_document};
}

}  // namespace

extern constexpr ElementRule xsl_result_document{
    .local = "result-document",
    .element = Element::result_document,
    .origin = Origin::xslt_2,
    .content = Content::template_,
    .attributes = result_document_attributes,
    .is_foreign_template = is_template_for_method,
    .check = check_result_document,
    .generate = generate_result_document,
};

extern constexpr ElementRule xsl_document = document_rule(xslt_namespace, "document");
extern constexpr ElementRule exsl_document = document_rule("http://exslt.org/common", "document");
extern constexpr ElementRule saxon_output = document_rule("http://icl.com/saxon", "output");
extern constexpr ElementRule xt_document = document_rule("http://www.jclark.com/xt", "document");
extern constexpr ElementRule redirect_write = document_rule("http://xml.apache.org/xalan/redirect", "write");
extern constexpr ElementRule xalan_1_write = document_rule("org.apache.xalan.xslt.extensions.Redirect", "write");
extern constexpr ElementRule xalan_2_write = document_rule("org.apache.xalan.lib.Redirect", "write");

}  // namespace lathe::engine
