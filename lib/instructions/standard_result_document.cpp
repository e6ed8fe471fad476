#include "lib/compile/generator.hpp"

namespace lathe::engine {

extern const ElementRule xsl_result_document;
extern const ElementRule xsl_result_document_3 = xsl_result_document;

xpath::Chapter result_chapter() { return {}; }

}  // namespace lathe::engine
