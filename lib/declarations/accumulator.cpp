#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_accumulator{
    .local = "accumulator", .origin = Origin::xslt_3, .placement = Placement::special, .belongs = "is not implemented"};

extern constexpr ElementRule xsl_accumulator_rule{.local = "accumulator-rule",
                                                  .element = Element::accumulator_rule,
                                                  .origin = Origin::xslt_3,
                                                  .placement = Placement::special,
                                                  .belongs = "is not implemented"};

xpath::Chapter accumulator_chapter() { return {}; }

void copy_accumulators(Node /*original*/, Node /*copy*/, Transformer& /*run*/) {}

}  // namespace lathe::engine
