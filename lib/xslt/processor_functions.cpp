#include "lib/compile/generator.hpp"

namespace lathe::engine {

xpath::Chapter processor_chapter() { return {}; }

}  // namespace lathe::engine
