// The attributes that XSLT 3.0 allows on every element (§3.4), and the kinds of value that it brought.
#include "lib/compile/checker.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

void check_default_collation(Checker& checker, Node attribute) {
    if (first_known_collation(attribute, checker.program) == nullptr)
        checker.problems.error("XTSE0125", attribute, "none of these is the URI of a known collation");
}

void check_default_mode(Checker& checker, Node attribute) {
    if (tree::trim(attribute.text()) != "#unnamed") checker.check_declared_name(attribute, attribute.text());
}

template <bool are_extensions>
void check_prefixes(Checker& checker, Node attribute) {
    if (!are_extensions && tree::trim(attribute.text()) == "#all") return;
    tree::for_each_token(attribute.text(), [&](std::string_view prefix) {
        const bool is_default = prefix == "#default";
        const auto uri = attribute.document->namespace_uri(attribute.parent().index, is_default ? "" : prefix);
        const auto refuse = [&](std::string_view code, std::string message) {
            checker.problems.error(are_extensions ? "XTSE1430" : code, attribute, std::move(message));
        };
        if (!uri) return refuse("XTSE0808", "the namespace prefix " + in_quotes(prefix) + " is not declared");
        if (uri->empty()) return refuse("XTSE0809", "there is no default namespace here");
        if (are_extensions && is_reserved_namespace(*uri))
            checker.problems.error("XTSE0085", attribute, "the namespace " + std::string(*uri) + " is reserved");
    });
}

constexpr auto standard_attributes = std::to_array<AttributeRule>({
    {.name = "default-collation", .syntax = Syntax::string, .check = check_default_collation},
    {.name = "default-mode", .syntax = Syntax::string, .check = check_default_mode},
    {.name = "default-validation", .syntax = Syntax::choice, .choices = "preserve strip", .check = check_validation},
    {.name = "exclude-result-prefixes", .syntax = Syntax::string, .check = check_prefixes<false>},
    boolean_attribute("expand-text"),
    {.name = "extension-element-prefixes", .syntax = Syntax::string, .check = check_prefixes<true>},
    {"use-when", Syntax::string},
    {.name = "version", .syntax = Syntax::number, .w3c_code = "XTSE0110"},
    {"xpath-default-namespace", Syntax::string},
});

}  // namespace

// §25.4, §27.2.
void check_validation(Checker& checker, Node attribute) {
    const bool is_type = attribute.name().local == "type";
    if (is_type && tree::find_attribute(attribute.parent(), "validation", attribute.name().uri)) {
        checker.problems.error("XTSE1505", attribute, "an element cannot have both a type and a validation attribute");
    }
    if (is_type || tree::trim(attribute.text()) == "strict")
        checker.problems.error("XTSE1660", attribute, "this needs a schema, and Lathe is not schema-aware");
}

bool Checker::check_standard_attribute(Node attribute) {
    const auto* const rule = std::ranges::find(standard_attributes, attribute.name().local, &AttributeRule::name);
    if (rule != standard_attributes.end()) check_value(attribute, *rule);
    return rule != standard_attributes.end();
}

NameId Checker::check_name(Node attribute, std::string_view name, std::string_view w3c_code) {
    const NameId id = intern_text(program, attribute.parent(), name);
    if (id != tree::no_name) return id;
    name = tree::trim(name);
    if (tree::is_qname(name)) {
        problems.error("XTSE0280", attribute,
                       "the namespace prefix " + in_quotes(tree::split_qname(name).prefix) + " is not declared");
    } else {
        problems.error(w3c_code, attribute,
                       in_quotes(name) + " is not a valid name" + (name.starts_with('$') ? "; leave out the '$'" : ""));
    }
    return id;
}

void Checker::check_declared_name(Node attribute, std::string_view name) {
    const Name& known = (*program.names)[check_name(attribute, name)];
    const bool is_initial = known.uri == xslt_namespace && known.local == "initial-template" &&
                            is(attribute.parent(), Element::template_) && attribute.name().local == "name";
    if (is_reserved_namespace(known.uri) && !is_initial)
        problems.error("XTSE0080", attribute, "the namespace " + std::string(known.uri) + " is reserved");
}

void Checker::check_type(Node attribute, Syntax syntax) try {
    const xpath::SequenceType type = parse_type(attribute, program, arena);
    if (syntax == Syntax::item_type && type.occurs != xpath::occurs::one)
        problems.error("XTSE0020", attribute, "this must be the type of one item");
} catch (const Error& error) {
    problems.error(error.diagnostics().front());
}

}  // namespace lathe::engine
