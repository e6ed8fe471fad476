#include "lib/declarations/output.hpp"

#include <map>
#include <vector>

#include "lib/compile/declarer.hpp"
#include "lib/declarations/character_map.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto xsl_output_attributes = std::to_array<AttributeRule>({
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
    {.name = "name", .syntax = Syntax::qname, .origin = Origin::xslt_2},
    {.name = "html-version", .syntax = Syntax::string, .origin = Origin::xslt_2},
    use_character_maps,
});

// The xsl:output elements of each format, best first.
using MapUsers = std::map<NameId, std::vector<Node>>;

std::string set_flag(std::optional<bool>& flag, std::string_view name, std::string_view value) {
    if (value != "yes" && value != "no")
        return std::string(name) + " must be 'yes' or 'no', not '" + std::string(value) + "'";
    flag = value == "yes";
    return {};
}

std::string expand_output_name(std::string_view qname, tree::Node element, bool use_default, tree::ExpandedName& name) {
    if (!tree::is_qname(qname)) return "'" + std::string(qname) + "' is not a valid name";
    const auto [prefix, local] = tree::split_qname(qname);
    const auto uri = prefix.empty() && !use_default ? "" : element.document->namespace_uri(element.index, prefix);
    if (!uri) return "the namespace prefix '" + std::string(prefix) + "' is not declared";
    name = {std::string(*uri), std::string(local)};
    return {};
}

std::string set_method(tree::OutputSettings& settings, std::string_view value, tree::Node element) {
    tree::ExpandedName method;
    std::string problem = expand_output_name(tree::trim(value), element, false, method);
    if (!problem.empty()) return problem;
    if (method.uri.empty() && !is_one_of(method.local, settings.compat ? "xml html text" : "xml html xhtml text")) {
        return "the output method must be 'xml', 'html', 'xhtml', 'text' or a name with a prefix, not '" +
               method.local + "'";
    }
    settings.method = std::move(method);
    return {};
}

tree::OutputSettings& output_format(Program& program, NameId name) {
    if (name == tree::no_name) return program.output;
    tree::OutputSettings*& known = program.output_formats[name];
    if (known == nullptr) known = program.storage.own<tree::OutputSettings>();
    return *known;
}

// XSLT 1.0 §16 allows recovery from a conflict. XSLT 2.0, which brought named formats, does not.
bool wins_output_attribute(Declarer& declarer, NameId format, const Declaration& declaration, Node attribute) {
    const bool is_named = format != tree::no_name;
    const std::string owner =
        is_named ? "the output " + name_with_uri((*declarer.program.names)[format]) + "'s " : "the output's ";
    return declarer.wins(owner + name_with_uri(attribute.name()),
                         {declaration.precedence, attribute, std::string(attribute.text())}, !is_named);
}

void report_output_attribute(Problems& problems, const Declaration& declaration, Node attribute, std::string problem) {
    const bool is_method = attribute.name().local == "method";
    if (is_method && is_one_of(attribute.text(), "json adaptive"))
        problem = needs_version("the output method '" + std::string(attribute.text()) + "'", "3.0");
    if (declaration.module->surroundings.forwards_compatible) {
        problems.warning(attribute, problem + "; the attribute is ignored");
    } else if (is_method && attribute.text().find(':') == std::string_view::npos) {
        problems.tolerated(attribute, std::move(problem));
    } else {
        problems.error(attribute, std::move(problem));
    }
}

void settle_output(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    const bool is_later = offers_xslt2_output(element, declarer.program.departures);
    const bool is_named = is_later && tree::find_attribute(element, "name");
    const NameId format = is_named ? intern_name(declarer.program, element, "name") : tree::no_name;
    if (is_named && format == tree::no_name) return;
    tree::OutputSettings& settings = output_format(declarer.program, format);
    if (is_later) declarer.notes<MapUsers>()[format].push_back(element);
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const std::string_view name = attribute.name().qualified;
        if (name == "name" || name == "use-character-maps" || (name == "html-version" && !is_later)) return true;
        if (name == "cdata-section-elements" && declarer.is_out_of_reach(declaration)) return true;
        const bool used =
            name == "cdata-section-elements" || wins_output_attribute(declarer, format, declaration, attribute);
        if (used && name == "method" && !is_named) declarer.program.output_method_attribute = attribute;
        tree::OutputSettings unused{.compat = settings.compat};
        std::string problem =
            set_output_attribute(used ? settings : unused, attribute.name(), attribute.text(), element);
        if (!problem.empty()) report_output_attribute(declarer.problems, declaration, attribute, std::move(problem));
        return true;
    });
}

void finish_outputs(Declarer& declarer) {
    Program& program = declarer.program;
    for (const auto& [format, users] : declarer.notes<MapUsers>())
        output_format(program, format).character_map = merge_character_maps(users, program);
}

}  // namespace

bool is_extension_attribute(const Name& name) {
    return !name.uri.empty() && name.uri != xslt_namespace && name.uri != tree::xml_namespace;
}

bool is_template_for_method(tree::Node attribute, const Program& program) {
    return program.extensions->has_user_modules() && is_extension_attribute(attribute.name());
}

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
            if (problem.empty())
                problem = expand_output_name(qname, element, true, settings.cdata_section_elements.emplace_back());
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
    return none_named("xsl:output", qname, program.output_formats, *program.names);
}

extern constexpr ElementRule xsl_output{
    .local = "output",
    .element = Element::output,
    .placement = Placement::top_level,
    .if_stray_content = Compat::accepts,
    .attributes = xsl_output_attributes,
    .settle = settle_output,
    .finish = finish_outputs,
};

}  // namespace lathe::engine
