// The functions that XSLT adds to XPath (XSLT 1.0 §12, §15). Those that belong to a declaration stand in its file.
#pragma once

#include <span>

#include "lib/runtime/program.hpp"

namespace lathe::engine {

extern const std::span<const xpath::Function* const> xslt_functions;

// Those that XSLT 3.0 adds to XPath 3.1.
const xpath::FunctionTable& typed_xslt_functions();
// What system-property() gives there for a name in XSLT's namespace.
std::string_view xslt_3_property(std::string_view local);

}  // namespace lathe::engine
