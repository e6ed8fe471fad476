#include "lib/instructions/typed_sort.hpp"

#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/instructions/effective_values.hpp"

namespace lathe::engine {
namespace {

// §13.1.2 leaves a name in a namespace to the processor. Lathe compares as if there were none.
bool is_data_type(std::string_view value, Node element) {
    if (value == "text" || value == "number") return true;
    const std::optional<Name> name = expand_name(element, value);
    return name && !name->uri.empty();
}

void check_typed_data_type(Checker& checker, Node attribute) {
    const std::string_view value = tree::trim(attribute.text());
    if (is_fixed_text(attribute) && !is_data_type(value, attribute.parent()))
        checker.problems.error("XTSE0020", attribute, "data-type must be 'text' or 'number', not " + in_quotes(value));
}

void check_stable(Checker& checker, Node attribute) {
    const auto is_other = [](Node sibling) { return !is(sibling, Element::sort); };
    if (!tree::walk<tree::Axis::preceding_sibling>(attribute.parent(), tree::TagTest{}, is_other))
        checker.problems.error("XTSE1017", attribute, "only the first xsl:sort can have a stable attribute");
}

constexpr auto typed_sort_attributes = std::to_array<AttributeRule>({
    {.name = "stable", .syntax = Syntax::template_choice, .choices = "yes no", .check = check_stable},
    {"select", Syntax::expression},
    lang_attribute,
    {"order", Syntax::template_choice, is_optional, "ascending descending"},
    {"collation", Syntax::value_template},
    {"case-order", Syntax::template_choice, is_optional, "upper-first lower-first"},
    {.name = "data-type", .syntax = Syntax::value_template, .check = check_typed_data_type},
});

KeyComponent generate_key_component(Generator& generator, Node element, const xpath::SequenceType& items) {
    const Generator::Inside inside(generator, element);
    KeyComponent key{.collation = generator.value_template(element, "collation"),
                     .order = generator.setting(element, "order"),
                     .data_type = generator.setting(element, "data-type"),
                     .lang = generator.setting(element, "lang"),
                     .case_order = generator.setting(element, "case-order"),
                     .stable = generator.setting(element, "stable"),
                     .takes_first = generator.state.surroundings.backwards_compatible,
                     .site = {generator.context_of(element)}};
    generator.state.focus = {items.kinds != 0 ? items.kinds : xpath::kinds::items, xpath::occurs::one};
    generator.declare_local(element, tree::no_name, {});
    const bool was_repeated = std::exchange(generator.repeated, true);
    const std::span<const Child> content = generator.content(element);
    key.select = content.empty() ? generator.code(generator.analyze(element, "select", xpath::Use::value, "."))
                                 : generator.items(element, content, true).value;
    generator.repeated = was_repeated;
    return key;
}

constexpr auto perform_sort_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression}});

void check_perform_sort(Checker& checker, const CheckedElement& checked) {
    if (std::ranges::none_of(checked.content, [](const Child& child) { return is(child.node, Element::sort); }))
        checker.problems.error(checked.element, written(checked.element) + " needs at least one xsl:sort");
}

struct SortedItems final : Expr {
    Value value(const Context& context) const override { return sort_items(items->value(context), *order, context); }
    const Expr* items = nullptr;
    const ItemOrder* order = nullptr;
};

const Instruction* generate_perform_sort(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<SortedItems>(element);
    const std::span<const Child> content = generator.content(element);
    const Generator::Binding items = generator.items(element, skip_leading(content, Element::sort), false);
    result->items = items.value;
    result->order = generate_item_order(generator, content, items.sequence_type);
    return generator.write(result, element);
}

}  // namespace

KeyOrder KeyComponent::effective_order(const Context& context) const {
    if (const auto given = stable.get(context); given && !parse_boolean(*given))
        refuse_effective_value("stable", "'yes' or 'no'", *given, site);
    const std::optional<std::string_view> type = data_type.get(context);
    if (type && !is_data_type(tree::trim(*type), site.context->host_node()))
        refuse_effective_value("data-type", "'text' or 'number'", *type, site);
    return {effective_choice(order, "order", "ascending", "descending", context, site),
            tree::trim(type.value_or("")),
            effective_language(lang, context, site),
            effective_choice(case_order, "case-order", "upper-first", "lower-first", context, site),
            collation != nullptr,
            effective_collation(collation, "XTDE1035", context, site)};
}

const ItemOrder* generate_item_order(Generator& generator, std::span<const Child> content,
                                     const xpath::SequenceType& items) {
    std::vector<KeyComponent> keys;
    for (const Child& child : content) {
        if (is(child.node, Element::sort) || is(child.node, Element::merge_key))
            keys.push_back(generate_key_component(generator, child.node, items));
    }
    xpath::Storage& storage = generator.program.storage;
    return keys.empty() ? nullptr : storage.make<ItemOrder>(storage.copy_array(keys));
}

Value sort_items(Value items, const ItemOrder& order, const Context& context) {
    xpath::Environment& env = context.env;
    const std::uint32_t size = order.keys[0].site.placing([&] { return xpath::focus_size(items.count()); });
    const bool are_nodes = items.has_only_nodes();
    const std::span nodes(env.scratch.allocate_array<Node>(are_nodes ? size : 0), are_nodes ? size : 0);
    const std::span others(env.scratch.allocate_array<Value>(size - nodes.size()), size - nodes.size());
    const xpath::Environment::Mark mark = env.mark();
    SortTable table(order, size, context, "XTDE1030");
    for (std::uint32_t at = 0; at < size; ++at) {
        const Value item = xpath::item_at(items, at);
        table.add_row(order, xpath::focus_on(item, at + 1, size, env));
    }
    if (are_nodes) {
        std::ranges::transform(table.sorted(), nodes.begin(), [&](std::uint32_t at) { return items.nodes()[at]; });
    } else {
        std::ranges::transform(table.sorted(), others.begin(), [&](std::uint32_t at) { return item_at(items, at); });
    }
    env.rewind(mark);
    return are_nodes ? Value::of_node_list(nodes) : Value::of_items(others);
}

extern constexpr ElementRule xsl_sort_3{
    .local = "sort",
    .element = Element::sort,
    .placement = Placement::special,
    .belongs = "must come first in xsl:for-each, xsl:for-each-group or xsl:perform-sort, or be in xsl:apply-templates",
    .content = Content::template_,
    .select_excludes_content = "XTSE1015",
    .attributes = typed_sort_attributes,
};

extern constexpr ElementRule xsl_merge_key{
    .local = "merge-key",
    .element = Element::merge_key,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be a child of xsl:merge-source",
    .content = Content::template_,
    .select_excludes_content = "XTSE3200",
    .attributes = std::span(typed_sort_attributes).subspan(1),
};

extern constexpr ElementRule xsl_perform_sort{
    .local = "perform-sort",
    .origin = Origin::xslt_3,
    .content = Content::parts_and_template,
    .parts = {Element::sort},
    .select_excludes_content = "XTSE1040",
    .attributes = perform_sort_attributes,
    .check = check_perform_sort,
    .generate = generate_perform_sort,
};

}  // namespace lathe::engine
