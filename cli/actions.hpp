// The things that the program can be asked to do with its operands, of which there is at least one unless an
// expression is only explained or is of XPath 3.1. A fault that concerns no single file is thrown.
#pragma once

#include "context.hpp"

namespace lathe::cli {

ExitStatus transform_files(Context& context, Console& console);

// --xpath, --check and --explain.
ExitStatus inspect_files(const Context& context);

}  // namespace lathe::cli
