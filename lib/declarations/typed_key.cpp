#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern const ElementRule xsl_key;
extern const ElementRule xsl_key_3 = xsl_key;

xpath::Chapter key_chapter() { return {}; }

}  // namespace lathe::engine
