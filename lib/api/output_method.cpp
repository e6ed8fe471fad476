// The built-in serializers, for users' output methods to build on.
#include "lathe/output_method.hpp"

#include <utility>

#include "tree/serialize/character_map.hpp"
#include "tree/serialize/serializer.hpp"
#include "tree/text/characters.hpp"

namespace lathe {
namespace {

tree::ExpandedName parse_name(std::string_view text) {
    const std::size_t close = text.starts_with('{') ? text.rfind('}') : std::string_view::npos;
    const bool has_uri = close != std::string_view::npos;
    const std::string_view local = has_uri ? text.substr(close + 1) : text;
    if (!tree::is_ncname(local)) {
        throw Error(ErrorCode::invalid_argument,
                    "'" + std::string(text) + "' in cdata_section_elements is neither 'local' nor '{uri}local'");
    }
    return {std::string(has_uri ? text.substr(1, close - 1) : ""), std::string(local)};
}

const char* name_of(StandardMethod method) {
    switch (method) {
    case StandardMethod::xhtml: return "xhtml";
    case StandardMethod::html: return "html";
    case StandardMethod::text: return "text";
    default: return "xml";
    }
}

tree::OutputSettings standard_settings(StandardMethod method, const OutputProperties& properties) {
    tree::OutputSettings settings{.method = tree::ExpandedName{"", name_of(method)},
                                  .version = properties.version,
                                  .encoding = properties.encoding,
                                  .omit_xml_declaration = properties.omit_xml_declaration,
                                  .standalone = properties.standalone,
                                  .doctype_public = properties.doctype_public,
                                  .doctype_system = properties.doctype_system,
                                  .indent = properties.indent,
                                  .media_type = properties.media_type,
                                  .html_version = properties.html_version};
    for (const std::string& name : properties.cdata_section_elements)
        settings.cdata_section_elements.push_back(parse_name(name));
    for (const auto& entry : properties.character_map) {
        if (!tree::is_xml_character(entry.first))
            throw Error(ErrorCode::invalid_argument, "a character map can replace only characters that XML allows");
    }
    if (!properties.character_map.empty())
        settings.character_map = std::make_shared<const tree::CharacterMap>(properties.character_map);
    return settings;
}

struct SerializerArguments {
    tree::OutputSettings settings;
    WarningHandler on_warning;
};

// The arguments are the first base so that they outlive the serializer, which refers to them.
class StandardSerializer final : private SerializerArguments, public ReceiverFilter {
public:
    StandardSerializer(SerializerArguments arguments, ByteSink& sink)
        : SerializerArguments(std::move(arguments)),
          ReceiverFilter(tree::make_serializer(settings, sink, &on_warning)) {}
};

}  // namespace

std::unique_ptr<Receiver> make_serializer(StandardMethod method, const OutputProperties& properties, ByteSink& sink,
                                          WarningHandler on_warning) {
    return std::make_unique<StandardSerializer>(
        SerializerArguments{standard_settings(method, properties), std::move(on_warning)}, sink);
}

}  // namespace lathe
