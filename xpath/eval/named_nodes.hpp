// Steps that an index of a document's names can answer. It is shared by all expressions, so it serves those that run
// only once each, such as the hundreds of tests in a Schematron schema.
#pragma once

#include "xpath/eval/generator.hpp"

namespace lathe::xpath {

// A step as generate_path() makes it, but for `//a` and `//@a`, and for `a/b/c` where the document lacks such a name.
Expr* generate_path_by_names(const Term& step, Generator& generator);

}  // namespace lathe::xpath
