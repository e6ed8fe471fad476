#include "lathe/version.hpp"

#include <algorithm>

#include "lib/api/build_version.hpp"
#include "lib/engine.hpp"

namespace lathe {
namespace {

std::vector<std::string> sorted(std::vector<std::string> names) {
    std::ranges::sort(names);
    return names;
}

}  // namespace

std::string_view version() noexcept { return LATHE_VERSION; }

std::vector<std::string> extension_functions() { return sorted(engine::extension_functions()); }

std::vector<std::string> extension_elements() { return sorted(engine::extension_elements()); }

}  // namespace lathe
