// Functions and Operators §14.7.3.
#include "xpath/functions/serialization.hpp"

#include <array>

#include "tree/serialize/parameters.hpp"
#include "tree/serialize/text_sink.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::xpath {
namespace {

SequenceType option_type(tree::ParameterType type) {
    switch (type) {
    case tree::ParameterType::boolean: return {only(Kind::boolean), occurs::optional};
    case tree::ParameterType::decimal: return {kinds::exact, occurs::optional};
    case tree::ParameterType::method: return {kinds::texts | only(Kind::qname), occurs::optional};
    case tree::ParameterType::names: return {only(Kind::qname), occurs::any};
    case tree::ParameterType::string: break;
    }
    return {kinds::strings, occurs::optional};
}

// An item of an option, as an attribute would have it.
std::string written_option(Value item, tree::ParameterType type, Environment& env) {
    if (!item.is(Kind::qname)) return std::string(string_of(item, env));
    const QName name = qname_of(item);
    if (type == tree::ParameterType::method && name.uri.empty())
        raise_error("SEPM0016", "an output method in no namespace must be given as a string, not as " + describe(item));
    return std::string("Q{").append(name.uri).append("}").append(name.local);
}

std::shared_ptr<const tree::CharacterMap> character_map_of(Map map) {
    tree::CharacterMap::Entries entries;
    for (const MapEntry& entry : map.entries()) {
        const std::optional<char32_t> character = tree::only_character(entry.key.text());
        if (!character)
            raise_error("SEPM0016", "a character map is for one character, not for " + in_quotes(entry.key.text()));
        entries.emplace(*character, entry.value.text());
    }
    return entries.empty() ? nullptr : std::make_shared<const tree::CharacterMap>(std::move(entries));
}

Value serialize_to_string(const Call& call) {
    Environment& env = call.env();
    const Value sequence = call.value(0);
    const Value parameters = call.size() > 1 ? call.value(1) : Value::empty();
    tree::OutputSettings settings{.skips_encoding = true};
    if (parameters.is(Kind::map)) {
        settings.omit_xml_declaration = true;
        settings.html_version = "5";
        read_serialization_options(Map(parameters), settings, env);
    } else if (parameters.is_node() && holds_serialization_parameters(parameters.node())) {
        read_serialization_parameters(parameters.node(), settings);
    } else if (!parameters.is_empty()) {
        raise_error("XPTY0004",
                    "the second argument of serialize() must be a map or an output:serialization-parameters element, "
                    "not " +
                        describe(parameters));
    }
    complete_for_string(settings);
    TextBuilder result(env);
    tree::TextSink sink(result.buffer());
    serialize(sequence, settings, sink);
    return Value::of_string(result.finish());
}

constexpr auto serialization_rows = std::to_array<LibraryRow>({
    {"serialize", "item()* | item()? -> xs:string", serialize_to_string},
});

}  // namespace

void read_serialization_options(Map options, tree::OutputSettings& settings, Environment& env) {
    tree::for_each_serialization_parameter([&](std::string_view name, tree::ParameterType type) {
        const Value given = option(options, name, option_type(type), env);
        for (const Value item : Items(given.is_set() ? given : Value::empty()))
            set_serialization_parameter(settings, name, written_option(item, type, env));
    });
    static constexpr std::array<SequenceType, 2> parts{{{kinds::strings, occurs::one}, {kinds::strings, occurs::one}}};
    static constexpr TypeDetails of_strings{.parts = parts};
    const Value map = option(options, "use-character-maps", {only(Kind::map), occurs::optional, &of_strings}, env);
    if (map.is(Kind::map)) settings.character_map = character_map_of(Map(map));
}

Chapter serialization_chapter() { return serialization_rows; }

}  // namespace lathe::xpath
