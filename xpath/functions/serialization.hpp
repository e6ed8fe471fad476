// Serialization parameters in a map, as fn:serialize takes them (Functions and Operators §14.7.3).
#pragma once

#include "tree/serialize/serializer.hpp"
#include "xpath/context/environment.hpp"
#include "xpath/items/map.hpp"

namespace lathe::xpath {

// Sets those that the map has. Throws XPTY0004 or SEPM0016, without a place.
void read_serialization_options(Map options, tree::OutputSettings& settings, Environment& env);

}  // namespace lathe::xpath
