// Numbers and the names in dates in English, as Saxon words them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "xpath/text/locale/calendars.hpp"

namespace lathe::xpath::english {

std::string words(std::uint64_t number, bool is_ordinal);
std::string_view ordinal_suffix(std::string_view digits);
// Of the Gregorian calendar.
std::string_view name(const DateName& name, std::size_t most_width);

}  // namespace lathe::xpath::english
