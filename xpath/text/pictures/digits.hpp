// Decimal digits in any Unicode digit family, padded and grouped: what format-number() and xsl:number share.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::xpath {

struct DigitStyle {
    char32_t zero = '0';
    std::size_t minimum_width = 0;
    std::size_t group_size = 0;  // 0: no grouping.
    char32_t group_separator = ',';
};

void append_character(char32_t c, tree::TextBuffer& out);
// `digits` are ASCII.
void append_digits(std::string_view digits, const DigitStyle& style, tree::TextBuffer& out);

// Enough for any double without an exponent.
using DigitSpace = std::array<char, 352>;

// The digits of a whole, finite number that is not negative; none for zero. Beyond the precision of a double they
// are zeros, or with `compat` the noise that libxslt's repeated division leaves.
std::string_view whole_digits(double number, bool compat, DigitSpace& space);

// The shortest digits that identify a positive number: its value is 0.digits times ten to the `point`.
struct Decimal {
    std::size_t size = 0;
    int point = 0;
};
Decimal shortest_digits(double number, DigitSpace& space);

}  // namespace lathe::xpath
