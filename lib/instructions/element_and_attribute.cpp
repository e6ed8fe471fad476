// xsl:element and xsl:attribute (XSLT 1.0 §7.1.2, §7.1.3), with the recovery that is prescribed for each error.
#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/compile/node_names.hpp"
#include "lib/declarations/attribute_set.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto xsl_element_attributes = std::to_array<AttributeRule>({
    {"name", Syntax::value_template, is_required},
    {"namespace", Syntax::value_template},
    use_attribute_sets,
});

constexpr auto xsl_attribute_attributes = std::to_array<AttributeRule>(
    {{"name", Syntax::value_template, is_required}, {"namespace", Syntax::value_template}});

// A name that is malformed is an error only when it is instantiated, and one that XSLT recovers from.
void check_node_name(Checker& checker, const CheckedElement& checked) {
    const Node element = checked.element;
    const Node qname = tree::find_attribute(element, "name");
    const auto uri = attribute_value(element, "namespace");
    if (!qname || qname.text().find('{') != std::string_view::npos ||
        uri.value_or("").find('{') != std::string_view::npos)
        return;
    const auto [name, problem] = resolve_node_name(qname.text(), uri, is(element, Element::attribute), element);
    if (problem.empty()) {
        checker.program.names->intern(name.prefix, name.local, name.uri);
    } else if (checker.problems.tolerant() || (tree::is_qname(qname.text()) && qname.text() != "xmlns")) {
        checker.problems.error(qname, problem);
    }
}

// The name of xsl:element or xsl:attribute.
struct ComputedName {
    // Null, after a warning, if the name is not one that a node can have.
    const Name* evaluate(const Context& context, const xpath::Site& site) const;

    const Name* fixed = nullptr;
    const Expr* qname = nullptr;
    const Expr* uri = nullptr;
    bool is_attribute = false;
};

const Name* ComputedName::evaluate(const Context& context, const xpath::Site& site) const {
    if (fixed != nullptr) return fixed;
    Transformer& run = Transformer::of(context);
    const std::string_view text = qname->string(context);
    const auto [name, problem] =
        resolve_node_name(text, uri != nullptr ? std::optional(uri->string(context)) : std::nullopt, is_attribute,
                          site.context->host_node());
    if (problem.empty()) return &run.names()->intern(name.prefix, name.local, name.uri);
    if (tree::is_qname(text) && text != "xmlns") site.fail(problem);
    run.recover(site, problem, is_attribute ? "the attribute is left out" : "only its content is written", true);
    return nullptr;
}

ComputedName computed_name(Generator& generator, Node element, bool is_attribute) {
    const Analysis qname = generator.analyze_template(tree::find_attribute(element, "name"));
    const Analysis uri = generator.analyze_template(tree::find_attribute(element, "namespace"));
    if (const auto fixed = qname.fixed_text(); fixed && (!uri || uri.fixed_text())) {
        const auto [name, problem] = resolve_node_name(*fixed, uri.fixed_text(), is_attribute, element);
        if (problem.empty()) return {.fixed = lasting_name(generator.program, name)};
    }
    return {.qname = generator.code(qname), .uri = generator.code(uri), .is_attribute = is_attribute};
}

struct MakeElement final : Instruction {
    void execute(const Context& context) const override;
    ComputedName name;
    const Instruction* body = nullptr;  // With its attribute sets.
};

void MakeElement::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Name* const element = name.evaluate(context, site);
    if (element == nullptr) {
        // A capture drops the attributes that the content starts with, as §7.1.2 asks.
        const Value content = run.output.capture([&] { execute_if_any(body, context); });
        return content.has_text() ? run.output.text(content.text()) : run.output.writer().copy(content.fragment_root());
    }
    ResultWriter& writer = run.output.writer();
    writer.start_element(*element);
    execute_if_any(body, context);
    writer.end_element();
}

const Instruction* generate_element(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<MakeElement>(element);
    result->name = computed_name(generator, element, false);
    result->body = generator.join({{generate_attribute_set_uses(generator, element), generator.body(element, false)}});
    return result;
}

struct MakeAttribute final : Instruction {
    void execute(const Context& context) const override;
    ComputedName name;
    const Expr* value = nullptr;
};

void MakeAttribute::execute(const Context& context) const {
    const Name* const attribute = name.evaluate(context, site);
    if (attribute == nullptr) return;
    ResultWriter* const writer = Transformer::of(context).open_start_tag(site, "an attribute");
    if (writer != nullptr) writer->add_attribute(*attribute, value->string(context));
}

const Instruction* generate_attribute(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<MakeAttribute>(element);
    result->name = computed_name(generator, element, true);
    result->value = generator.text_content(element);
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_element{
    .local = "element",
    .content = Content::template_,
    .attributes = xsl_element_attributes,
    .check = check_node_name,
    .generate = generate_element,
};

extern constexpr ElementRule xsl_attribute{
    .local = "attribute",
    .element = Element::attribute,
    .content = Content::template_,
    .attributes = xsl_attribute_attributes,
    .check = check_node_name,
    .generate = generate_attribute,
};

}  // namespace lathe::engine
