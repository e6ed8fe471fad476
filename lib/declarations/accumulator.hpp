// xsl:accumulator (XSLT 3.0 §18.2).
#pragma once

#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

// §18.2.10. `copy` is the root of a new tree.
void copy_accumulators(Node original, Node copy, Transformer& run);

}  // namespace lathe::engine
