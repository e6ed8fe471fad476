#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern constexpr ElementRule xsl_import_schema{.local = "import-schema",
                                               .origin = Origin::xslt_3,
                                               .placement = Placement::special,
                                               .belongs = "is not implemented"};

}  // namespace lathe::engine
