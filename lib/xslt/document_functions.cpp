#include "lib/compile/generator.hpp"

namespace lathe::engine {

xpath::Chapter document_chapter() { return {}; }

}  // namespace lathe::engine
