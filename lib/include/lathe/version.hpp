// What this build of the library is and offers.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lathe {

/// As `major.minor.patch`.
std::string_view version() noexcept;

/// The expanded names, as `{uri}local` and sorted, of the built-in extensions.
std::vector<std::string> extension_functions();
std::vector<std::string> extension_elements();

}  // namespace lathe
