#include "lib/query/query_context.hpp"

#include <algorithm>

#include "lib/runtime/registry.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/namespaces.hpp"

namespace lathe::engine {
namespace {

std::string expanded(std::string_view uri, std::string_view local) {
    return "{" + std::string(uri) + "}" + std::string(local);
}

std::optional<std::string_view> uri_of(const Query& query, std::string_view prefix) {
    const auto& all = query.namespaces;
    const auto found = std::find_if(all.rbegin(), all.rend(), [&](const auto& each) { return each.first == prefix; });
    if (found != all.rend()) return found->second;
    if (prefix == "xml") return tree::xml_namespace;
    const auto* const usual = std::ranges::find(xpath::conventional_namespaces, prefix, &NamespaceBinding::prefix);
    const bool is_declared = query.level != xpath::Level::xpath_1 && usual != xpath::conventional_namespaces.end();
    return is_declared ? std::optional(usual->uri) : std::nullopt;
}

}  // namespace

std::string expanded_name(const Query& query, const std::string& name) {
    if (name.starts_with('{')) return name;
    const auto [prefix, local] = tree::split_qname(name);
    const auto uri = prefix.empty() ? "" : uri_of(query, prefix);
    return uri ? expanded(*uri, local) : name;
}

VariableNames variable_names(const Query& query) {
    VariableNames names;
    for (const Parameter& variable : query.variables) names.push_back(expanded_name(query, variable.name));
    return names;
}

std::optional<std::uint32_t> slot_of(const VariableNames& names, const std::string& name) {
    const auto found = std::ranges::find(names.rbegin(), names.rend(), name);
    if (found == names.rend()) return std::nullopt;
    return static_cast<std::uint32_t>(names.rend() - found - 1);
}

QueryContext::QueryContext(const Query& query, std::string_view text, const VariableNames& variables)
    : query_(query), text_(text), variables_(variables) {
    level = query.level;
    captures_globals = true;
    departures = query.departures;
    optimize = query.optimize;
    std::string_view chosen = default_collation_uri();
    for (const CollationAlias& alias : query.collations) {
        collations_.emplace_back(alias.uri, xpath::make_collation(alias.stands_for));
        if (alias.uri == default_collation_uri()) chosen = alias.stands_for;
    }
    default_collation_ = xpath::make_collation(chosen);
    for (const DecimalFormat& format : query.decimal_formats) {
        xpath::DecimalSymbols& symbols =
            decimal_formats_.emplace_back(expanded_name(query, format.name), xpath::DecimalSymbols{}).second;
        for (const auto& [property, value] : format.properties) {
            if (!symbols.set(property, value))
                throw Error(ErrorCode::invalid_argument,
                            "a decimal format cannot have " + property + "=\"" + value + "\"");
        }
    }
}

std::optional<std::string_view> QueryContext::namespace_uri(std::string_view prefix) const {
    return uri_of(query_, prefix);
}

std::string_view QueryContext::default_namespace() const { return uri_of(query_, {}).value_or(""); }

std::optional<xpath::Variable> QueryContext::find_variable(std::string_view uri, std::string_view local) const {
    const std::string name = expanded(uri, local);
    if (declare_in != nullptr && !slot_of(variables_, name)) declare_in->push_back(name);
    const auto slot = slot_of(variables_, name);
    return slot ? std::optional(xpath::Variable{.global = true, .slot = *slot}) : std::nullopt;
}

const xpath::Function* QueryContext::find_function(std::string_view uri, std::string_view local) const {
    if (!uri.empty()) return query_.extensions->find_function(uri, local);
    return level == xpath::Level::xpath_1 ? xpath::find_core_function(local) : nullptr;
}

Location QueryContext::locate(std::uint32_t offset, std::uint32_t length) const {
    return tree::locate(tree::Source{"expression", text_}, offset, length);
}

std::string_view QueryContext::default_collation_uri() const {
    return query_.default_collation.empty() ? xpath::codepoint_collation : query_.default_collation;
}

const xpath::Collation* QueryContext::find_collation(std::string_view uri) const {
    const auto found = std::ranges::find_if(collations_, [&](const auto& each) { return each.first == uri; });
    return found != collations_.end() ? found->second.get() : nullptr;
}

const xpath::DecimalSymbols* QueryContext::find_decimal_format(const xpath::QName& name) const {
    const auto found = std::ranges::find_if(
        decimal_formats_, [&](const auto& each) { return each.first == expanded(name.uri, name.local); });
    return found != decimal_formats_.end() ? &found->second : nullptr;
}

xpath::Term& QueryContext::analyze(tree::Arena& terms) const {
    xpath::Term& term = xpath::analyze(text_, *this, terms);
    xpath::require_resolved(term, *this);
    return xpath::optimize(term, xpath::Use::value, false, *this, terms);
}

}  // namespace lathe::engine
