// A run whose source is still to be read.
#pragma once

#include "lathe/stylesheet.hpp"
#include "lib/access.hpp"

namespace lathe::api {

// Calls `run` with the source, and with its stream unless it has been parsed whole.
void with_source(const CompiledStylesheet& compiled, const UnparsedSource& source, const TransformOptions& options,
                 tree::FunctionRef<void(const Document&, engine::Stream*)> run);

// Sets the serialization parameters that the options give.
void apply_overrides(const TransformOptions& options, tree::OutputSettings& format);

}  // namespace lathe::api
