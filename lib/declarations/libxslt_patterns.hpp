// Where libxslt's template rules match otherwise than XSLT 1.0 §5.2 says.
#pragma once

#include "xpath/syntax/term.hpp"

namespace lathe::engine {

// libxslt looks for an attribute's position among its element's children. It finds none, so position() and last() in
// the predicate stay those of the list that xsl:apply-templates is going through. Returns whether a step was changed.
bool count_attributes_in_current_list(xpath::Term& pattern, tree::Arena& terms);

}  // namespace lathe::engine
