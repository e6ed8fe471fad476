// xsl:decimal-format and format-number() (XSLT 1.0 §12.3).
#pragma once

#include "lib/runtime/program.hpp"

namespace lathe::engine {

extern const xpath::Function format_number_function;

}  // namespace lathe::engine
