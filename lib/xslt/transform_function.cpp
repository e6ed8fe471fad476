#include "lib/compile/generator.hpp"

namespace lathe::engine {

xpath::Chapter transform_chapter() { return {}; }

}  // namespace lathe::engine
