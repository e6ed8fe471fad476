// xsl:template (XSLT 1.0 §5, §6).
#pragma once

#include "lib/runtime/program.hpp"

namespace lathe::engine {

// Language::make_pattern.
const xpath::PathPattern* generate_rule_pattern(const Program& program, const Rule& rule);

}  // namespace lathe::engine
