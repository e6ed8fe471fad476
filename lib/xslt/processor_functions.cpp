// What a stylesheet can ask about the processor in XSLT 3.0 (§20.4.4, §20.4.5, §24), and current() (§20.4.1).
#include <algorithm>
#include <array>

#include "lathe/version.hpp"
#include "lib/compile/expression_context.hpp"
#include "lib/xslt/functions.hpp"
#include "tree/text/characters.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::engine {
namespace {

Value current_item(const xpath::Call& call) {
    xpath::Environment& env = call.env();
    if (env.current) return Value::of_nodes(env.single(env.current));
    if (env.current_item == nullptr) tree::raise_error("XTDE1360", "there is no current item here");
    return *env.current_item;
}

// The EQName in the first argument.
xpath::QName name_argument(const xpath::Call& call, std::string_view default_uri, std::string_view w3c_code) {
    const std::string_view text = tree::trim(call.string(0));
    if (!tree::is_qname(text)) {
        const auto name = expand_name(call.site.context->host_node(), text);
        if (!name) tree::raise_error(w3c_code, tree::in_quotes(text) + " is not a valid name");
        return {name->uri, name->local};
    }
    const auto [prefix, local] = tree::split_qname(text);
    const auto uri = prefix.empty() ? default_uri : call.site.context->namespace_uri(prefix);
    if (!uri) tree::raise_error(w3c_code, "the namespace prefix " + tree::in_quotes(prefix) + " is not declared");
    return {*uri, local};
}

auto system_properties() {
    return std::to_array<std::pair<std::string_view, std::string_view>>({
        {"version", "3.0"},
        {"vendor", "Lathe"},
        {"vendor-url", "urn:lathe"},
        {"product-name", "Lathe"},
        {"product-version", version()},
        {"is-schema-aware", "no"},
        {"supports-serialization", "yes"},
        {"supports-backwards-compatibility", "yes"},
        {"supports-namespace-axis", "yes"},
        {"supports-streaming", "no"},
        {"supports-dynamic-evaluation", "yes"},
        {"supports-higher-order-functions", "yes"},
        {"xpath-version", "3.1"},
        {"xsd-version", "1.1"},
    });
}

Value value_of_property(const xpath::Call& call) {
    const xpath::QName name = name_argument(call, {}, "XTDE1390");
    return Value::of_string(name.uri == xslt_namespace ? xslt_3_property(name.local) : "");
}

Value names_of_properties(const xpath::Call& call) {
    xpath::SequenceBuilder names(call.env());
    for (const auto& each : system_properties())
        names.add(xpath::make_qname({xslt_namespace, each.first, "xsl"}, call.env().scratch));
    return names.finish();
}

Value is_function_available(const xpath::Call& call) {
    const xpath::StaticContext& context = *call.site.context;
    const xpath::QName name = name_argument(call, xpath::functions_namespace, "XTDE1400");
    if (call.size() == 2) {
        const auto arity = static_cast<std::size_t>(xpath::exact::saturated(call.value(1)));
        return Value::of_boolean(arity <= Value::most_items &&
                                 context.host_context().dynamic_reference(
                                     name, arity, xpath::find_function(context, name, arity)) != nullptr);
    }
    bool is_known = context.find_function(name.uri, name.local) != nullptr;
    xpath::for_each_library_function(name, [&](const xpath::Function&) { is_known = true; });
    program_of(context).language.typed_functions().for_each_named(name, [&](const xpath::Function& each) {
        is_known = is_known || context.find_typed_function(name, each.signature->least_arity) != nullptr;
    });
    return Value::of_boolean(is_known);
}

Value is_element_available(const xpath::Call& call) {
    const Program& program = program_of(*call.site.context);
    const Node element = call.site.context->host_node();
    const xpath::QName name = name_argument(call, *element.document->namespace_uri(element.index, {}), "XTDE1440");
    const ElementRule* const rule = find_element_rule(program, name.uri, name.local);
    // xsl:import-schema is known only to be refused.
    if (name.uri == xslt_namespace) return Value::of_boolean(rule != nullptr && name.local != "import-schema");
    return Value::of_boolean((rule != nullptr && rule->is_instruction()) ||
                             program.extensions->find_element(name.uri, name.local) != nullptr);
}

Value is_type_available(const xpath::Call& call) {
    const xpath::QName name = name_argument(call, call.site.context->default_namespace(), "XTDE1428");
    return Value::of_boolean(name.uri == xpath::schema_namespace &&
                             (xpath::find_atomic_type(name.local) || xpath::find_list_type(name.local) ||
                              is_one_of(name.local, "anyType anySimpleType untyped")));
}

constexpr auto processor_rows = std::to_array<xpath::LibraryRow>({
    {"current", "-> item()", current_item, xpath::property::reads_current},
    {"system-property", "xs:string -> xs:string", value_of_property},
    {"available-system-properties", "-> xs:QName*", names_of_properties, xpath::property::never_fails},
    {"function-available", "xs:string | xs:integer -> xs:boolean", is_function_available},
    {"element-available", "xs:string -> xs:boolean", is_element_available},
    {"type-available", "xs:string -> xs:boolean", is_type_available},
});

}  // namespace

std::string_view xslt_3_property(std::string_view local) {
    for (const auto& [name, value] : system_properties()) {
        if (name == local) return value;
    }
    return {};
}

xpath::Chapter processor_chapter() { return processor_rows; }

}  // namespace lathe::engine
