#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_for_each_group{.local = "for-each-group",
                                                .element = Element::for_each_group,
                                                .origin = Origin::xslt_3,
                                                .placement = Placement::special,
                                                .belongs = "is not implemented"};

xpath::Chapter grouping_chapter() { return {}; }

}  // namespace lathe::engine
