// xsl:element and xsl:attribute (XSLT 1.0 §7.1.2, §7.1.3), with the recovery that is prescribed for each error;
// and with them xsl:namespace and xsl:document in XSLT 3.0 (§11.2, §11.3, §11.5, §11.7).
#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/compile/node_names.hpp"
#include "lib/declarations/attribute_set.hpp"
#include "lib/instructions/element_content.hpp"
#include "lib/runtime/copying.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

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
    const auto [name, problem, code] = resolve_node_name(qname.text(), uri, is(element, Element::attribute), element);
    if (problem.empty()) checker.program.names->intern(name.prefix, name.local, name.uri);
    if (problem.empty() || checker.program.is_xslt_3) return;
    if (checker.problems.tolerant() || (tree::is_qname(qname.text()) && qname.text() != "xmlns"))
        checker.problems.error(qname, problem);
}

// The name of xsl:element or xsl:attribute.
struct ComputedName {
    // Null, after a warning, if the name is not one that a node can have.
    const Name* evaluate(const Context& context, const xpath::Site& site) const;

    const Name* fixed = nullptr;
    const Expr* qname = nullptr;
    const Expr* uri = nullptr;
    bool is_attribute = false;
    bool trims = false;
};

const Name* ComputedName::evaluate(const Context& context, const xpath::Site& site) const {
    if (fixed != nullptr) return fixed;
    Transformer& run = Transformer::of(context);
    const std::string_view given = qname->string(context);
    const std::string_view text = trims ? tree::trim(given) : given;
    const auto [name, problem, code] =
        resolve_node_name(text, uri != nullptr ? std::optional(uri->string(context)) : std::nullopt, is_attribute,
                          site.context->host_node());
    if (problem.empty()) return &run.names()->intern(name.prefix, name.local, name.uri);
    if (run.program.is_xslt_3) site.raise(code, problem);
    if (tree::is_qname(text) && text != "xmlns") site.fail(problem);
    run.recover(site, problem, is_attribute ? "the attribute is left out" : "only its content is written", true);
    return nullptr;
}

ComputedName computed_name(Generator& generator, Node element, bool is_attribute) {
    const Analysis qname = generator.analyze_template(tree::find_attribute(element, "name"));
    const Analysis uri = generator.analyze_template(tree::find_attribute(element, "namespace"));
    if (const auto fixed = qname.fixed_text(); fixed && (!uri || uri.fixed_text())) {
        const auto [name, problem, code] = resolve_node_name(*fixed, uri.fixed_text(), is_attribute, element);
        if (problem.empty()) return {.fixed = lasting_name(generator.program, name)};
    }
    return {.qname = generator.code(qname),
            .uri = generator.code(uri),
            .is_attribute = is_attribute,
            .trims = generator.program.is_xslt_3};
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
    result->body = generator.join(
        {{generate_attribute_set_uses(generator, element), generate_element_content(generator, element)}});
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

constexpr auto xsl_element_attributes_3 = std::to_array<AttributeRule>({
    {"name", Syntax::value_template, is_required},
    {"namespace", Syntax::value_template},
    boolean_attribute("inherit-namespaces"),
    use_attribute_sets,
    type_attribute,
    validation_attribute,
});
constexpr auto xsl_attribute_attributes_3 = std::to_array<AttributeRule>({
    {"name", Syntax::value_template, is_required},
    {"namespace", Syntax::value_template},
    {"select", Syntax::expression},
    {"separator", Syntax::value_template},
    type_attribute,
    validation_attribute,
});
constexpr auto xsl_namespace_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::value_template, is_required}, {"select", Syntax::expression}});
constexpr auto document_node_attributes = std::to_array<AttributeRule>({type_attribute, validation_attribute});

struct AttributeNode final : Instruction {
    void execute(const Context& context) const override;
    ComputedName name;
    const Expr* value = nullptr;
};

void AttributeNode::execute(const Context& context) const {
    const Name& attribute = *name.evaluate(context, site);
    std::string_view text = value->string(context);
    if (attribute.qualified == "xml:id") text = xpath::collapse_space(text, context.env.scratch);
    write_attribute(attribute, text, site, Transformer::of(context));
}

const Instruction* generate_attribute_3(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<AttributeNode>(element);
    result->name = computed_name(generator, element, true);
    result->value = generator.simple_content(element, {});
    return result;
}

void check_namespace_value(Checker& checker, const CheckedElement& checked) {
    if (checked.select == nullptr && checked.content.empty())
        checker.problems.error("XTSE0910", checked.element, "xsl:namespace needs a select attribute or content");
}

struct NamespaceNode final : Instruction {
    void execute(const Context& context) const override;
    const Expr* prefix = nullptr;
    const Expr* uri = nullptr;
};

void NamespaceNode::execute(const Context& context) const {
    const NamespaceBinding binding{tree::trim(prefix->string(context)), uri->string(context)};
    if (!binding.prefix.empty() && (!tree::is_ncname(binding.prefix) || binding.prefix == "xmlns"))
        site.raise("XTDE0920", in_quotes(binding.prefix) + " cannot be a namespace prefix");
    if ((binding.prefix == "xml") != (binding.uri == tree::xml_namespace))
        site.raise("XTDE0925", "the prefix 'xml' and its namespace go only with each other");
    if (binding.uri.empty()) site.raise("XTDE0930", "a namespace node cannot have an empty URI");
    if (binding.uri == tree::xmlns_namespace || !tree::is_extended_reference(binding.uri))
        site.raise("XTDE0905", in_quotes(binding.uri) + " cannot be the URI of a namespace node");
    write_namespace(binding, site, Transformer::of(context));
}

const Instruction* generate_namespace(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<NamespaceNode>(element);
    result->prefix = generator.value_template(element, "name");
    result->uri = generator.simple_content(element, " ");
    return result;
}

const Instruction* generate_document_node(Generator& generator, Node element, bool /*tail*/) {
    return generator.write(generator.document(element, generator.content(element), false), element);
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

extern constexpr ElementRule xsl_element_3 = [] {
    ElementRule rule = xsl_element;
    rule.attributes = xsl_element_attributes_3;
    rule.makes = ElementRule::Makes::one_node;
    return rule;
}();

extern constexpr ElementRule xsl_attribute_3 = [] {
    ElementRule rule = xsl_attribute;
    rule.attributes = xsl_attribute_attributes_3;
    rule.select_excludes_content = "XTSE0840";
    rule.generate = generate_attribute_3;
    return rule;
}();

extern constexpr ElementRule xsl_namespace{
    .local = "namespace",
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .select_excludes_content = "XTSE0910",
    .attributes = xsl_namespace_attributes,
    .check = check_namespace_value,
    .generate = generate_namespace,
};

extern constexpr ElementRule xsl_document_3{
    .local = "document",
    .content = Content::template_,
    .attributes = document_node_attributes,
    .generate = generate_document_node,
};

}  // namespace lathe::engine
