// The result of a template that has an `as` attribute (XSLT 3.0 §6.1).
#pragma once

#include "lib/compile/generator.hpp"

namespace lathe::engine {

// `content` is what follows the parameters. Null if it needs no code.
const Instruction* generate_typed_content(Generator& generator, Node element, std::span<const Child> content);

}  // namespace lathe::engine
