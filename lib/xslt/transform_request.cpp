#include "lib/xslt/transform_request.hpp"

#include "lib/access.hpp"
#include "lib/runtime/border.hpp"
#include "lib/xslt/functions.hpp"
#include "tree/serialize/parameters.hpp"
#include "xpath/functions/serialization.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"

namespace lathe::engine {
namespace {

using xpath::Kind;

lathe::Sequence as_given(Value value) { return api::Access::wrap(value, nullptr); }

std::string written_with_uri(Value qname) {
    const xpath::QName name = qname_of(qname);
    return std::string("{").append(name.uri).append("}").append(name.local);
}

}  // namespace

TransformRequest::TransformRequest(xpath::Map options, xpath::Environment& env) : options_(options), env_(env) {
    check_processor();
    read_stylesheet();
    read_entry_point();
    read_delivery();
    stylesheet_parameters = parameters("stylesheet-params");
    static_parameters = parameters("static-params");
    // The program may outlast the call, if one of its functions does.
    Border& border = Border::of(env);
    for (Parameter& each : static_parameters)
        each.sequence = border.hand_out(border.lasting(api::Access::unwrap(*each.sequence)));
    caches = flag("cache", true);
    enables_messages = flag("enable-messages", true);
    enables_assertions = flag("enable-assertions", false);
    flag("enable-trace", true);
    parameters("vendor-options");
}

Value TransformRequest::get(std::string_view name, xpath::Kinds kinds) const {
    return option(options_, name, {kinds, xpath::occurs::one}, env_);
}

std::optional<std::string_view> TransformRequest::string(std::string_view name) const {
    const Value given = get(name, xpath::kinds::strings);
    return given.is_set() ? std::optional(given.text()) : std::nullopt;
}

bool TransformRequest::flag(std::string_view name, bool otherwise) const {
    const Value given = get(name, only(Kind::boolean));
    return given.is_set() ? given.boolean() : otherwise;
}

std::string_view TransformRequest::name_in(std::string_view option) const {
    const Value given = get(option, only(Kind::qname));
    return given.is_set() ? env_.scratch.copy(written_with_uri(given)) : std::string_view();
}

std::vector<Parameter> TransformRequest::parameters(std::string_view option) const {
    std::vector<Parameter> all;
    const Value given = get(option, only(Kind::map));
    for (const xpath::MapEntry& each : (given.is_set() ? xpath::Map(given) : xpath::Map()).entries()) {
        if (!each.key.is(Kind::qname))
            tree::raise_error("FOXT0002",
                              "the keys of " + std::string(option) + " must be QNames, not " + describe(each.key));
        all.push_back({.name = written_with_uri(each.key), .value = {}, .sequence = as_given(each.value)});
    }
    return all;
}

void TransformRequest::check_processor() const {
    const Value version = get("xslt-version", xpath::kinds::exact);
    if (version.is_set() && as_double(version) > 3)
        tree::raise_error("FOXT0001", "Lathe implements no XSLT later than 3.0");
    for (const Parameter& property : parameters("requested-properties")) {
        const std::string prefix = "{" + std::string(xslt_namespace) + "}";
        if (!property.name.starts_with(prefix) || property.name == prefix + "version") continue;
        const Value wanted =
            xpath::convert(api::Access::unwrap(*property.sequence), {xpath::kinds::atomics, xpath::occurs::one},
                           {"a requested property"}, env_);
        const std::string_view text =
            wanted.is(Kind::boolean) ? (wanted.boolean() ? "yes" : "no") : string_of(wanted, env_);
        const std::string local = property.name.substr(prefix.size());
        if (text != xslt_3_property(local))
            tree::raise_error("FOXT0001", "Lathe's xsl:" + local + " is not " + tree::in_quotes(text));
    }
}

void TransformRequest::read_stylesheet() {
    struct Way {
        std::string_view option;
        Source source;
    };
    using enum Source;
    std::string_view chosen;
    for (const Way& way : std::to_array<Way>({{"stylesheet-location", location},
                                              {"stylesheet-node", node},
                                              {"stylesheet-text", text},
                                              {"package-location", location},
                                              {"package-node", node},
                                              {"package-text", text},
                                              {"package-name", package_name}})) {
        const Value given = get(way.option, way.source == node ? xpath::kinds::nodes : xpath::kinds::strings);
        if (!given.is_set()) continue;
        if (!chosen.empty())
            tree::raise_error(
                "FOXT0002", "transform() cannot take both " + std::string(chosen) + " and " + std::string(way.option));
        chosen = way.option;
        source = way.source;
        stylesheet = given;
    }
    if (chosen.empty())
        tree::raise_error("FOXT0002",
                          "transform() needs stylesheet-location, stylesheet-node or stylesheet-text, or a package");
    package_version = string("package-version").value_or("*");
    stylesheet_base_uri = string("stylesheet-base-uri");
}

void TransformRequest::read_entry_point() {
    entry.initial_template = name_in("initial-template");
    entry.initial_mode = name_in("initial-mode");
    entry.initial_function = name_in("initial-function");
    if (std::ranges::count(std::array{entry.initial_template, entry.initial_mode, entry.initial_function}, "") < 2)
        tree::raise_error("FOXT0002",
                          "transform() takes only one of initial-template, initial-mode and initial-function");
    const Value arguments = get("function-params", only(Kind::array));
    for (const Value member : (arguments.is_set() ? xpath::Array(arguments) : xpath::Array()).members())
        arguments_.push_back(as_given(member));
    entry.arguments = arguments_;
    entry.template_parameters = template_parameters_ = parameters("template-params");
    entry.tunnel_parameters = tunnel_parameters_ = parameters("tunnel-params");

    const Value node = get("source-node", xpath::kinds::nodes);
    const Value selection = options_.find("initial-match-selection");
    if (node.is_set() && selection.is_set())
        tree::raise_error("FOXT0002", "transform() cannot take both source-node and initial-match-selection");
    if (node.is_set() || (selection.is_set() && entry.initial_template.empty()))
        entry.selection = as_given(node.is_set() ? node : selection);
    const Value item = get("global-context-item", xpath::kinds::items);
    if (item.is_set() || !node.is_set()) entry.global_item = as_given(item.is_set() ? item : Value::empty());
}

void TransformRequest::read_delivery() {
    base_output_uri = string("base-output-uri");
    serialization_ = get("serialization-params", only(Kind::map));
    static constexpr std::array<xpath::SequenceType, 3> parts{{{xpath::kinds::strings, xpath::occurs::one}, {}, {}}};
    static constexpr xpath::TypeDetails signature{.parts = parts};
    post_process = option(options_, "post-process", {xpath::kinds::functions, xpath::occurs::one, &signature}, env_);
    const std::optional<std::string_view> format = string("delivery-format");
    if (!format) return;
    if (*format != "document" && *format != "serialized" && *format != "raw")
        tree::raise_error("FOXT0002",
                          "delivery-format must be document, serialized or raw, not " + tree::in_quotes(*format));
    form = *format == "raw"        ? Delivery::Form::raw
           : *format == "document" ? Delivery::Form::document
                                   : Delivery::Form::string;
}

void TransformRequest::override_format(tree::OutputSettings& format) const {
    if (!serialization_.is_set()) return;
    const xpath::Map given(serialization_);
    const std::shared_ptr<const tree::CharacterMap> declared = std::exchange(format.character_map, nullptr);
    xpath::read_serialization_options(given, format, env_);
    format.character_map = overlaid(declared, format.character_map.get());
    for (const xpath::MapEntry& each : given.entries()) {
        if (each.key.is(xpath::kinds::texts) && each.value.is_empty())
            reset_serialization_parameter(format, each.key.text());
    }
}

}  // namespace lathe::engine
