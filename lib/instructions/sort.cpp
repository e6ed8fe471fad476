#include "lib/instructions/sort.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "lib/compile/checker.hpp"
#include "xpath/text/collator.hpp"

namespace lathe::engine {
namespace {

constexpr auto sort_attributes = std::to_array<AttributeRule>({
    {"select", Syntax::expression},
    {"lang", Syntax::value_template},
    {"data-type", Syntax::value_template},
    {"order", Syntax::template_choice, is_optional, "ascending descending"},
    {"case-order", Syntax::template_choice, is_optional, "upper-first lower-first"},
});

// XSLT 1.0 §10: a name with a prefix is the processor's to define.
void check_data_type(Checker& checker, const CheckedElement& checked) {
    const Node attribute = tree::find_attribute(checked.element, "data-type");
    if (!attribute || attribute.text().find_first_of("{:") != std::string_view::npos) return;
    checker.check_choice(attribute, attribute.text(), {"data-type", Syntax::choice, false, "text number"});
}

struct SortOrder {
    bool descending = false;
    bool numeric = false;
    const xpath::Collator* collator = nullptr;
};

bool is_second_choice(const Setting& setting, std::string_view name, std::string_view first, std::string_view second,
                      const SortKey& key, const Context& context) {
    const std::string_view value = setting.get(context).value_or(first);
    if (value != first && value != second) {
        const std::string message = std::string(name) + " must be '" + std::string(first) + "' or '" +
                                    std::string(second) + "', not '" + std::string(value) + "'";
        const bool is_extension = name == "data-type" && value.find(':') != std::string_view::npos;
        if (!is_extension && !context.env.departures.tolerate_errors)
            key.site.fail(message + std::string(compat_tolerates));
        context.env.warn(key.site, message + "; '" + std::string(first) + "' is used");
    }
    return value == second;
}

const xpath::Collator* collator_for(const SortKey& key, const Context& context) {
    const std::string_view lang = key.lang.get(context).value_or("");
    auto case_order = xpath::CaseOrder::unspecified;
    if (key.case_order.fixed || key.case_order.computed != nullptr) {
        const bool lower = is_second_choice(key.case_order, "case-order", "upper-first", "lower-first", key, context);
        case_order = lower ? xpath::CaseOrder::lower_first : xpath::CaseOrder::upper_first;
    }
    const bool as_libxslt = context.env.departures.processing;
    if (lang.empty() && (case_order == xpath::CaseOrder::unspecified || as_libxslt)) return nullptr;
    using Collators = std::map<std::pair<std::string, xpath::CaseOrder>, std::optional<xpath::Collator>>;
    auto& collator = context.env.caches().get<Collators>(&key)[{std::string(lang), case_order}];
    if (as_libxslt && !collator) collator = xpath::Collator::of_system(lang);
    // Without the locale libxslt ignores `lang`, which nobody who writes it can want.
    if (!collator) collator.emplace(lang, case_order);
    return &*collator;
}

SortOrder order_of(const SortKey& key, const Context& context) {
    SortOrder order{is_second_choice(key.order, "order", "ascending", "descending", key, context),
                    is_second_choice(key.data_type, "data-type", "text", "number", key, context)};
    if (!order.numeric) order.collator = collator_for(key, context);
    return order;
}

std::string_view bytes_of(double number, xpath::Environment& env) {
    const std::uint64_t bits = bits_in_order(number);
    char* const bytes = env.scratch.allocate_array<char>(sizeof bits);
    for (std::size_t at = 0; at < sizeof bits; ++at) bytes[at] = static_cast<char>(bits >> (56 - 8 * at));
    return {bytes, sizeof bits};
}

std::string_view key_bytes(const SortKey& key, const SortOrder& order, const Context& focus) {
    if (order.numeric) return bytes_of(key.select->number(focus), focus.env);
    const std::string_view text = key.select->string(focus);
    if (order.collator == nullptr) return text;
    xpath::TextBuilder collated(focus.env);
    order.collator->append_key(text, collated.buffer());
    return collated.finish();
}

}  // namespace

std::span<const SortKey> generate_sort_keys(Generator& generator, std::span<const Child> content) {
    const bool was_repeated = std::exchange(generator.repeated, true);
    std::vector<SortKey> keys;
    for (const Child& child : content) {
        if (!is(child.node, Element::sort)) continue;
        const Generator::Inside inside(generator, child.node);
        keys.push_back({generator.code(generator.analyze(child.node, "select", xpath::Use::string, ".")),
                        generator.setting(child.node, "order", "ascending descending"),
                        generator.setting(child.node, "data-type"),
                        generator.setting(child.node, "lang"),
                        generator.setting(child.node, "case-order", "upper-first lower-first"),
                        {generator.context_of(child.node)}});
    }
    generator.repeated = was_repeated;
    return generator.program.storage.copy_array(keys);
}

Nodes sort_nodes(Nodes nodes, std::span<const SortKey> keys, const Context& context) {
    xpath::Environment& env = context.env;
    auto* const orders = env.scratch.allocate_array<SortOrder>(keys.size());
    for (std::size_t at = 0; at < keys.size(); ++at) orders[at] = order_of(keys[at], context);
    if (nodes.size() < 2) return nodes;

    const auto size = static_cast<std::uint32_t>(nodes.size());
    Node* const sorted = env.scratch.allocate_array<Node>(size);
    const xpath::Environment::Mark mark = env.mark();
    auto* const values = env.scratch.allocate_array<std::string_view>(size * keys.size());
    const std::span items(env.scratch.allocate_array<SortItem>(size), size);
    const Node outer = env.current;
    for (std::uint32_t index = 0; index < size; ++index) {
        env.poll();
        env.current = nodes[index];
        std::string_view* const row = values + index * keys.size();
        for (std::size_t at = 0; at < keys.size(); ++at)
            row[at] = key_bytes(keys[at], orders[at], {nodes[index], index + 1, size, env});
        items[index] = {head_of(row[0], orders[0].descending), index};
    }
    env.current = outer;

    std::ranges::sort(items, [&](const SortItem& one, const SortItem& other) {
        if (one.head != other.head) return one.head < other.head;
        env.poll();
        const std::string_view* const left = values + one.index * keys.size();
        const std::string_view* const right = values + other.index * keys.size();
        const bool head_is_all = left[0].size() <= sizeof one.head && left[0].size() == right[0].size();
        for (std::size_t at = head_is_all ? 1 : 0; at < keys.size(); ++at) {
            const int comparison = left[at].compare(right[at]);
            if (comparison != 0) return (comparison < 0) != orders[at].descending;
        }
        return one.index < other.index;
    });
    for (std::uint32_t at = 0; at < size; ++at) sorted[at] = nodes[items[at].index];
    env.rewind(mark);
    return {sorted, size};
}

extern constexpr ElementRule xsl_sort{
    .local = "sort",
    .element = Element::sort,
    .placement = Placement::special,
    .belongs = "must come first in xsl:for-each, or in xsl:apply-templates",
    .if_stray_content = Compat::accepts,
    .is_later_content = [](Node) { return true; },
    .attributes = sort_attributes,
    .check = check_data_type,
};

}  // namespace lathe::engine
