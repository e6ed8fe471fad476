#include "lib/compile/vocabulary.hpp"

#include <array>

#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr bool required = true;
constexpr bool optional = false;

constexpr auto of_apply_templates =
    std::to_array<AttributeRule>({{"select", Syntax::expression}, {"mode", Syntax::qname}});
constexpr auto of_attribute =
    std::to_array<AttributeRule>({{"name", Syntax::value_template, required}, {"namespace", Syntax::value_template}});
constexpr auto of_attribute_set =
    std::to_array<AttributeRule>({{"name", Syntax::qname, required}, {"use-attribute-sets", Syntax::attribute_sets}});
constexpr auto of_name = std::to_array<AttributeRule>({{"name", Syntax::qname, required}});
constexpr auto of_copy = std::to_array<AttributeRule>({{"use-attribute-sets", Syntax::attribute_sets}});
constexpr auto of_select = std::to_array<AttributeRule>({{"select", Syntax::expression, required}});
constexpr auto of_decimal_format = std::to_array<AttributeRule>({
    {"name", Syntax::qname},
    {"decimal-separator", Syntax::character},
    {"grouping-separator", Syntax::character},
    {"infinity", Syntax::string},
    {"minus-sign", Syntax::character},
    {"NaN", Syntax::string},
    {"percent", Syntax::character},
    {"per-mille", Syntax::character},
    {"zero-digit", Syntax::character},
    {"digit", Syntax::character},
    {"pattern-separator", Syntax::character},
});
constexpr auto of_element = std::to_array<AttributeRule>({
    {"name", Syntax::value_template, required},
    {"namespace", Syntax::value_template},
    {"use-attribute-sets", Syntax::attribute_sets},
});
constexpr auto of_test = std::to_array<AttributeRule>({{"test", Syntax::expression, required}});
constexpr auto of_href = std::to_array<AttributeRule>({{"href", Syntax::string, required}});
constexpr auto of_key = std::to_array<AttributeRule>({
    {"name", Syntax::qname, required},
    {"match", Syntax::pattern, required},
    {"use", Syntax::expression, required},
});
constexpr auto of_message = std::to_array<AttributeRule>({{"terminate", Syntax::choice, optional, "yes no"}});
constexpr auto of_alias = std::to_array<AttributeRule>(
    {{"stylesheet-prefix", Syntax::string, required}, {"result-prefix", Syntax::string, required}});
constexpr auto of_number = std::to_array<AttributeRule>({
    {"level", Syntax::choice, optional, "single multiple any"},
    {"count", Syntax::pattern},
    {"from", Syntax::pattern},
    {"value", Syntax::expression},
    {"format", Syntax::value_template},
    {"lang", Syntax::value_template},
    {"letter-value", Syntax::template_choice, optional, "alphabetic traditional"},
    {"grouping-separator", Syntax::value_template},
    {"grouping-size", Syntax::value_template},
});
constexpr auto of_output = std::to_array<AttributeRule>({
    {"method", Syntax::string},
    {"version", Syntax::string},
    {"encoding", Syntax::string},
    {"omit-xml-declaration", Syntax::string},
    {"standalone", Syntax::string},
    {"doctype-public", Syntax::string},
    {"doctype-system", Syntax::string},
    {"cdata-section-elements", Syntax::string},
    {"indent", Syntax::string},
    {"media-type", Syntax::string},
    {.name = "name", .syntax = Syntax::qname, .is_from_xslt2 = true},
    {.name = "html-version", .syntax = Syntax::string, .is_from_xslt2 = true},
    {.name = "use-character-maps", .syntax = Syntax::character_maps, .is_from_xslt2 = true},
});
constexpr auto of_character_map =
    std::to_array<AttributeRule>({{"name", Syntax::qname, required}, {"use-character-maps", Syntax::character_maps}});
constexpr auto of_output_character =
    std::to_array<AttributeRule>({{"character", Syntax::character, required}, {"string", Syntax::string, required}});
constexpr auto of_result_document = std::to_array<AttributeRule>({
    {"href", Syntax::value_template},
    {"format", Syntax::value_template},
    {"method", Syntax::value_template},
    {"output-version", Syntax::value_template},
    {"html-version", Syntax::value_template},
    {"encoding", Syntax::value_template},
    {"omit-xml-declaration", Syntax::value_template},
    {"standalone", Syntax::value_template},
    {"doctype-public", Syntax::value_template},
    {"doctype-system", Syntax::value_template},
    {"cdata-section-elements", Syntax::value_template},
    {"indent", Syntax::value_template},
    {"media-type", Syntax::value_template},
    {"use-character-maps", Syntax::character_maps},
});
constexpr auto of_document = std::to_array<AttributeRule>({
    {"href", Syntax::value_template},
    {"file", Syntax::value_template},
    {"method", Syntax::value_template},
    {"version", Syntax::value_template},
    {"encoding", Syntax::value_template},
    {"omit-xml-declaration", Syntax::value_template},
    {"standalone", Syntax::value_template},
    {"doctype-public", Syntax::value_template},
    {"doctype-system", Syntax::value_template},
    {"cdata-section-elements", Syntax::value_template},
    {"indent", Syntax::value_template},
    {"media-type", Syntax::value_template},
    {"append", Syntax::value_template},
    {"select", Syntax::expression},
});
constexpr auto of_variable =
    std::to_array<AttributeRule>({{"name", Syntax::qname, required}, {"select", Syntax::expression}});
constexpr auto of_space = std::to_array<AttributeRule>({{"elements", Syntax::string, required}});
constexpr auto of_target = std::to_array<AttributeRule>({{"name", Syntax::value_template, required}});
constexpr auto of_sort = std::to_array<AttributeRule>({
    {"select", Syntax::expression},
    {"lang", Syntax::value_template},
    {"data-type", Syntax::value_template},
    {"order", Syntax::template_choice, optional, "ascending descending"},
    {"case-order", Syntax::template_choice, optional, "upper-first lower-first"},
});
constexpr auto of_stylesheet = std::to_array<AttributeRule>({
    {"version", Syntax::number, required},
    {"id", Syntax::string},
    {"extension-element-prefixes", Syntax::prefixes},
    {"exclude-result-prefixes", Syntax::prefixes},
});
constexpr auto of_template = std::to_array<AttributeRule>({
    {"match", Syntax::pattern},
    {"name", Syntax::qname},
    {"priority", Syntax::number},
    {"mode", Syntax::qname},
});
constexpr auto of_text =
    std::to_array<AttributeRule>({{"disable-output-escaping", Syntax::choice, optional, "yes no"}});
constexpr auto of_value_of = std::to_array<AttributeRule>(
    {{"select", Syntax::expression, required}, {"disable-output-escaping", Syntax::choice, optional, "yes no"}});
constexpr auto of_result = std::to_array<AttributeRule>({{"select", Syntax::expression}});

constexpr auto rules = std::to_array<ElementRule>({
    {xslt_namespace, "apply-imports", Element::apply_imports, Placement::instruction, Content::empty},
    {xslt_namespace, "apply-templates", Element::apply_templates, Placement::instruction,
     Content::sorts_and_with_params, of_apply_templates},
    {xslt_namespace, "attribute", Element::attribute, Placement::instruction, Content::template_, of_attribute},
    {xslt_namespace, "attribute-set", Element::attribute_set, Placement::top_level, Content::attributes,
     of_attribute_set},
    {xslt_namespace, "call-template", Element::call_template, Placement::instruction, Content::with_params, of_name},
    {xslt_namespace, "choose", Element::choose, Placement::instruction, Content::branches},
    {xslt_namespace, "comment", Element::comment, Placement::instruction, Content::template_},
    {xslt_namespace, "copy", Element::copy, Placement::instruction, Content::template_, of_copy},
    {xslt_namespace, "copy-of", Element::copy_of, Placement::instruction, Content::empty, of_select},
    {xslt_namespace, "decimal-format", Element::decimal_format, Placement::top_level, Content::empty,
     of_decimal_format},
    {xslt_namespace, "element", Element::element, Placement::instruction, Content::template_, of_element},
    {xslt_namespace, "fallback", Element::fallback, Placement::instruction, Content::template_},
    {xslt_namespace, "for-each", Element::for_each, Placement::instruction, Content::sorts_and_template, of_select},
    {xslt_namespace, "if", Element::if_, Placement::instruction, Content::template_, of_test},
    {xslt_namespace, "import", Element::import, Placement::top_level, Content::empty, of_href},
    {xslt_namespace, "include", Element::include, Placement::top_level, Content::empty, of_href},
    {xslt_namespace, "key", Element::key, Placement::top_level, Content::empty, of_key},
    {xslt_namespace, "message", Element::message, Placement::instruction, Content::template_, of_message},
    {xslt_namespace, "namespace-alias", Element::namespace_alias, Placement::top_level, Content::empty, of_alias},
    {xslt_namespace, "number", Element::number, Placement::instruction, Content::empty, of_number},
    {xslt_namespace, "otherwise", Element::otherwise, Placement::special, Content::template_},
    {xslt_namespace, "output", Element::output, Placement::top_level, Content::empty, of_output},
    {xslt_namespace, "param", Element::param, Placement::top_level, Content::template_, of_variable},
    {xslt_namespace, "preserve-space", Element::preserve_space, Placement::top_level, Content::empty, of_space},
    {xslt_namespace, "processing-instruction", Element::processing_instruction, Placement::instruction,
     Content::template_, of_target},
    {xslt_namespace, "sort", Element::sort, Placement::special, Content::empty, of_sort},
    {xslt_namespace, "strip-space", Element::strip_space, Placement::top_level, Content::empty, of_space},
    {xslt_namespace, "stylesheet", Element::stylesheet, Placement::special, Content::empty, of_stylesheet},
    {xslt_namespace, "transform", Element::stylesheet, Placement::special, Content::empty, of_stylesheet},
    {xslt_namespace, "template", Element::template_, Placement::top_level, Content::params_and_template, of_template},
    {xslt_namespace, "text", Element::text, Placement::instruction, Content::text, of_text},
    {xslt_namespace, "value-of", Element::value_of, Placement::instruction, Content::empty, of_value_of},
    {xslt_namespace, "variable", Element::variable, Placement::either, Content::template_, of_variable},
    {xslt_namespace, "when", Element::when, Placement::special, Content::template_, of_test},
    {xslt_namespace, "with-param", Element::with_param, Placement::special, Content::template_, of_variable},
    {xslt_namespace, "character-map", Element::character_map, Placement::top_level, Content::output_characters,
     of_character_map},
    {xslt_namespace, "output-character", Element::output_character, Placement::special, Content::empty,
     of_output_character},
    {xslt_namespace, "result-document", Element::result_document, Placement::instruction, Content::template_,
     of_result_document},
    {xslt_namespace, "document", Element::document, Placement::instruction, Content::template_, of_document},
    {"http://exslt.org/common", "document", Element::document, Placement::instruction, Content::template_, of_document},
    {"http://icl.com/saxon", "output", Element::document, Placement::instruction, Content::template_, of_document},
    {"http://www.jclark.com/xt", "document", Element::document, Placement::instruction, Content::template_,
     of_document},
    {"http://xml.apache.org/xalan/redirect", "write", Element::document, Placement::instruction, Content::template_,
     of_document},
    {"org.apache.xalan.xslt.extensions.Redirect", "write", Element::document, Placement::instruction,
     Content::template_, of_document},
    {"org.apache.xalan.lib.Redirect", "write", Element::document, Placement::instruction, Content::template_,
     of_document},
    {"http://xmlsoft.org/XSLT/namespace", "debug", Element::debug, Placement::instruction, Content::empty},
    {"http://exslt.org/functions", "function", Element::function, Placement::top_level, Content::params_and_template,
     of_name},
    {"http://exslt.org/functions", "result", Element::function_result, Placement::instruction, Content::template_,
     of_result},
});

}  // namespace

std::span<const ElementRule> element_rules() { return rules; }

void intern_vocabulary(tree::NameTable& names) {
    for (const ElementRule& rule : rules) names.intern(rule.uri == xslt_namespace ? "xsl" : "", rule.local, rule.uri);
}

const ElementRule* find_element_rule(const tree::NameTable& names, std::string_view uri, std::string_view local) {
    const std::size_t index = names.find_expanded(local, uri) - std::size_t{1};
    return index < rules.size() ? &rules[index] : nullptr;
}

bool is_one_of(std::string_view word, std::string_view words) {
    bool found = false;
    tree::for_each_token(words, [&](std::string_view token) { found = found || token == word; });
    return found;
}

std::optional<std::string_view> later_version_of_element(std::string_view local) {
    if (is_one_of(local,
                  "analyze-string character-map for-each-group function import-schema matching-substring namespace "
                  "next-match non-matching-substring output-character perform-sort result-document sequence")) {
        return "2.0";
    }
    if (is_one_of(local,
                  "accept accumulator accumulator-rule assert break catch context-item evaluate expose fork "
                  "global-context-item iterate map map-entry merge merge-action merge-key merge-source mode "
                  "next-iteration on-completion on-empty on-non-empty override package source-document try "
                  "use-package where-populated")) {
        return "3.0";
    }
    return std::nullopt;
}

std::optional<std::string_view> later_version_of_attribute(std::string_view element, std::string_view attribute) {
    if (is_one_of(
            attribute,
            "as collation copy-namespaces default-collation default-validation inherit-namespaces ordinal "
            "required separator stable tunnel type use-character-maps use-when validation xpath-default-namespace") ||
        (attribute == "select" && is_one_of(element, "attribute comment message number processing-instruction")) ||
        (is_one_of(element, "output result-document") &&
         is_one_of(attribute,
                   "byte-order-mark escape-uri-attributes include-content-type "
                   "normalization-form undeclare-prefixes"))) {
        return "2.0";
    }
    if (is_one_of(attribute,
                  "composite default-mode expand-text html-version start-at static streamable suppress-indentation "
                  "visibility") ||
        (attribute == "select" && element == "copy")) {
        return "3.0";
    }
    return std::nullopt;
}

}  // namespace lathe::engine
