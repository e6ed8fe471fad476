// Starting a run of XSLT 3.0 at a mode, a template or a function (§2.3), and xsl:global-context-item (§3.5.6).
#pragma once

#include "lib/runtime/results.hpp"

namespace lathe::engine {

// Does the whole run, and gives what Results::write_implicit() does.
std::optional<lathe::Sequence> enter(const EntryPoint& entry, Results& results, Transformer& run);

}  // namespace lathe::engine
