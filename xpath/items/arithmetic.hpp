// The arithmetic operators on numbers, durations, dates and times (XPath 3.1 §B.2). Errors have no place.
#pragma once

#include <cstdint>

#include "tree/memory/arena.hpp"
#include "xpath/items/comparison.hpp"

namespace lathe::xpath {

enum class Arithmetic : std::uint8_t { add, subtract, multiply, divide, integer_divide, modulo };

// Both are atomic. xs:untypedAtomic is cast to xs:double.
Value calculate(Arithmetic operation, Value left, Value right, tree::Arena& arena, Zone& zone);
// Unary minus, or plus.
Value apply_sign(bool minus, Value operand, tree::Arena& arena);

// The kinds that calculate() may give.
Kinds result_kinds(Arithmetic operation, Kinds left, Kinds right);

}  // namespace lathe::xpath
