// What a run writes besides its result: messages and secondary documents.
#include <set>
#include <string>

#include "lib/compile/output_attributes.hpp"
#include "lib/extend/captured_output.hpp"
#include "lib/runtime/counted_sink.hpp"
#include "lib/runtime/instructions.hpp"
#include "lib/runtime/output_methods.hpp"
#include "tree/serialize/character_map.hpp"

namespace lathe::engine {
namespace {

struct Destination {
    std::string_view reference;
    std::string_view base;
    tree::WriteMode mode = tree::WriteMode::replace;
    bool only_once = false;
};

void write_secondary(const Destination& destination, const tree::OutputSettings& settings, const Instruction* body,
                     const xpath::Site& site, const Context& context) {
    Transformer& run = Transformer::of(context);
    try {
        const std::string uri =
            tree::Loader::output_path(destination.reference, destination.base, tree::Requester::stylesheet);
        if (destination.only_once &&
            !run.caches().get<std::set<std::string>>(&run.program.output_formats).insert(uri).second)
            site.fail("xsl:result-document has already written " + uri + "; give each result an href of its own");
        std::unique_ptr<ByteSink> sink = capture_output(run.settings, uri, destination.mode == tree::WriteMode::append);
        if (!sink)
            sink = run.loader().create(destination.reference, destination.base, tree::Requester::stylesheet,
                                       destination.mode);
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
    if (instruction.character_map != nullptr) {
        tree::CharacterMap::Entries entries = instruction.character_map->entries();
        if (const auto& below = settings.character_map)
            entries.insert(below->entries().begin(), below->entries().end());
        settings.character_map = std::make_shared<const tree::CharacterMap>(std::move(entries));
    }
    return settings;
}

}  // namespace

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

}  // namespace lathe::engine
