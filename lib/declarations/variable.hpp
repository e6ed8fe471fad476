// xsl:variable, xsl:param and xsl:with-param (XSLT 1.0 §11).
#pragma once

#include "lib/compile/checker.hpp"

namespace lathe::engine {

// For any element whose value is its select attribute or its content.
void check_binding(Checker& checker, const CheckedElement& checked);
// For an element that holds xsl:with-param.
void check_with_params(Checker& checker, const CheckedElement& checked);

}  // namespace lathe::engine
