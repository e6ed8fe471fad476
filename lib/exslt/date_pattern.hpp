// Writing and reading dates by the patterns of Java's SimpleDateFormat, with English names. A bad pattern is an Error
// without a place.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tree/memory/function_ref.hpp"
#include "xpath/text/calendar.hpp"

namespace lathe::exslt {

using xpath::DateTime;

// A field that needs a component which was cut from the left of `date` is empty.
std::string format_date(const DateTime& date, std::string_view pattern);

// Nothing unless all of `text` fits and the date exists. A year of two digits is at most 80 years before this one,
// and less than 20 after it.
std::optional<DateTime> parse_date(std::string_view text, std::string_view pattern,
                                   tree::FunctionRef<std::int64_t()> this_year);

}  // namespace lathe::exslt
