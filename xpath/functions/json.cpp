// Functions and Operators §17.5.
#include <array>

#include "tree/document_builder.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/reading.hpp"
#include "xpath/functions/resource_pool.hpp"
#include "xpath/json/json_values.hpp"
#include "xpath/json/json_xml.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

Map json_option_map(const Call& call) { return call.size() > 1 ? Map(call.value(1)) : Map(); }

bool json_flag(Map options, std::string_view name, Environment& env) {
    const Value given = option(options, name, SequenceType::one(Kind::boolean), env);
    return given.is_set() && given.boolean();
}

// The options of a call that reads JSON.
class JsonReading {
public:
    enum class Result : std::uint8_t { items, xml };

    JsonReading(const Call& call, Result result) : env_(call.env()) {
        const Map given = json_option_map(call);
        if (env_.resources != nullptr)
            options.max_depth = env_.resources->load_settings().parse.limits.max_element_depth;
        options.liberal = json_flag(given, "liberal", env_);
        options.escape = json_flag(given, "escape", env_);
        read_duplicates(given, result);
        read_fallback(given);
        if (result == Result::xml && json_flag(given, "validate", env_))
            raise_error("FOJS0004", "the option 'validate' needs a schema-aware processor, which Lathe is not");
    }
    JsonReading(const JsonReading&) = delete;
    JsonReading& operator=(const JsonReading&) = delete;

    std::string_view operator()(std::string_view escape) const {
        return call_with(function_, env_, Value::of_string(env_.scratch.copy(escape))).text();
    }

    JsonOptions options;

private:
    void read_duplicates(Map given, Result result) {
        using enum JsonOptions::Duplicates;
        const bool is_xml = result == Result::xml;
        const std::string_view own_policy = is_xml ? "retain" : "use-last";
        const Value policy = option(given, "duplicates", {kinds::strings, occurs::one}, env_);
        if (!policy.is_set()) {
            options.duplicates = is_xml ? retain : use_first;
        } else if (policy.text() == own_policy) {
            options.duplicates = is_xml ? retain : use_last;
        } else if (policy.text() == "reject" || policy.text() == "use-first") {
            options.duplicates = policy.text() == "reject" ? reject : use_first;
        } else {
            raise_error("FOJS0005", "the option 'duplicates' must be reject, use-first or " + std::string(own_policy) +
                                        ", not " + in_quotes(policy.text()));
        }
    }

    void read_fallback(Map given) {
        static constexpr std::array<SequenceType, 2> parts{
            {{kinds::strings, occurs::one}, {kinds::strings, occurs::one}}};
        static constexpr TypeDetails signature{.parts = parts};
        function_ = option(given, "fallback", {kinds::functions, occurs::one, &signature}, env_);
        if (!function_.is_set()) return;
        if (options.escape) raise_error("FOJS0005", "the option 'fallback' cannot be given when 'escape' is true");
        options.fallback = &fallback_;
    }

    Environment& env_;
    Value function_;
    JsonOptions::Fallback fallback_{*this};
};

Value parse_json_text(const Call& call) {
    const std::optional<std::string_view> text = optional_string(call, 0);
    const JsonReading reading(call, JsonReading::Result::items);
    return text ? parse_json(*text, reading.options, call.env().scratch) : Value::empty();
}

Value read_json_document(const Call& call) {
    const std::optional<std::string_view> href = optional_string(call, 0);
    JsonReading reading(call, JsonReading::Result::items);
    if (!href) return Value::empty();
    const std::string base = call.site.context->base_uri();
    ResourcePool& pool = ResourcePool::of(call.env());
    std::string file;
    std::string_view encoding;
    try {
        file = pool.locate({*href, base});
        encoding = encoding_of_json(pool.bytes({*href, base}));
    } catch (const Error& error) {
        throw Error(failure_to_read(error, "FOUT1170", call.site));
    }
    reading.options.takes_non_xml_controls = true;
    reading.options.uri = file;
    return parse_json(read_text(call, *href, encoding, false), reading.options, call.env().scratch);
}

Value json_to_xml(const Call& call) {
    Environment& env = call.env();
    const std::optional<std::string_view> text = optional_string(call, 0);
    const JsonReading reading(call, JsonReading::Result::xml);
    if (!text) return Value::empty();
    tree::Document& document = env.new_tree();
    tree::DocumentBuilder builder(document);
    builder.set_uri(call.site.context->base_uri());
    document.drop_document_uri();
    send_json_as_xml(*text, reading.options, builder);
    builder.end_document();
    return node_result(call, Node{&document});
}

Value xml_to_json(const Call& call) {
    const Value input = call.value(0);
    const bool indents = json_flag(json_option_map(call), "indent", call.env());
    if (input.is_empty()) return input;
    TextBuilder json(call.env());
    append_xml_as_json(input.node(), indents, json.buffer());
    return Value::of_string(json.finish());
}

// Only a call with options can call a function item.
constexpr auto json_rows = std::to_array<LibraryRow>({
    {"parse-json", "xs:string? -> item()?", parse_json_text, reads_run},
    {"parse-json", "xs:string?, map(*) -> item()?", parse_json_text, calls_items},
    {"json-doc", "xs:string? -> item()?", read_json_document, reads_run},
    {"json-doc", "xs:string?, map(*) -> item()?", read_json_document, calls_items},
    {"json-to-xml", "xs:string? -> document-node()?", json_to_xml, reads_run | creates_nodes | reaches_trees},
    {"json-to-xml", "xs:string?, map(*) -> document-node()?", json_to_xml, calls_items},
    {"xml-to-json", "node()? | map(*) -> xs:string?", xml_to_json},
});

}  // namespace

Chapter json_chapter() { return json_rows; }

}  // namespace lathe::xpath
