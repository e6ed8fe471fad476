// The time of day, which SOURCE_DATE_EPOCH can fix. See https://reproducible-builds.org/specs/source-date-epoch/.
#pragma once

#include <string_view>

#include "tree/memory/function_ref.hpp"
#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

// In the local zone, or in UTC if the time is fixed. `complain` is given the message for a malformed variable; if it
// returns, the number that the variable starts with is used.
DateTime read_clock(tree::FunctionRef<void(std::string_view)> complain);

}  // namespace lathe::xpath
