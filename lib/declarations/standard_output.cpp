#include "lib/declarations/standard_output.hpp"

#include <map>
#include <ranges>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/declarations/output.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "tree/node_error.hpp"
#include "tree/serialize/parameters.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::engine {
namespace {

constexpr auto standard_output_attributes = with_serialization_attributes(
    std::to_array<AttributeRule>({{"name", Syntax::declared_name}}), Syntax::string, "version");

// The declarations of each output definition, best first.
struct OutputDefinitions {
    std::map<NameId, std::vector<Node>> by_name;
};

bool is_list_of_names(std::string_view attribute) {
    return is_one_of(attribute, "cdata-section-elements suppress-indentation");
}

// Equal for the ways of writing one value.
std::string output_meaning_of(Node attribute) {
    const std::string_view name = attribute.name().local;
    if (name.ends_with("method")) {
        const std::optional<Name> method = expand_name(attribute.parent(), attribute.text());
        if (method) return name_with_uri(*method);
    }
    if (is_one_of(name, "item-separator doctype-public doctype-system media-type"))
        return std::string(attribute.text());
    if (name.ends_with("version")) return std::string(tree::trim(attribute.text()));
    const std::optional<bool> truth = parse_boolean(attribute.text());
    return std::string(truth ? (*truth ? "yes" : "no") : tree::trim(attribute.text()));
}

void settle_standard_output(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    const NameId format = intern_name(declarer.program, element, "name");
    if (format == tree::no_name && tree::find_attribute(element, "name")) return;
    declarer.notes<OutputDefinitions>().by_name[format].push_back(element);
    const std::string owner = format == tree::no_name
                                  ? "the output's "
                                  : "the output " + name_with_uri((*declarer.program.names)[format]) + "'s ";
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const std::string_view name = attribute.name().qualified;
        if (!is_serialization_attribute(attribute) || is_list_of_names(name)) return true;
        const bool wins = declarer.wins(owner + std::string(name),
                                        {declaration.precedence, attribute, output_meaning_of(attribute), "XTSE1560"});
        if (wins && name == "method" && format == tree::no_name) declarer.program.output_method_attribute = attribute;
        return true;
    });
}

void apply_declaration(tree::OutputSettings& settings, Node element, Declarer& declarer) {
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        try {
            if (is_serialization_attribute(attribute) || is_extension_attribute(attribute.name()))
                set_serialization_attribute(settings, attribute, attribute.text());
        } catch (const Error&) {
            // The checker reports it.
        }
        return true;
    });
    const Program& program = declarer.program;
    settings.character_map = overlaid(settings.character_map, merge_character_maps({&element, 1}, program).get());
    const Node href = tree::find_attribute(element, "parameter-document");
    try {
        if (href)
            read_parameter_document(settings, href.text(), element, *program.loader,
                                    {.content = tree::Requester::stylesheet});
    } catch (const Error& error) {
        Diagnostic diagnostic = error.diagnostics().front();
        if (diagnostic.location.file.empty()) diagnostic.location = place_of(href);
        declarer.problems.error(std::move(diagnostic));
    }
}

void finish_standard_outputs(Declarer& declarer) {
    Program& program = declarer.program;
    program.output.serialization_3 = true;
    for (const auto& [format, elements] : declarer.notes<OutputDefinitions>().by_name) {
        tree::OutputSettings& settings =
            format == tree::no_name ? program.output : declarer.entry(program.output_formats, format);
        settings.serialization_3 = true;
        for (const Node element : std::views::reverse(elements)) apply_declaration(settings, element, declarer);
    }
}

}  // namespace

bool is_serialization_attribute(Node attribute) {
    const std::string_view name = attribute.name().qualified;
    return std::ranges::binary_search(serialization_attributes, name) ||
           name == (is(attribute.parent(), Element::result_document) ? "output-version" : "version");
}

void check_serialization_attribute(Checker& checker, Node attribute) {
    const bool is_template = is(attribute.parent(), Element::result_document);
    if (is_template && attribute.text().find_first_of("{}") != std::string_view::npos) return;
    const std::string_view name = attribute.name().local;
    try {
        tree::OutputSettings unused;
        set_serialization_attribute(unused, attribute, attribute.text());
    } catch (const Error& error) {
        std::string_view code = name == "method" && !is_template ? "XTSE1570" : "XTSE0020";
        tree::for_each_token(name.ends_with("method") || is_list_of_names(name) ? attribute.text() : "",
                             [&](std::string_view qname) {
                                 if (tree::is_qname(qname) && !expand_name(attribute.parent(), qname))
                                     code = "XTSE0280";
                             });
        checker.problems.error(code, attribute, error.message());
    }
}

void set_serialization_attribute(tree::OutputSettings& settings, Node attribute, std::string_view value) {
    const Name& name = attribute.name();
    if (!name.uri.empty()) {
        settings.extension_attributes.push_back({{std::string(name.uri), std::string(name.local)}, std::string(value)});
    } else if (!set_xslt_parameter(settings, name.local, value)) {
        set_serialization_parameter(settings, name.local == "output-version" ? "version" : name.local, value,
                                    attribute.parent());
    }
}

void read_parameter_document(tree::OutputSettings& settings, std::string_view href, Node element,
                             const tree::Loader& loader, tree::LoadSettings load) {
    load.parse.names = std::make_shared<tree::NameTable>();
    load.parse.space_rules = nullptr;
    std::unique_ptr<tree::Document> document;
    try {
        document = loader.load(tree::trim(href), tree::base_uri(element), tree::Requester::stylesheet, load);
    } catch (const Error& error) {
        if (error.code() == ErrorCode::cannot_read) return;
        std::vector<Diagnostic> diagnostics = error.diagnostics();
        diagnostics.front().w3c_code = "SEPM0017";
        throw Error(std::move(diagnostics));
    }
    Node top = Node{document.get(), 0, 0}.first_child();
    while (!top.is_element()) top = top.next_sibling();
    if (!holds_serialization_parameters(top))
        refuse_node(top, "SEPM0017", "a parameter-document must hold an output:serialization-parameters element");
    read_serialization_parameters(top, settings);
}

extern constexpr ElementRule xsl_output_3{
    .local = "output",
    .element = Element::output,
    .placement = Placement::top_level,
    .attributes = standard_output_attributes,
    .settle = settle_standard_output,
    .finish = finish_standard_outputs,
};

}  // namespace lathe::engine
