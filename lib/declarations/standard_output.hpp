// xsl:output in XSLT 3.0 (§26), and the serialization attributes that it shares with xsl:result-document.
#pragma once

#include <algorithm>
#include <array>

#include "lib/declarations/character_map.hpp"

namespace lathe::engine {

inline constexpr auto serialization_attributes = std::to_array<std::string_view>({
    "allow-duplicate-names",
    "build-tree",
    "byte-order-mark",
    "cdata-section-elements",
    "doctype-public",
    "doctype-system",
    "encoding",
    "escape-uri-attributes",
    "html-version",
    "include-content-type",
    "indent",
    "item-separator",
    "json-node-output-method",
    "media-type",
    "method",
    "normalization-form",
    "omit-xml-declaration",
    "standalone",
    "suppress-indentation",
    "undeclare-prefixes",
});

// Reports a wrong value, unless it is a template that is computed.
void check_serialization_attribute(Checker& checker, Node attribute);

// The rules of an element's `own` attributes, and of the shared ones with this syntax. `version` is the name that the
// parameter of that name has there.
template <std::size_t count>
constexpr auto with_serialization_attributes(const std::array<AttributeRule, count>& own, Syntax syntax,
                                             std::string_view version) {
    std::array<AttributeRule, count + serialization_attributes.size() + 3> all{};
    const auto rule_for = [&](std::string_view name) {
        return AttributeRule{.name = name, .syntax = syntax, .check = check_serialization_attribute};
    };
    auto at = std::ranges::transform(serialization_attributes, std::ranges::copy(own, all.begin()).out, rule_for).out;
    *at++ = rule_for(version);
    *at++ = {"parameter-document", syntax};
    *at = use_character_maps;
    return all;
}

// Whether an attribute of either element sets one serialization parameter.
bool is_serialization_attribute(Node attribute);
// Sets it to `value`. Throws SEPM0016, without a place.
void set_serialization_attribute(tree::OutputSettings& settings, Node attribute, std::string_view value);
// Sets those that a parameter-document has, unless there is no such document.
void read_parameter_document(tree::OutputSettings& settings, std::string_view href, Node element,
                             const tree::Loader& loader, tree::LoadSettings load);

}  // namespace lathe::engine
