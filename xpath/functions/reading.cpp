// Functions and Operators §14.6, but for collections, and the parsing of §14.7.
#include "xpath/functions/reading.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "tree/load/text_decoding.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

// What the policy refuses is not available, whether or not it is there.
template <class Read>
Value availability_of(const Read& read) {
    try {
        return Value::of_boolean(!read().is_empty());
    } catch (const Error& error) {
        if (ends_run(error)) throw;
        return Value::of_boolean(false);
    }
}

Value document_at(const Call& call, std::optional<std::string_view> href) {
    return href ? read_document({*href, call.site.context->base_uri()}, call.site, call.env()) : Value::empty();
}

Value named_document(const Call& call) { return document_at(call, optional_string(call, 0)); }

Value is_document_available(const Call& call) {
    const std::optional<std::string_view> href = optional_string(call, 0);
    return availability_of([&] { return document_at(call, href); });
}

// The arguments of the three functions that read text.
struct TextRequest {
    explicit TextRequest(const Call& call) : href(optional_string(call, 0)), encoding(optional_string(call, 1)) {}
    Value read(const Call& call) const {
        return href ? Value::of_string(read_text(call, *href, encoding, true)) : Value::empty();
    }

    std::optional<std::string_view> href;
    std::optional<std::string_view> encoding;
};

Value unparsed_text(const Call& call) { return TextRequest(call).read(call); }

Value is_text_available(const Call& call) {
    const TextRequest request(call);
    return availability_of([&] { return request.read(call); });
}

Value unparsed_text_lines(const Call& call) {
    const Value whole = unparsed_text(call);
    if (whole.is_empty()) return whole;
    const std::string_view text = whole.text();
    SequenceBuilder lines(call.env());
    std::size_t next_return = text.find('\r');
    std::size_t next_feed = text.find('\n');
    for (std::size_t begin = 0; begin < text.size();) {
        if (next_return < begin) next_return = text.find('\r', begin);
        if (next_feed < begin) next_feed = text.find('\n', begin);
        const std::size_t end = std::min({next_return, next_feed, text.size()});
        lines.add(Value::of_string(text.substr(begin, end - begin)));
        begin = end + (next_feed == end + 1 ? 2 : 1);
    }
    return lines.finish();
}

// As a map by name, made once for a run. Bytes that are no XML characters are replaced or dropped.
Map environment_variables(Environment& env) {
    ResourcePool& pool = ResourcePool::of(env);
    return Map(pool.remember("environment", {}, [&] {
        if (!pool.host().loader().options().access.read_environment) return Map().value();
        tree::Arena& storage = env.caches().storage;
        const auto as_string = [&](std::string_view bytes) {
            tree::TextBuffer text;
            tree::append_xml_characters(bytes, text);
            return Value::of_string(storage.copy(text.view()));
        };
        tree::Buffer<MapEntry> variables;
        for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
            const std::string_view setting = *entry;
            const std::size_t equals = setting.find('=');
            if (equals != 0 && equals != std::string_view::npos)
                variables.push_back({as_string(setting.substr(0, equals)), as_string(setting.substr(equals + 1))});
        }
        const auto first_counts = [](const MapEntry& earlier, const MapEntry& /*later*/) { return earlier; };
        return Map::of(variables.span(), first_counts, storage).value();
    }));
}

Value environment_variable(const Call& call) {
    const std::string_view name = call.string(0);
    const Value found = environment_variables(call.env()).find(name);
    return found.is_set() ? found : Value::empty();
}

Value environment_variable_names(const Call& call) {
    SequenceBuilder names(call.env());
    for (const MapEntry& variable : environment_variables(call.env()).entries()) names.add(variable.key);
    return names.finish();
}

// The parser names a string by its base URI, which is the name of another text.
Diagnostic placed_in_string(Diagnostic diagnostic, const std::string& base) {
    const auto rename = [&](Location& place) { place.file = place.file == base ? "string" : place.file; };
    rename(diagnostic.location);
    for (Note& note : diagnostic.notes) rename(note.location);
    return diagnostic;
}

template <tree::TextForm form>
Value parse_xml_string(const Call& call) {
    const std::optional<std::string_view> text = optional_string(call, 0);
    if (!text) return Value::empty();
    const std::string base = call.site.context->base_uri();
    try {
        ExternalResources& host = ResourcePool::of(call.env()).host();
        tree::LoadSettings settings = host.load_settings();
        const WarningHandler on_warning = [&, warn = settings.parse.on_warning](const Diagnostic& warning) {
            if (warn != nullptr && *warn) (*warn)(placed_in_string(warning, base));
        };
        settings.parse.on_warning = &on_warning;
        settings.parse.space_rules = nullptr;  // XSLT 3.0 §4.4.
        tree::Document& document = call.env().new_tree();
        host.loader().parse_text({base, *text}, form, settings, document);
        return node_result(call, {&document, 0, 0});
    } catch (const Error& error) {
        throw Error(failure_to_read(Error(placed_in_string(error.diagnostics().front(), base)), "FODC0006", call.site));
    }
}

constexpr Properties parses_text = reads_run | reaches_trees | creates_nodes;

constexpr auto reading_rows = std::to_array<LibraryRow>({
    {"doc", "xs:string? -> document-node()?", named_document, reads_run | reaches_trees},
    {"doc-available", "xs:string? -> xs:boolean", is_document_available, reads_run},
    {"unparsed-text", "xs:string? | xs:string -> xs:string?", unparsed_text, reads_run},
    {"unparsed-text-lines", "xs:string? | xs:string -> xs:string*", unparsed_text_lines, reads_run},
    {"unparsed-text-available", "xs:string? | xs:string -> xs:boolean", is_text_available, reads_run},
    {"environment-variable", "xs:string -> xs:string?", environment_variable, reads_run},
    {"available-environment-variables", "-> xs:string*", environment_variable_names, reads_run},
    {"parse-xml", "xs:string? -> document-node(element(*))?", parse_xml_string<tree::TextForm::document>, parses_text},
    {"parse-xml-fragment", "xs:string? -> document-node()?", parse_xml_string<tree::TextForm::fragment>, parses_text},
});

}  // namespace

Diagnostic failure_to_read_document(const Error& error, std::string_view href, const Site& site) {
    // A file's name need not be a URI, so this is asked only now.
    if (error.code() != ErrorCode::cannot_read || error.location().line != 0 || tree::is_uri_reference(href))
        return failure_to_read(error, "FODC0002", site);
    return {.message = in_quotes(href) + " is not a valid URI, and no file has that name",
            .location = site.location(),
            .w3c_code = "FODC0005"};
}

Value read_document(Reference reference, const Site& site, Environment& env) try {
    return ResourcePool::of(env).document(reference, site.context);
} catch (const Error& error) {
    throw Error(failure_to_read_document(error, reference.href, site));
}

std::string_view read_text(const Call& call, std::string_view href, std::optional<std::string_view> encoding,
                           bool xml_characters_only) {
    if (href.find('#') != std::string_view::npos)
        raise_error("FOUT1170", in_quotes(href) + " has a fragment identifier; write %23 for a # in a file's name");
    try {
        return ResourcePool::of(call.env()).text({href, call.site.context->base_uri()}, encoding, xml_characters_only);
    } catch (const Error& error) {
        throw Error(failure_to_read(error, "FOUT1170", call.site));
    }
}

Chapter reading_chapter() { return reading_rows; }

}  // namespace lathe::xpath
