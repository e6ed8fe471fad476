// What a run writes besides its result: messages and secondary documents.
#include <string>

#include "lib/compile/output_attributes.hpp"
#include "lib/extend/captured_output.hpp"
#include "lib/runtime/instructions.hpp"

namespace lathe::engine {

void Message::execute(const Context& context) const {
    const std::string_view text = content->string(context);
    const auto* const handler = Transformer::of(context).settings.on_message;
    const bool handled = handler != nullptr && *handler;
    if (handled) (*handler)(text);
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
        if (attribute.name == "append" && (value == "yes" || value == "true")) mode = tree::WriteMode::append;
        const std::string problem = set_output_attribute(settings, attribute.name, value, site.context->host_node());
        if (!problem.empty() && !run.departures.tolerate_errors) site.fail(problem);
    }
    if (mode == tree::WriteMode::append) settings.omit_xml_declaration = true;
    // libxslt makes CDATA sections by xsl:output alone, in every result.
    if (run.departures.output) settings.cdata_section_elements = run.program.output.cdata_section_elements;
    try {
        const std::string uri = tree::Loader::output_path(reference, run.output_uri, tree::Requester::stylesheet);
        std::unique_ptr<ByteSink> sink = capture_output(run.settings, uri, mode == tree::WriteMode::append);
        if (!sink) sink = run.loader().create(reference, run.output_uri, tree::Requester::stylesheet, mode);
        const std::unique_ptr<Receiver> serializer = tree::make_serializer(settings, *sink, run.settings.on_warning);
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

}  // namespace lathe::engine
