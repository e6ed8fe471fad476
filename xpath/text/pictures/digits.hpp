// Decimal digits in any Unicode digit family, padded and grouped: what all pictures share.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::xpath {

struct DigitStyle {
    char32_t zero = '0';
    std::size_t minimum_width = 0;
    std::size_t group_size = 0;  // 0: no regular grouping.
    char32_t group_separator = ',';
    // The separator, or 0, at each distance from the point. It counts only without `group_size`.
    std::u32string separators{};

    // Notes a separator of a picture. Each is further from the point than the one before.
    void add_separator(std::size_t distance, char32_t separator);
    // Continues the separators without end, if they stand at regular intervals among a picture's digit signs.
    void extrapolate(std::size_t digit_signs);
};

std::u32string code_points(std::string_view text);
void append_character(char32_t c, tree::TextBuffer& out);
// `digits` are ASCII.
void append_digits(std::string_view digits, const DigitStyle& style, tree::TextBuffer& out);
// What follows the point: `zeros` zeros and then `digits`, padded on the right and grouped from the left.
void append_fraction(std::size_t zeros, std::string_view digits, const DigitStyle& style, tree::TextBuffer& out);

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
Decimal shortest_digits(float number, DigitSpace& space);

}  // namespace lathe::xpath
