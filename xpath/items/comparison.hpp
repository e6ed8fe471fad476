// Order, equality and hashes of atomic values.
#pragma once

#include <cstdint>

#include "xpath/items/value.hpp"
#include "xpath/text/collation.hpp"

namespace lathe::xpath {

enum class Order : std::uint8_t {
    less,
    equal,
    greater,
    unequal,       // One is NaN, or their type has no order.
    incomparable,  // Their types do not allow the comparison.
};

// The implicit time zone, which is found out only if a date needs it.
class Zone {
public:
    // Minutes east of Greenwich.
    virtual int implicit_zone() = 0;

protected:
    ~Zone() = default;
};

// The value comparisons of XPath 3.1 §3.7.1. xs:untypedAtomic is compared as a string.
struct Comparer {
    const Collation* collation;
    Zone& zone;

    // For `eq` and `ne`. Only `equal`, `incomparable` and "anything else" are to be told apart.
    Order equate(Value left, Value right) const;
    // For `lt` and the like.
    Order order(Value left, Value right) const;
    // As distinct-values(), deep-equal() and grouping compare: NaN equals itself, and there are no errors.
    bool same(Value left, Value right) const;
    // Equal for values that are the same(). Numbers are so only if `floats` says that some may be xs:float.
    std::uint64_t hash(Value value, bool floats) const;
};

[[noreturn]] void fail_to_compare(Value left, Value right);

// op:same-key (Functions and Operators §17.1.1), which depends on no context and is transitive.
bool same_key(Value left, Value right);
std::uint64_t hash_key(Value key);

}  // namespace lathe::xpath
