#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_source_document{.local = "source-document",
                                                 .origin = Origin::xslt_3,
                                                 .placement = Placement::special,
                                                 .belongs = "is not implemented"};

}  // namespace lathe::engine
