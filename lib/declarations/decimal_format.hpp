// xsl:decimal-format and format-number() (XSLT 1.0 §12.3, XSLT 3.0 §5.4).
#pragma once

#include "lib/runtime/program.hpp"

namespace lathe::engine {

extern const xpath::Function format_number_function;

}  // namespace lathe::engine
