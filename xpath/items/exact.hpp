// xs:integer and xs:decimal, without rounding. They are machine words where they fit, and digits beyond.
//
// A result is an xs:integer if both operands are, except from divide(). Errors have no place.
#pragma once

#include <cstdint>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath::exact {

// A longer number is an overflow.
inline constexpr std::size_t most_digits = 100'000;

// `kind` is integer or decimal. Unset if the text, which has no white space around it, is malformed.
Value parse(std::string_view text, Kind kind, tree::Arena& arena);
// The canonical form.
void append(Value number, tree::TextBuffer& out);

double to_double(Value number);
float to_float(Value number);
// Of a finite number, the decimal that has its very value.
Value of_double(double number, tree::Arena& arena);
// `digits` divided by ten to the `scale`, as an xs:decimal.
Value of_scaled(__int128_t digits, std::size_t scale, tree::Arena& arena);

int sign(Value number);
// Negative, zero or positive.
int compare(Value left, Value right);

Value negate(Value number, tree::Arena& arena);
Value add(Value left, Value right, tree::Arena& arena);
Value subtract(Value left, Value right, tree::Arena& arena);
Value multiply(Value left, Value right, tree::Arena& arena);
// These throw FOAR0001 for a divisor of zero. A quotient is rounded to no fewer than 18 digits after the point.
Value divide(Value left, Value right, tree::Arena& arena);
Value integer_divide(Value left, Value right, tree::Arena& arena);
Value modulo(Value left, Value right, tree::Arena& arena);

enum class Rounding : std::uint8_t { floor, ceiling, toward_zero, half_ceiling, half_even, half_toward_zero };
// To `precision` digits after the point, which may be negative.
Value round(Value number, std::int64_t precision, Rounding rounding, tree::Arena& arena);

// The same number as the other kind. An integer drops the fraction.
Value to_integer(Value number, tree::Arena& arena);
Value to_decimal(Value number);
// An integer, or the nearest that 64 bits hold.
std::int64_t saturated(Value integer);

}  // namespace lathe::xpath::exact
