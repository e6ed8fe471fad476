// xsl:sort in XSLT 3.0 (§13).
#pragma once

#include "lib/compile/generator.hpp"

namespace lathe::engine {

struct ItemOrder;

// That of the xsl:sort elements in `content`, for a sequence of this type. Null if there are none.
const ItemOrder* generate_item_order(Generator& generator, std::span<const Child> content,
                                     const xpath::SequenceType& items);
Value sort_items(Value items, const ItemOrder& order, const Context& context);

}  // namespace lathe::engine
