// What this build of the library is.
#pragma once

#include <string_view>

namespace lathe {

/// As `major.minor.patch`.
std::string_view version() noexcept;

}  // namespace lathe
