// Evaluating XPath that a stylesheet gives as a string. Such an expression can evaluate itself, so nesting is limited.
#pragma once

#include "xpath/context/function.hpp"
#include "xpath/dynamic.hpp"

namespace lathe::exslt {

// At the limit this fails, or gives an empty node-set if errors are tolerated.
xpath::Value evaluate_nested(const xpath::Call& call, const xpath::DynamicExpression& expression,
                             const xpath::Context& context);

}  // namespace lathe::exslt
