// xsl:sort (XSLT 1.0 §10). Every key is evaluated once and becomes bytes that compare as the key should. The first
// eight bytes of the first key travel with each node, and decide most comparisons.
#pragma once

#include <span>

#include "lib/compile/generator.hpp"

namespace lathe::engine {

struct SortKey {
    const Expr* select = nullptr;
    Setting order;
    Setting data_type;
    Setting lang;
    Setting case_order;
    xpath::Site site;
};

// Those of the xsl:sort elements in `content`.
std::span<const SortKey> generate_sort_keys(Generator& generator, std::span<const Child> content);

Nodes sort_nodes(Nodes nodes, std::span<const SortKey> keys, const Context& context);

}  // namespace lathe::engine
