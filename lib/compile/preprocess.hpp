// Static variables, use-when and shadow attributes (XSLT 3.0 §3.13, §9.6).
#pragma once

#include "lib/runtime/program.hpp"

namespace lathe::engine {

// The value of a static variable or parameter, which lasts as long as the program. Unset for any other declaration.
Value static_value(const Program& program, Node declaration);

}  // namespace lathe::engine
