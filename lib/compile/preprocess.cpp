#include "lib/compile/generator.hpp"

namespace lathe::engine {

Value static_value(const Program& /*program*/, Node /*declaration*/) { return {}; }

}  // namespace lathe::engine
