// A traced run has a second body for each routine, with events around its instructions, so other runs pay nothing.
#pragma once

#include "lib/compile/generator.hpp"

namespace lathe::engine {

// As Generator::routine(), with an event for each instruction that the stylesheet has.
const Body* generate_traced_routine(Generator& generator, const Routine& routine);

}  // namespace lathe::engine
