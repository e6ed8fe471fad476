// The nodes that xsl:for-each or xsl:apply-templates goes through.
#pragma once

#include <optional>
#include <span>

#include "lib/instructions/sort.hpp"
#include "lib/instructions/typed_sort.hpp"

namespace lathe::engine {

struct Selection {
    std::optional<xpath::ChildSelection> children{};  // If present, stands for `select`.
    const Expr* select = nullptr;
    bool at_most_one = false;
    std::span<const SortKey> sort_keys;
};

// `content` holds the element's xsl:sort children.
inline Selection generate_selection(Generator& generator, Node element, std::span<const Child> content) {
    const Analysis select = generator.analyze(element, "select", xpath::Use::nodes, "node()");
    Selection result{.sort_keys = generate_sort_keys(generator, content)};
    if (generator.program.optimize && result.sort_keys.empty()) {
        result.at_most_one = select.term->has(xpath::property::at_most_one);
        if (!result.at_most_one)
            result.children = xpath::child_selection(*select.term, *select.context, generator.program.storage);
    }
    if (!result.children) result.select = generator.code(select);
    return result;
}

// Calls `each` with the focus on each node but the last, and `last` on that. The two may be the same.
template <class Each, class Last>
[[gnu::always_inline]] inline void go_through(const Selection& selection, const Context& context, const Each& each,
                                              const Last& last) {
    Transformer& run = Transformer::of(context);
    if (selection.children) return run.for_each_child(*selection.children, context.node, each);
    if (selection.at_most_one) {
        if (const Node node = selection.select->first(context)) last({node, 1, 1, run});
        return;
    }
    Nodes nodes = selection.select->nodes(context);
    if (!selection.sort_keys.empty()) nodes = sort_nodes(nodes, selection.sort_keys, context);
    Context focus{{}, 0, static_cast<std::uint32_t>(nodes.size()), run};
    for (const Node node : nodes) {
        focus.node = node;
        if (++focus.position == focus.size) return last(focus);
        each(focus);
    }
}

// The same in XSLT 3.0, where they are any items.
struct ItemSelection {
    std::optional<xpath::ChildSelection> children{};  // If present, stands for `select`.
    const Expr* select = nullptr;
    const ItemOrder* order = nullptr;
    xpath::SequenceType type{};
};

inline ItemSelection generate_item_selection(Generator& generator, Node element, std::span<const Child> content) {
    const Analysis select = generator.analyze(element, "select", xpath::Use::value, "node()");
    ItemSelection result{.type = {select.term->static_type.kinds, select.term->static_type.occurs}};
    result.order = generate_item_order(generator, content, result.type);
    if (generator.program.optimize && result.order == nullptr && result.type.may_be_many())
        result.children = xpath::child_selection(*select.term, *select.context, generator.program.storage);
    if (!result.children) result.select = generator.code(select);
    return result;
}

inline Value selected_items(const ItemSelection& selection, const Context& context) {
    const Value items = selection.select->value(context);
    return selection.order != nullptr ? sort_items(items, *selection.order, context) : items;
}

// Calls `each` with the focus on each child that is selected, and sweeps after it.
template <class Each>
void for_each_selected_child(const ItemSelection& selection, const Context& context, const Each& each) {
    Transformer& run = Transformer::of(context);
    Sweeper turns(run);
    run.for_each_child(*selection.children, context.node, [&](const Context& focus) {
        run.poll();
        each(focus);
        turns.sweep();
    });
}

}  // namespace lathe::engine
