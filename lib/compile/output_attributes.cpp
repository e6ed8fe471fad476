#include "lib/compile/output_attributes.hpp"

#include "lib/compile/expression_context.hpp"
#include "lib/compile/problems.hpp"
#include "lib/compile/vocabulary.hpp"
#include "lib/extend/registry.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

std::string set_flag(std::optional<bool>& flag, std::string_view name, std::string_view value) {
    if (value != "yes" && value != "no")
        return std::string(name) + " must be 'yes' or 'no', not '" + std::string(value) + "'";
    flag = value == "yes";
    return {};
}

std::string expand(std::string_view qname, tree::Node element, bool use_default, tree::ExpandedName& name) {
    if (!tree::is_qname(qname)) return "'" + std::string(qname) + "' is not a valid name";
    const auto [prefix, local] = tree::split_qname(qname);
    const auto uri = prefix.empty() && !use_default ? "" : element.document->namespace_uri(element.index, prefix);
    if (!uri) return "the namespace prefix '" + std::string(prefix) + "' is not declared";
    name = {std::string(*uri), std::string(local)};
    return {};
}

std::string set_method(tree::OutputSettings& settings, std::string_view value, tree::Node element) {
    tree::ExpandedName method;
    std::string problem = expand(tree::trim(value), element, false, method);
    if (!problem.empty()) return problem;
    if (method.uri.empty() && !is_one_of(method.local, settings.compat ? "xml html text" : "xml html xhtml text")) {
        return "the output method must be 'xml', 'html', 'xhtml', 'text' or a name with a prefix, not '" +
               method.local + "'";
    }
    settings.method = std::move(method);
    return {};
}

bool is_extension_attribute(const Name& name) {
    return !name.uri.empty() && name.uri != xslt_namespace && name.uri != tree::xml_namespace;
}

}  // namespace

std::string set_output_attribute(tree::OutputSettings& settings, const Name& attribute, std::string_view value,
                                 tree::Node element) {
    if (is_extension_attribute(attribute)) {
        settings.extension_attributes.push_back(
            {{std::string(attribute.uri), std::string(attribute.local)}, std::string(value)});
    }
    const std::string_view name = attribute.qualified;
    if (name == "method") return set_method(settings, value, element);
    if (name == "omit-xml-declaration") return set_flag(settings.omit_xml_declaration, name, value);
    if (name == "standalone") return set_flag(settings.standalone, name, value);
    if (name == "indent") return set_flag(settings.indent, name, value);
    if (name == (is(element, Element::result_document) ? "output-version" : "version")) settings.version = value;
    if (name == "html-version") settings.html_version = value;
    if (name == "encoding") settings.encoding = value;
    if (name == "doctype-public") settings.doctype_public = value;
    if (name == "doctype-system") settings.doctype_system = value;
    if (name == "media-type") settings.media_type = value;
    std::string problem;
    if (name == "cdata-section-elements") {
        tree::for_each_token(value, [&](std::string_view qname) {
            if (problem.empty()) problem = expand(qname, element, true, settings.cdata_section_elements.emplace_back());
        });
    }
    return problem;
}

std::string set_output_format(tree::OutputSettings& settings, std::string_view qname, tree::Node element,
                              const Program& program) {
    qname = tree::trim(qname);
    if (const tree::OutputSettings* format = program.output_formats.get(find_name(program, element, qname))) {
        settings = *format;
        return {};
    }
    Suggestion suggestion(qname);
    for (const auto& entry : program.output_formats.entries())
        suggestion.consider((*program.names)[entry.name].qualified);
    return "there is no xsl:output named '" + std::string(qname) + "'" + suggestion.text("'", "'");
}

bool is_template_for_method(tree::Node attribute, const Program& program) {
    return program.extensions->has_user_modules() && is_extension_attribute(attribute.name()) &&
           (is(attribute.parent(), Element::document) || is(attribute.parent(), Element::result_document));
}

}  // namespace lathe::engine
