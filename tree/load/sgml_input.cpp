#include "tree/load/sgml_input.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "tree/load/file.hpp"
#include "tree/load/offline_process.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

struct EntitySet {
    std::string_view name, title;
};
constexpr std::array<EntitySet, 19> iso_entity_sets{{
    {"ISOamsa", "Added Math Symbols: Arrow Relations"},
    {"ISOamsb", "Added Math Symbols: Binary Operators"},
    {"ISOamsc", "Added Math Symbols: Delimiters"},
    {"ISOamsn", "Added Math Symbols: Negated Relations"},
    {"ISOamso", "Added Math Symbols: Ordinary"},
    {"ISOamsr", "Added Math Symbols: Relations"},
    {"ISObox", "Box and Line Drawing"},
    {"ISOcyr1", "Russian Cyrillic"},
    {"ISOcyr2", "Non-Russian Cyrillic"},
    {"ISOdia", "Diacritical Marks"},
    {"ISOgrk1", "Greek Letters"},
    {"ISOgrk2", "Monotoniko Greek"},
    {"ISOgrk3", "Greek Symbols"},
    {"ISOgrk4", "Alternative Greek Symbols"},
    {"ISOlat1", "Added Latin 1"},
    {"ISOlat2", "Added Latin 2"},
    {"ISOnum", "Numeric and Special Graphic"},
    {"ISOpub", "Publishing"},
    {"ISOtech", "General Technical"},
}};

// Removes and returns what precedes the delimiter, which is removed too.
std::string_view take_until(std::string_view& text, std::string_view delimiter) {
    const std::string_view taken = text.substr(0, text.find(delimiter));
    text.remove_prefix(std::min(text.size(), taken.size() + delimiter.size()));
    return taken;
}

// osx runs in the document's folder, where it finds the document's entities, so catalogs need absolute paths.
Command make_command(const Input& input, const ResourceOptions& options) {
    Command command{{"osx", "--encoding=utf-8", "--max-errors=20", "-xlower", "-xno-nl-in-tag", "-xid", "-xndata",
                     "-xcomment", "-xsdata-as-pis"},
                    {"SP_CHARSET_FIXED=YES", "LC_ALL=C"},
                    std::string(folder_of(input.uri)),
                    input.bytes.view()};
    if (is_url(command.folder) || !file_exists(command.folder)) command.folder.clear();
    for (const std::string& catalog : options.sgml_catalogs) {
        if (file_exists(catalog)) command.arguments.push_back("--catalog=" + real_path(catalog).path);
    }
    for (const std::string& folder : options.search_path) {
        command.arguments.push_back("--directory=" + real_path(folder).path);
    }
    if (const char* catalogs = std::getenv("SGML_CATALOG_FILES")) {
        std::string setting = "SGML_CATALOG_FILES=";
        for (std::string_view rest = catalogs; !rest.empty();) {
            const std::string_view catalog = take_until(rest, ":");
            if (!catalog.empty()) setting.append(real_path(catalog).path).append(rest.empty() ? "" : ":");
        }
        command.environment.push_back(std::move(setting));
    }
    return command;
}

// From `osx:FILE:LINE:COLUMN:KIND: text` or `osx:KIND: text`.
Diagnostic parse_message(std::string_view line, const Input& input) {
    Diagnostic diagnostic{.code = ErrorCode::malformed_xml, .location = {.file = input.uri}};
    take_until(line, ":");
    std::string_view head = take_until(line, ": ");
    diagnostic.message = line.empty() ? head : line;
    const std::string_view file = take_until(head, ":");
    if (head.empty()) return diagnostic;
    if (file != "<OSFD>0") diagnostic.location.file = resolve_uri(to_reference(file), input.uri);
    for (std::uint32_t* number : {&diagnostic.location.line, &diagnostic.location.column}) {
        const std::string_view digits = take_until(head, ":");
        std::from_chars(digits.data(), digits.data() + digits.size(), *number);
    }
    ++diagnostic.location.column;
    if (head == "W") diagnostic.severity = Severity::warning;
    return diagnostic;
}

void report(const CommandResult& result, const Input& input, const ParseSettings& settings) {
    TextBuffer messages;
    append_xml_characters(result.messages.view(), messages);
    std::vector<Diagnostic> errors;
    for (std::string_view rest = messages.view(); !rest.empty();) {
        Diagnostic diagnostic = parse_message(take_until(rest, "\n"), input);
        if (!result.succeeded && diagnostic.severity == Severity::error) {
            errors.push_back(std::move(diagnostic));
        } else if (settings.on_warning != nullptr && *settings.on_warning) {
            diagnostic.severity = Severity::warning;
            (*settings.on_warning)(diagnostic);
        }
    }
    if (result.succeeded) return;
    if (errors.empty()) throw Error(ErrorCode::malformed_xml, "osx failed to convert the SGML", {.file = input.uri});
    errors.front().notes.push_back({"reported by osx, which finds DTDs through SGML catalogs (Debian: docbook)"});
    throw Error(std::move(errors));
}

std::string declare_entities(const std::map<std::string_view, std::string_view>& entities) {
    std::string text;
    for (const auto& [name, title] : iso_entity_sets) {
        text.append("<!ENTITY % ").append(name).append(" PUBLIC 'ISO 8879:1986//ENTITIES ").append(title);
        text.append("//EN//XML' '").append(name).append(".ent'>%").append(name).append(";");
    }
    // The first declaration wins, so only an entity that ISO lacks keeps its SGML text.
    for (const auto& [name, value] : entities) {
        text.append("<!ENTITY ").append(name).append(" '");
        for (const char c : value) {
            if (std::string_view("<&'\"%").find(c) == std::string_view::npos) {
                text += c;
            } else {
                text.append("&#38;#").append(std::to_string(c)).append(";");
            }
        }
        text.append("'>");
    }
    return text;
}

// osx writes a character entity as `<?sdataEntity eacute [eacute] ?>`, even in an attribute value.
std::string restore_entity_references(std::string_view rest) {
    std::string xml;
    std::map<std::string_view, std::string_view> entities;
    while (xml += take_until(rest, "<?sdataEntity "), !rest.empty()) {
        std::string_view value = take_until(rest, " ?>");
        const std::string_view name = take_until(value, " ");
        if (value.size() > 1 && value.starts_with('"') && value.ends_with('"'))
            value = value.substr(1, value.size() - 2);
        entities.emplace(name, value);
        xml.append("&").append(name).append(";");
    }
    if (entities.empty()) return xml;
    const std::size_t doctype = xml.find("\n<!DOCTYPE ");
    if (doctype != std::string_view::npos) return xml.insert(xml.find('[', doctype) + 1, declare_entities(entities));
    return xml.insert(xml.find('\n') + 1, "<!DOCTYPE sgml [" + declare_entities(entities) + "]>");
}

}  // namespace

Input convert_sgml(const Input& input, const ResourceOptions& options, const ParseSettings& settings) {
    Command command = make_command(input, options);
    // The document's entities are read in the same encoding, which osx must therefore know.
    const bool is_latin1 = settings.encoding.empty()
                               ? signature_of(command.input).mark_length == 0 && !is_utf8(command.input)
                               : encoding_named(settings.encoding) == Encoding::latin1;
    TextBuffer decoded;
    if (!is_latin1) {
        decoded = decode_text(input, settings.encoding.empty() ? "UTF-8" : settings.encoding);
        command.input = decoded.view();
    }
    command.environment.emplace_back(is_latin1 ? "SP_ENCODING=iso-8859-1" : "SP_ENCODING=utf-8");

    const std::optional<CommandResult> result = run_offline(std::move(command));
    if (!result) {
        throw Error(ErrorCode::unsupported,
                    "SGML input needs OpenSP's osx, which is not on PATH; install it and the DTDs (Debian: opensp, "
                    "docbook)",
                    {.file = input.uri});
    }
    report(*result, input, settings);
    return {input.uri, TextBuffer(restore_entity_references(result->output.view()))};
}

}  // namespace lathe::tree
