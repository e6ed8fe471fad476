// The dates of mail and HTTP, as parse-ietf-date() reads them (Functions and Operators §9.9).
#pragma once

#include <string_view>

#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

// Throws FORG0010, without a place.
DateTime parse_ietf_date(std::string_view text);

}  // namespace lathe::xpath
