#include "lib/instructions/typed_sort.hpp"

#include "lib/instructions/sort.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_perform_sort{.local = "perform-sort",
                                              .origin = Origin::xslt_3,
                                              .placement = Placement::special,
                                              .belongs = "is not implemented"};

extern const ElementRule xsl_sort;
extern const ElementRule xsl_sort_3 = xsl_sort;

struct ItemOrder {
    std::span<const SortKey> keys;
};

const ItemOrder* generate_item_order(Generator& generator, std::span<const Child> content,
                                     const xpath::SequenceType& /*items*/) {
    const std::span<const SortKey> keys = generate_sort_keys(generator, content);
    return keys.empty() ? nullptr : generator.program.storage.make<ItemOrder>(keys);
}

Value sort_items(Value items, const ItemOrder& order, const Context& context) {
    return items.has_only_nodes() ? Value::of_node_list(sort_nodes(items.nodes(), order.keys, context)) : items;
}

}  // namespace lathe::engine
