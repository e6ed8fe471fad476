// xsl:copy and xsl:copy-of (XSLT 1.0 §7.5, §11.3; XSLT 3.0 §11.9).
#include <string>

#include "lib/compile/streamed_selection.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/declarations/attribute_set.hpp"
#include "lib/runtime/copying.hpp"

namespace lathe::engine {
namespace {

using tree::NodeKind;

constexpr auto copy_attributes = std::to_array<AttributeRule>({use_attribute_sets});
constexpr auto copy_of_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression, is_required}});

void copy_namespace_node(Transformer& run, Node node, const xpath::Site& site) {
    ResultWriter* const writer = run.open_start_tag(site, "a namespace node");
    if (writer == nullptr) return;
    // The node's tree may be gone before the element ends.
    const NamespaceBinding binding = node.namespace_binding();
    const bool as_libxslt = run.departures.output;
    if (as_libxslt && binding.prefix.empty() && writer->element_name().uri.empty()) return;
    const Name& name = run.names()->intern(binding.prefix, "namespace", binding.uri);
    const NamespaceBinding lasting{name.prefix, name.uri};
    if (!writer->add_namespace(lasting) && !(as_libxslt && writer->rebind_own_prefix(lasting))) {
        run.recover(site,
                    "the element already gives the prefix '" + std::string(binding.prefix) + "' another namespace",
                    "the namespace node is left out", false);
    }
}

void copy_deep(Transformer& run, Node node, const xpath::Site& site) {
    run.poll();
    switch (node.kind()) {
    case NodeKind::namespace_node: return copy_namespace_node(run, node, site);
    case NodeKind::attribute:
        // Source data would be lost from the result itself, so this error is signalled, as xsltproc signals it.
        if (run.is_outside_result_element()) site.fail("an attribute can be copied only to an element");
        if (ResultWriter* writer = run.open_start_tag(site, "an attribute"))
            writer->add_attribute(node.name(), tree::text_or_placeholder(node));
        return;
    case NodeKind::text:
        if (node.document->unescaped_runs().empty()) return run.output.text_node(node.text());
        [[fallthrough]];
    default: run.output.writer().copy(node);
    }
}

struct Copy final : Instruction {
    void execute(const Context& context) const override;
    const Instruction* attribute_sets = nullptr;
    const Instruction* body = nullptr;
};

void Copy::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Node node = context.node;
    if (!node.is_container()) return copy_deep(run, node, site);
    if (node.index == 0) return execute_if_any(body, context);
    ResultWriter& writer = run.output.writer();
    writer.start_copy(node, run.departures.output);
    execute_if_any(attribute_sets, context);
    execute_if_any(body, context);
    writer.end_element();
}

const Instruction* generate_copy(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<Copy>(element);
    result->attribute_sets = generate_attribute_set_uses(generator, element);
    result->body = generator.body(element, false);
    return result;
}

struct CopyOf final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
};

void CopyOf::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Value value = select->value(context);
    if (value.type() == xpath::Type::nodes) {
        for (const Node node : value.nodes()) copy_deep(run, node, site);
    } else if (value.type() == xpath::Type::fragment) {
        copy_deep(run, value.fragment_root(), site);
    } else {
        run.output.text(run.to_string(value));
    }
}

// xsl:copy-of at either level, where the context node may be open.
struct StreamedCopyOf final : Instruction {
    void execute(const Context& context) const override;
    const Instruction* ordinary = nullptr;
    const StreamedSelection* selection = nullptr;
    CopyRules rules;
};

void StreamedCopyOf::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Stream* const stream = selection->stream_for(context);
    if (stream == nullptr) return ordinary->execute(context);
    selection->for_each(*stream, context, [&](const Context& focus) {
        run.program.is_xslt_3 ? write_copies(xpath::context_item(focus), rules, site, run)
                              : copy_deep(run, focus.node, site);
    });
}

const Instruction* or_streamed(const Instruction* ordinary, const CopyRules& rules, Generator& generator,
                               Node element) {
    const StreamedSelection* const selection = generate_streamed_selection(generator, element);
    if (selection == nullptr) return ordinary;
    auto* const result = generator.make<StreamedCopyOf>(element);
    result->ordinary = ordinary;
    result->selection = selection;
    result->rules = rules;
    return result;
}

const Instruction* generate_copy_of(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<CopyOf>(element);
    result->select = generator.expression(element, "select", xpath::Use::value);
    return or_streamed(result, {}, generator, element);
}

constexpr auto copy_attributes_3 = std::to_array<AttributeRule>({
    {"select", Syntax::expression},
    boolean_attribute("copy-namespaces"),
    boolean_attribute("inherit-namespaces"),
    use_attribute_sets,
    type_attribute,
    validation_attribute,
});
constexpr auto copy_of_attributes_3 = std::to_array<AttributeRule>({
    {"select", Syntax::expression, is_required},
    boolean_attribute("copy-accumulators"),
    boolean_attribute("copy-namespaces"),
    type_attribute,
    validation_attribute,
});

CopyRules copy_rules_of(Generator& generator, Node element) {
    return {is_yes(element, "copy-namespaces", true), is_yes(element, "inherit-namespaces", true),
            generator.base_uri(element)};
}

struct CopyItem final : Instruction {
    void execute(const Context& context) const override;
    void copy(const Context& focus) const;
    const Expr* select = nullptr;
    CopyRules rules;
    const Instruction* attribute_sets = nullptr;
    const Instruction* body = nullptr;
};

void CopyItem::copy(const Context& focus) const {
    write_shallow_copy(focus, rules, site, [&] {
        if (focus.node.is_element()) execute_if_any(attribute_sets, focus);
        execute_if_any(body, focus);
    });
}

void CopyItem::execute(const Context& context) const {
    if (select == nullptr) {
        if (context.position == 0) site.raise("XTTE0945", "xsl:copy needs a context item, and there is none");
        return copy(context);
    }
    const Value item = select->value(context);
    if (item.is_empty()) return;
    if (item.count() > 1) site.raise("XTTE3180", "xsl:copy takes at most one item, but is given " + describe(item));
    Transformer& run = Transformer::of(context);
    const Rule* const outer = std::exchange(run.current_rule, nullptr);
    copy(xpath::focus_on(item, 1, 1, run));
    run.current_rule = outer;
}

const Instruction* generate_copy_3(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<CopyItem>(element);
    result->select = generator.expression(element, "select", xpath::Use::value);
    result->rules = copy_rules_of(generator, element);
    result->attribute_sets = generate_attribute_set_uses(generator, element);
    generator.state.focus = {xpath::kinds::nodes, xpath::occurs::one};
    generator.state.writes_tree = result->rules.passes_on_namespaces;
    result->body = generator.body(element, false);
    return result;
}

struct CopyItems final : Instruction {
    void execute(const Context& context) const override;
    const Expr* select = nullptr;
    CopyRules rules;
    bool copies_accumulators = false;
};

void CopyItems::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Value items = select->value(context);
    if (!copies_accumulators || !run.output.is_collecting()) return write_copies(items, rules, site, run);
    for (const Value item : xpath::Items(items)) {
        run.poll();
        if (!item.is_node()) {
            run.output.add(item);
            continue;
        }
        const Node copy = copy_of(item.node(), rules, run);
        copy_accumulators(item.node(), copy, run);
        run.output.add(copy);
    }
}

const Instruction* generate_copy_of_3(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<CopyItems>(element);
    result->select = generator.expression(element, "select", xpath::Use::value);
    result->rules = copy_rules_of(generator, element);
    result->copies_accumulators = is_yes(element, "copy-accumulators");
    return or_streamed(result, result->rules, generator, element);
}

}  // namespace

extern constexpr ElementRule xsl_copy{
    .local = "copy",
    .content = Content::template_,
    .attributes = copy_attributes,
    .generate = generate_copy,
};

extern constexpr ElementRule xsl_copy_of{
    .local = "copy-of",
    .attributes = copy_of_attributes,
    .generate = generate_copy_of,
};

extern constexpr ElementRule xsl_copy_3 = [] {
    ElementRule rule = xsl_copy;
    rule.attributes = copy_attributes_3;
    rule.generate = generate_copy_3;
    return rule;
}();

extern constexpr ElementRule xsl_copy_of_3 = [] {
    ElementRule rule = xsl_copy_of;
    rule.attributes = copy_of_attributes_3;
    rule.generate = generate_copy_of_3;
    return rule;
}();

}  // namespace lathe::engine
