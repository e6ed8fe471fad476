#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_merge{
    .local = "merge", .origin = Origin::xslt_3, .placement = Placement::special, .belongs = "is not implemented"};

extern constexpr ElementRule xsl_merge_action{.local = "merge-action",
                                              .element = Element::merge_action,
                                              .origin = Origin::xslt_3,
                                              .placement = Placement::special,
                                              .belongs = "is not implemented"};

extern constexpr ElementRule xsl_merge_key{.local = "merge-key",
                                           .element = Element::merge_key,
                                           .origin = Origin::xslt_3,
                                           .placement = Placement::special,
                                           .belongs = "is not implemented"};

extern constexpr ElementRule xsl_merge_source{.local = "merge-source",
                                              .element = Element::merge_source,
                                              .origin = Origin::xslt_3,
                                              .placement = Placement::special,
                                              .belongs = "is not implemented"};

xpath::Chapter merge_chapter() { return {}; }

}  // namespace lathe::engine
