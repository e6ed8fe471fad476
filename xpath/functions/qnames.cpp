// Functions and Operators §10.
#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/functions/arguments.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

tree::LexicalName lexical_parts(std::string_view text) {
    if (!tree::is_qname(text)) raise_error("FOCA0002", in_quotes(text) + " is not a qualified name");
    return tree::split_qname(text);
}

Value resolve_qname(const Call& call) {
    const std::optional<std::string_view> text = optional_string(call, 0);
    const Node element = call.first(1);
    if (!text) return Value::empty();
    const auto [prefix, local] = lexical_parts(tree::trim(*text));
    const auto uri = element.document->namespace_uri(element.index, prefix);
    if (!uri) raise_error("FONS0004", "the prefix " + in_quotes(prefix) + " is not declared on that element");
    return make_qname({*uri, local, prefix}, call.env().scratch);
}

Value qname(const Call& call) {
    const std::string_view uri = call.string(0);
    const auto [prefix, local] = lexical_parts(call.string(1));
    if (uri.empty() && !prefix.empty())
        raise_error("FOCA0002", "a name with the prefix " + in_quotes(prefix) + " needs a namespace");
    return make_qname({uri, local, prefix}, call.env().scratch);
}

template <std::string_view QName::* part, Kind kind>
Value part_of_qname(const Call& call) {
    const Value name = call.value(0);
    if (name.is_empty()) return name;
    const std::string_view text = qname_of(name).*part;
    return text.empty() && kind == Kind::ncname ? Value::empty() : Value::of_text(text, kind);
}

Value uri_for_prefix(const Call& call) {
    const std::string_view prefix = call.string(0);
    const Node element = call.first(1);
    const std::string_view uri = element.document->namespace_uri(element.index, prefix).value_or("");
    return uri.empty() ? Value::empty() : Value::of_text(uri, Kind::any_uri);
}

Value in_scope_prefixes(const Call& call) {
    const Node element = call.first(0);
    SequenceBuilder prefixes(call.env());
    tree::for_each_namespace_node(element, [&](Node binding) {
        prefixes.add(Value::of_string(binding.namespace_binding().prefix));
        return true;
    });
    return prefixes.finish();
}

constexpr auto qname_rows = std::to_array<LibraryRow>({
    {"resolve-QName", "xs:string?, element() -> xs:QName?", resolve_qname},
    {"QName", "xs:string?, xs:string -> xs:QName", qname},
    {"prefix-from-QName", "xs:QName? -> xs:NCName?", part_of_qname<&QName::prefix, Kind::ncname>, never_fails},
    {"local-name-from-QName", "xs:QName? -> xs:NCName?", part_of_qname<&QName::local, Kind::ncname>, never_fails},
    {"namespace-uri-from-QName", "xs:QName? -> xs:anyURI?", part_of_qname<&QName::uri, Kind::any_uri>, never_fails},
    {"namespace-uri-for-prefix", "xs:string?, element() -> xs:anyURI?", uri_for_prefix, never_fails},
    {"in-scope-prefixes", "element() -> xs:string*", in_scope_prefixes, never_fails},
});

}  // namespace

Chapter qname_chapter() { return qname_rows; }

}  // namespace lathe::xpath
