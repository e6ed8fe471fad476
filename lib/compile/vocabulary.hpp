// The elements of XSLT 1.0, the output elements of XSLT 2.0 and the built-in extension elements as a table: where each
// may stand, what it may hold, and its attributes (XSLT 1.0 appendix B). The checker is driven by it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "tree/node.hpp"

namespace lathe::engine {

inline constexpr std::string_view xslt_namespace = "http://www.w3.org/1999/XSL/Transform";

enum class Element : std::uint8_t {
    apply_imports,
    apply_templates,
    attribute,
    attribute_set,
    call_template,
    choose,
    comment,
    copy,
    copy_of,
    decimal_format,
    element,
    fallback,
    for_each,
    if_,
    import,
    include,
    key,
    message,
    namespace_alias,
    number,
    otherwise,
    output,
    param,
    preserve_space,
    processing_instruction,
    sort,
    strip_space,
    stylesheet,
    template_,
    text,
    value_of,
    variable,
    when,
    with_param,
    // From XSLT 2.0.
    character_map,
    output_character,
    result_document,
    // Extensions.
    document,
    function,
    function_result,
    debug,
};

enum class Placement : std::uint8_t { top_level, instruction, either, special };

enum class Content : std::uint8_t {
    empty,
    template_,
    params_and_template,
    sorts_and_template,
    text,
    branches,
    with_params,
    sorts_and_with_params,
    attributes,
    output_characters,
};

enum class Syntax : std::uint8_t {
    string,
    expression,
    pattern,
    value_template,
    choice,           // One of `choices`.
    template_choice,  // A value template that gives one of `choices`.
    qname,
    attribute_sets,
    character_maps,
    character,
    number,
    prefixes,
};

struct AttributeRule {
    std::string_view name;
    Syntax syntax;
    bool required = false;
    std::string_view choices{};  // Separated by spaces.
    bool is_from_xslt2 = false;
};

struct ElementRule {
    std::string_view uri;
    std::string_view local;
    Element element;
    Placement placement;
    Content content;
    std::span<const AttributeRule> attributes{};

    bool is_instruction() const { return placement == Placement::instruction || placement == Placement::either; }
    bool is_from_xslt2() const { return element >= Element::character_map && element < Element::document; }
};

std::span<const ElementRule> element_rules();
// Must come first in a stylesheet's name table: rule n then has name id n + 1.
void intern_vocabulary(tree::NameTable& names);

const ElementRule* find_element_rule(const tree::NameTable& names, std::string_view uri, std::string_view local);
// For an element of a stylesheet.
inline const ElementRule* rule_of(tree::Node element) {
    const std::size_t index = tree::expanded_name_of(element.record().tag) - std::size_t{1};
    return index < element_rules().size() && element.is_element() ? &element_rules()[index] : nullptr;
}
inline bool is(tree::Node node, Element element) {
    const ElementRule* const rule = rule_of(node);
    return rule != nullptr && rule->element == element;
}

// "2.0" or "3.0" if that version of XSLT brought an element, or an attribute of an XSLT element, of this name.
std::optional<std::string_view> later_version_of_element(std::string_view local);
std::optional<std::string_view> later_version_of_attribute(std::string_view element, std::string_view attribute);

// Whether `word` is one of the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

}  // namespace lathe::engine
