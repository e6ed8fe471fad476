#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_global_context_item{.local = "global-context-item",
                                                     .origin = Origin::xslt_3,
                                                     .placement = Placement::special,
                                                     .belongs = "is not implemented"};

}  // namespace lathe::engine
