// fn:deep-equal (Functions and Operators §14.2.3).
#pragma once

#include "xpath/context/environment.hpp"

namespace lathe::xpath {

// Throws FOTY0015, without a place, if it must compare a function.
bool deep_equal(Value left, Value right, const Comparer& comparer, Environment& env);

}  // namespace lathe::xpath
