// The names and values of the parameters that a run is given.
#pragma once

#include "lib/compile/expression_context.hpp"
#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

// `local`, `{uri}local`, `Q{uri}local`, or `prefix:local` with a prefix of the principal module's top element. Absent
// if that is not declared.
std::optional<ExpandedNameView> given_name(const Program& program, std::string_view name);

// These values last for the run.
Value given_value(const Parameter& parameter, Transformer& run);
Value given_value(const lathe::Sequence& sequence, Transformer& run);

// Those of the stylesheet.
void bind_parameters(Transformer& run);

}  // namespace lathe::engine
