#include "lathe/version.hpp"

#include "lib/api/build_version.hpp"

namespace lathe {

std::string_view version() noexcept { return LATHE_VERSION; }

}  // namespace lathe
