// Conversions between numbers and strings (XPath 1.0 §4.2, §4.4), and rounding.
#pragma once

#include <cmath>
#include <limits>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::xpath {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

// `libxslt_syntax` is Departures::number_syntax.
double parse_number(std::string_view text, bool libxslt_syntax);
void append_number(double number, bool libxslt_syntax, tree::TextBuffer& out);

// XPath's round(): halves go up, and negative numbers that round to zero keep their sign.
inline double round_half_up(double number) {
    const double below = std::floor(number);
    return std::copysign(number - below >= 0.5 ? below + 1 : below, number);
}

}  // namespace lathe::xpath
