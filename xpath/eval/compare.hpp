// The comparisons of XPath 1.0 §3.4 on values whose types are known only while running.
#pragma once

#include "xpath/context/expr.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

constexpr bool is_equality(Op op) { return op == Op::equal || op == Op::not_equal; }

constexpr bool compare_numbers(Op op, double left, double right) {
    switch (op) {
    case Op::equal: return left == right;
    case Op::not_equal: return left != right;
    case Op::less: return left < right;
    case Op::less_or_equal: return left <= right;
    case Op::greater: return left > right;
    default: return left >= right;
    }
}

// Linear in the sizes of two node-sets, and in the smaller alone once the larger has been seen a few times.
bool compare_values(Op op, Value left, Value right, Environment& env);

}  // namespace lathe::xpath
