#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_analyze_string{.local = "analyze-string",
                                                .origin = Origin::xslt_3,
                                                .placement = Placement::special,
                                                .belongs = "is not implemented"};

extern constexpr ElementRule xsl_matching_substring{.local = "matching-substring",
                                                    .element = Element::matching_substring,
                                                    .origin = Origin::xslt_3,
                                                    .placement = Placement::special,
                                                    .belongs = "is not implemented"};

extern constexpr ElementRule xsl_non_matching_substring{.local = "non-matching-substring",
                                                        .element = Element::non_matching_substring,
                                                        .origin = Origin::xslt_3,
                                                        .placement = Placement::special,
                                                        .belongs = "is not implemented"};

xpath::Chapter captured_substring_chapter() { return {}; }

}  // namespace lathe::engine
