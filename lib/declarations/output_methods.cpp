#include "lib/declarations/output_methods.hpp"

#include <string>
#include <utility>

#include "lathe/output_method.hpp"
#include "lib/compile/problems.hpp"
#include "lib/runtime/registry.hpp"
#include "tree/serialize/character_map.hpp"

namespace lathe::engine {
namespace {

std::string to_text(const tree::ExpandedName& name) {
    return name.uri.empty() ? name.local : "{" + name.uri + "}" + name.local;
}

OutputProperties with_settings(OutputProperties properties, const tree::OutputSettings& settings) {
    const auto take = [](auto& property, const auto& setting) {
        if (setting) property = setting;
    };
    take(properties.version, settings.version);
    take(properties.html_version, settings.html_version);
    take(properties.encoding, settings.encoding);
    take(properties.omit_xml_declaration, settings.omit_xml_declaration);
    take(properties.standalone, settings.standalone);
    take(properties.doctype_public, settings.doctype_public);
    take(properties.doctype_system, settings.doctype_system);
    take(properties.indent, settings.indent);
    take(properties.media_type, settings.media_type);
    for (const tree::ExpandedName& name : settings.cdata_section_elements)
        properties.cdata_section_elements.push_back(to_text(name));
    if (settings.character_map) {
        for (const auto& [character, text] : settings.character_map->entries())
            properties.character_map[character] = text;
    }
    for (const tree::ExtensionAttribute& attribute : settings.extension_attributes)
        properties.extension_attributes[to_text(attribute.name)] = attribute.value;
    return properties;
}

// What a method's receiver may refer to. As its sink it holds commit() back, so that the output is committed once and
// last, whatever the method does.
struct MethodArguments : ByteSink {
    MethodArguments(OutputProperties merged, ByteSink& sink, const WarningHandler* handler)
        : properties(std::move(merged)), output(sink), on_warning([handler](const Diagnostic& warning) {
              if (handler != nullptr && *handler) (*handler)(warning);
          }) {}
    void write(std::string_view bytes) override { output.write(bytes); }

    OutputProperties properties;
    ByteSink& output;
    WarningHandler on_warning;
};

// The arguments are the first base so that they outlive the method's receiver.
class RegisteredSerializer final : private MethodArguments, public ReceiverFilter {
public:
    RegisteredSerializer(const OutputMethod& method, const tree::OutputSettings& settings, ByteSink& sink,
                         const WarningHandler* handler)
        : MethodArguments(with_settings(method.defaults(), settings), sink, handler),
          ReceiverFilter(open(method, *settings.method, *this)) {}

    void end_document() override {
        next().end_document();
        output.commit();
    }

private:
    static std::unique_ptr<Receiver> open(const OutputMethod& method, const tree::ExpandedName& name,
                                          MethodArguments& arguments) {
        std::unique_ptr<Receiver> receiver = method.open(arguments.properties, arguments, arguments.on_warning);
        if (receiver == nullptr)
            throw Error(ErrorCode::output_method, "the output method " + to_text(name) + " gave no receiver");
        return receiver;
    }
};

}  // namespace

std::unique_ptr<Receiver> make_serializer(const Program& program, const tree::OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning) {
    if (!settings.method || settings.method->uri.empty()) return tree::make_serializer(settings, sink, on_warning);
    const OutputMethod* const method =
        program.extensions->find_output_method(settings.method->uri, settings.method->local);
    if (method == nullptr) {
        throw Error(ErrorCode::output_method, "unknown output method " + to_text(*settings.method) +
                                                  "; use xml, html, xhtml or text, or add the module that has it");
    }
    return std::make_unique<RegisteredSerializer>(*method, settings, sink, on_warning);
}

std::unique_ptr<Receiver> make_serializer(const Program& program, ByteSink& sink, const WarningHandler* on_warning) {
    try {
        return make_serializer(program, program.output, sink, on_warning);
    } catch (const Error& error) {
        if (!program.output_method_attribute || !error.location().file.empty()) throw;
        std::vector<Diagnostic> diagnostics = error.diagnostics();
        diagnostics.front().location = place_of(program.output_method_attribute);
        throw Error(std::move(diagnostics));
    }
}

}  // namespace lathe::engine
