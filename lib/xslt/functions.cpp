#include "lib/xslt/functions.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <string>

#include "lib/compile/expression_context.hpp"
#include "lib/declarations/decimal_format.hpp"
#include "lib/declarations/key.hpp"
#include "lib/runtime/stream.hpp"
#include "lib/runtime/transformer.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/hash.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/node_facts.hpp"

namespace lathe::engine {
namespace {

using xpath::Call;
using xpath::Type;

Value call_current(const Call& call) { return Value::of_nodes(call.env().single(call.env().current)); }

class CurrentNode final : public xpath::NodesExpr {
public:
    bool visit(const Context& context, xpath::NodeVisitor visitor) const override {
        return visitor(context.env.current);
    }
    Node first(const Context& context) const override { return context.env.current; }
    static Expr* make(const xpath::Binding& binding) { return binding.storage.make<CurrentNode>(); }
};

// Stylesheets ask for the same document from the same place very often, and resolving a URI is slow.
Nodes load_remembered(const Call& call, std::string_view reference, Node base) {
    Transformer& run = Transformer::of(call.context);
    using Known = tree::FlatMap<std::string_view, std::pair<Node, Nodes>, tree::TextHash>;
    xpath::Caches& caches = run.caches(*base.document);
    auto& known = caches.get<Known>(&call.site);
    const auto found = known.find(reference);
    if (found != known.end() && found->second.first == base) return found->second.second;
    const Nodes loaded = caches.storage.copy_array(run.load_document(reference, base, call.site));
    known[found != known.end() ? reference : caches.storage.copy(reference)] = {base, loaded};
    return loaded;
}

// RFC 3986's characters. libxml2 also takes brackets in a fragment identifier.
bool is_uri_to_libxml2(std::string_view reference) {
    const std::size_t first_bracket = reference.find_first_of("[]");
    if (first_bracket < reference.find('#')) return false;
    return std::ranges::all_of(reference, [](char c) {
        return c > ' ' && c < '\x7F' && std::string_view(R"("<>\^`{|})").find(c) == std::string_view::npos;
    });
}

Value call_document(const Call& call) {
    xpath::Environment& env = call.env();
    const Value references = call.value(0);
    const Node given_base = call.size() == 2 ? call.first(1) : Node{};
    const Node stylesheet = call.site.context->host_node();
    const auto load = [&](std::string_view reference, Node base) -> Nodes {
        if (env.departures.processing && !is_uri_to_libxml2(reference)) {
            call.warn(
                "'" + std::string(reference) +
                "' has characters that a URI must escape, so under --compat document() returns an empty node-set");
            return {};
        }
        if (call.size() == 1 || given_base || env.departures.tolerate_errors || tree::is_url(reference))
            return load_remembered(call, reference, base);
        // Erratum E14.
        call.warn("the second argument of document() is empty, so there is no base URI; the result is empty");
        return {};
    };
    // A result tree fragment has the base URI of the stylesheet. In libxslt it has none, which means the current
    // folder.
    const auto base_for = [&](Node node) {
        return node && (env.departures.processing || !node.document->uri().empty()) ? node : stylesheet;
    };
    if (references.type() != Type::nodes) return Value::of_nodes(load(env.to_string(references), base_for(given_base)));
    xpath::NodeSetBuilder all(env);
    for (const Node node : references.nodes()) {
        env.node_stack.append(load(env.string_value(node), base_for(given_base ? given_base : node)));
    }
    return Value::of_nodes(all.sort_and_finish());
}

// libxslt numbers nodes as they are first asked for. A namespace node has its element's number, then its prefix in hex.
Value generate_id_in_turn(Node node, xpath::Environment& env) {
    static constexpr char owner = 0;
    using Numbers = tree::FlatMap<std::uint64_t, std::uint64_t>;
    Stream* const stream = stream_of(node.document, static_cast<Transformer&>(env));
    xpath::Caches& caches = stream == nullptr ? env.caches(*node.document) : stream->caches_for(node);
    std::uint64_t& number =
        caches.get<Numbers>(&owner)[stream == nullptr ? node.index : node.document->ordinal_of(node.index)];
    if (number == 0) number = ++env.caches().get<std::uint64_t>(&owner);
    std::array<char, 22> name{'i', 'd'};
    xpath::TextBuilder id(env);
    id.append({name.data(), std::to_chars(&name[2], name.end(), number).ptr});
    if (node.binding != 0) {
        constexpr std::string_view hex = "0123456789ABCDEF";
        id.append("ns");
        for (const unsigned char byte : node.namespace_binding().prefix) {
            id.buffer().push_back(hex[byte / 16]);
            id.buffer().push_back(hex[byte % 16]);
        }
    }
    return Value::of_string(id.finish());
}

Value generate_id(const Call& call) {
    const Node node = call.first(0);
    if (!node) return Value::of_string({});
    if (call.env().departures.processing) return generate_id_in_turn(node, call.env());
    return Value::of_string(xpath::identifier_of(node, call.env()));
}

Value unparsed_entity_uri(const Call& call) {
    return Value::of_string(call.context.node.document->unparsed_entity_uri(call.string(0)));
}

// Stylesheets choose their extensions by the vendor, so --compat gives libxslt's name.
Value system_property(const Call& call) {
    const auto [uri, local] = expand_argument(call.string(0), call.site);
    const bool as_libxslt = call.env().departures.processing;
    if (uri == xslt_namespace) {
        if (local == "version") return as_libxslt ? Value::of_string("1.0") : Value::of_number(1);
        if (local == "vendor") return Value::of_string(as_libxslt ? "libxslt" : "Lathe");
        if (local == "vendor-url") return Value::of_string(as_libxslt ? "http://xmlsoft.org/XSLT/" : "urn:lathe");
    }
    return Value::of_string({});
}

Value element_available(const Call& call) {
    const std::string_view name = call.string(0);
    auto [uri, local] = expand_argument(name, call.site);
    const Node element = call.site.context->host_node();
    if (local.size() == name.size()) uri = element.document->namespace_uri(element.index, {}).value_or("");
    if (program_of(*call.site.context).extensions->find_element(uri, local) != nullptr) return Value::of_boolean(true);
    const ElementRule* const rule = find_element_rule(program_of(*call.site.context), uri, local);
    if (rule != nullptr && !is_offered(*rule, element, program_of(*call.site.context))) return Value::of_boolean(false);
    if (call.env().departures.processing && uri == xslt_namespace &&
        is_one_of(local, "when otherwise sort param with-param decimal-format"))
        return Value::of_boolean(true);
    return Value::of_boolean(rule != nullptr && rule->is_instruction());
}

Value function_available(const Call& call) {
    const auto [uri, local] = expand_argument(call.string(0), call.site);
    return Value::of_boolean(call.site.context->find_function(uri, local) != nullptr);
}

// A question about the processor has one answer, unless its argument is computed or wrong.
template <Value (*ask)(const Call&)>
Expr* answer_now(const xpath::Binding& binding) {
    if (!binding.literal(0)) return nullptr;
    xpath::Environment env(nullptr, binding.context.departures);
    try {
        return xpath::generate_constant(ask({{{}, 1, 1, env}, binding.arguments, {&binding.context}, nullptr}),
                                        binding.context, binding.storage);
    } catch (const Error&) {
        return nullptr;
    }
}

namespace property = xpath::property;

constexpr xpath::Function current_function{
    "", "current", "", Type::nodes, call_current, property::reads_current | property::at_most_one, CurrentNode::make};
constexpr xpath::Function generate_id_function{
    "", "generate-id", "?N.", Type::string, generate_id, property::reads_run | property::identifies_node};
constexpr xpath::Function document_function{"",          "document",    "a?N",
                                            Type::nodes, call_document, property::reads_run | property::may_fail};
constexpr xpath::Function function_available_function{"",
                                                      "function-available",
                                                      "s",
                                                      Type::boolean,
                                                      function_available,
                                                      property::may_fail,
                                                      answer_now<function_available>};
constexpr xpath::Function element_available_function{
    "", "element-available", "s", Type::boolean, element_available, property::may_fail, answer_now<element_available>};
constexpr xpath::Function system_property_function{
    "", "system-property", "s", Type::unknown, system_property, property::may_fail, answer_now<system_property>};
constexpr xpath::Function unparsed_entity_uri_function{"",           "unparsed-entity-uri", "s",
                                                       Type::string, unparsed_entity_uri,   property::reads_document};

constexpr std::array listed_functions{
    &current_function,
    &key_function,
    &generate_id_function,
    &document_function,
    &format_number_function,
    &function_available_function,
    &element_available_function,
    &system_property_function,
    &unparsed_entity_uri_function,
};

}  // namespace

constexpr std::span<const xpath::Function* const> xslt_functions = listed_functions;

}  // namespace lathe::engine
