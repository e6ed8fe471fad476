#include "lib/compile/vocabulary.hpp"

#include <algorithm>

#include "lib/compile/standard_attributes.hpp"
#include "lib/compile/stylesheet_node.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {

void intern_vocabulary(tree::NameTable& names) {
    for (const ElementRule* rule : element_rules)
        names.intern(rule->uri == xslt_namespace ? "xsl" : "", rule->local, rule->uri);
    for (const std::string_view local : standard_attribute_names) {
        names.intern({}, local, {});
        names.intern("xsl", local, xslt_namespace);
    }
    names.intern("xml", "space", tree::xml_namespace);
}

const ElementRule* find_element_rule(const Program& program, std::string_view uri, std::string_view local) {
    const std::size_t index = program.names->find_expanded(local, uri) - std::size_t{1};
    return index < element_rules.size() ? rules_of(program)[index] : nullptr;
}

const ElementRule* rule_of(const Declaration& declaration, const Program& program) {
    if (declaration.element != declaration.module->element) return offered_rule(declaration.element, program);
    return *std::ranges::find(rules_of(program), Element::template_, &ElementRule::element);
}

std::string_view where_it_belongs(const ElementRule& rule) {
    if (!rule.belongs.empty()) return rule.belongs;
    return rule.is_instruction() ? "must be in a template" : "must be at the top level of the stylesheet";
}

std::string unknown_xslt_element(Node element) {
    const Name& name = element.name();
    if (const auto version = name.uri == xslt_namespace ? later_version_of_element(name.local) : std::nullopt) {
        return needs_version(written(element), *version);
    }
    Suggestion suggestion(name.local);
    for (const ElementRule* rule : element_rules) {
        if (rule->uri == xslt_namespace) suggestion.consider(rule->local);
    }
    return written(element) + " is not an XSLT element" +
           suggestion.text(name.prefix.empty() ? "" : std::string(name.prefix) + ":", "");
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
