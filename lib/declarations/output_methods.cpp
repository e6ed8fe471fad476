// Chooses the serializer of a result: a built-in one, or one of the methods registered with the program.
#include <string>
#include <utility>

#include "lathe/output_method.hpp"
#include "lib/compile/problems.hpp"
#include "lib/compile/vocabulary.hpp"
#include "lib/runtime/program.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/document_builder.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/serialize/parameters.hpp"
#include "xpath/serialize/serialize.hpp"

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

struct WholeResult {
    tree::Document document{std::make_shared<tree::NameTable>()};
};

// The json and adaptive methods take a result tree as one item.
class ItemSerializer final : private WholeResult, public ReceiverFilter {
public:
    ItemSerializer(const tree::OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning)
        : ReceiverFilter(std::make_unique<tree::DocumentBuilder>(document)),
          settings_(settings),
          sink_(sink),
          on_warning_(on_warning) {}

    void end_document() override {
        next().end_document();
        const Node root{&document, 0, 0};
        xpath::serialize(Value::of_nodes({&root, 1}), settings_, sink_, on_warning_);
    }

private:
    const tree::OutputSettings& settings_;
    ByteSink& sink_;
    const WarningHandler* on_warning_;
};

}  // namespace

std::unique_ptr<Receiver> make_serializer(const Program& program, const tree::OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning) {
    if (xpath::writes_items(settings)) return std::make_unique<ItemSerializer>(settings, sink, on_warning);
    if (!settings.method || settings.method->uri.empty()) return tree::make_serializer(settings, sink, on_warning);
    const OutputMethod* const method =
        program.extensions->find_output_method(settings.method->uri, settings.method->local);
    if (method == nullptr) {
        throw Error(Diagnostic{.code = ErrorCode::output_method,
                               .message = "unknown output method " + to_text(*settings.method) +
                                          "; use xml, html, xhtml or text, or add the module that has it",
                               .w3c_code = program.is_xslt_3 ? "SEPM0016" : ""});
    }
    return std::make_unique<RegisteredSerializer>(*method, settings, sink, on_warning);
}

// In XSLT 1.0, a parameter that xsltproc's serializers lack brings in those of Serialization 3.1.
void override_output(tree::OutputSettings& settings, const std::string& name, const std::string& value) {
    try {
        if (const std::size_t close = name.find('}'); name.starts_with("Q{") && close != std::string::npos) {
            settings.extension_attributes.push_back({{name.substr(2, close - 2), name.substr(close + 1)}, value});
            return;
        }
        if (!set_xslt_parameter(settings, name, value) && !set_serialization_parameter(settings, name, value)) {
            Suggestion suggestion(name);
            tree::for_each_serialization_parameter(
                [&](std::string_view known, tree::ParameterType /*type*/) { suggestion.consider(known); });
            tree::raise_error("SEPM0017",
                              "there is no serialization parameter " + in_quotes(name) + suggestion.text("'", "'"));
        }
    } catch (const Error& error) {
        throw Error(
            Diagnostic{.code = ErrorCode::invalid_argument, .message = error.message(), .w3c_code = error.w3c_code()});
    }
    const bool is_older =
        is_one_of(name,
                  "method version html-version encoding omit-xml-declaration standalone doctype-public "
                  "doctype-system cdata-section-elements indent media-type");
    if (!is_older || xpath::writes_items(settings)) {
        settings.serialization_3 = true;
        settings.compat = false;
    }
}

std::unique_ptr<Receiver> make_principal_serializer(const Program& program, const tree::OutputSettings& settings,
                                                    ByteSink& sink, const WarningHandler* on_warning) {
    try {
        return make_serializer(program, settings, sink, on_warning);
    } catch (const Error& error) {
        if (!program.output_method_attribute || !error.location().file.empty()) throw;
        std::vector<Diagnostic> diagnostics = error.diagnostics();
        diagnostics.front().location = place_of(program.output_method_attribute);
        throw Error(std::move(diagnostics));
    }
}

}  // namespace lathe::engine
