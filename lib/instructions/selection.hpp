// The nodes that xsl:for-each or xsl:apply-templates goes through.
#pragma once

#include <optional>
#include <span>

#include "lib/compile/streamed_selection.hpp"
#include "lib/instructions/sort.hpp"
#include "lib/instructions/typed_sort.hpp"

namespace lathe::engine {

struct Selection {
    std::optional<xpath::ChildSelection> children{};  // If present, stands for `select`.
    const Expr* select = nullptr;
    bool at_most_one = false;
    std::span<const SortKey> sort_keys;
    const StreamedSelection* streamed = nullptr;  // Stands for them all where the context node is open.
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
    if (result.sort_keys.empty()) result.streamed = generate_streamed_selection(generator, element, "node()");
    return result;
}

// Returns false if the context node is not open.
template <class Each>
[[gnu::noinline]] bool go_through_stream(const StreamedSelection& selection, const Context& context, Each each) {
    Stream* const stream = selection.stream_for(context);
    Context focus{{}, 0, 1, context.env};
    return stream != nullptr && selection.visit_nodes(*stream, context, [&](Node node) {
        focus.node = node;
        focus.position = xpath::focus_size(std::size_t{focus.position} + 1);
        each(focus);
        return true;
    });
}

// Calls `each` with the focus on each node but the last, and `last` on that. The two may be the same.
template <class Each, class Last>
[[gnu::always_inline]] inline void go_through(const Selection& selection, const Context& context, const Each& each,
                                              const Last& last) {
    Transformer& run = Transformer::of(context);
    if (selection.streamed != nullptr && go_through_stream(*selection.streamed, context, each)) [[unlikely]]
        return;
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
    // Stands for them all where the context node is open. With it `children` is present, and is void if there is
    // `select`.
    const StreamedSelection* streamed = nullptr;
};

inline ItemSelection generate_item_selection(Generator& generator, Node element, std::span<const Child> content) {
    const Analysis select = generator.analyze(element, "select", xpath::Use::value, "node()");
    ItemSelection result{.type = {select.term->static_type.kinds, select.term->static_type.occurs}};
    result.order = generate_item_order(generator, content, result.type);
    if (generator.program.optimize && result.order == nullptr && result.type.may_be_many())
        result.children = xpath::child_selection(*select.term, *select.context, generator.program.storage);
    if (!result.children) result.select = generator.code(select);
    if (result.order == nullptr) result.streamed = generate_streamed_selection(generator, element, "node()");
    if (result.streamed != nullptr && !result.children) result.children.emplace();
    return result;
}

inline Value selected_items(const ItemSelection& selection, const Context& context) {
    const Value items = selection.select->value(context);
    return selection.order != nullptr ? sort_items(items, *selection.order, context) : items;
}

// Returns false if the selection is only of children, and those are all there.
template <class Each>
[[gnu::noinline]] bool for_each_streamed_item(const ItemSelection& selection, const Context& context, Each each) {
    if (Stream* const stream = selection.streamed->stream_for(context)) {
        selection.streamed->for_each(*stream, context, each);
        return true;
    }
    if (selection.select != nullptr) for_each_item(selection.select->value(context), Transformer::of(context), each);
    return selection.select != nullptr;
}

// Calls `each` with the focus on each child that is selected, and sweeps after it.
template <class Each>
void for_each_selected_child(const ItemSelection& selection, const Context& context, const Each& each) {
    Transformer& run = Transformer::of(context);
    if (selection.streamed != nullptr && for_each_streamed_item(selection, context, each)) [[unlikely]]
        return;
    Sweeper turns(run);
    run.for_each_child(*selection.children, context.node, [&](const Context& focus) {
        run.poll();
        each(focus);
        turns.sweep();
    });
}

}  // namespace lathe::engine
