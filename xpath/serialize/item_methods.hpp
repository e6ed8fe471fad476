// The two methods that write items as they are, without sequence normalization.
#pragma once

#include "tree/serialize/output_buffer.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

// §9.
void write_as_json(Value sequence, const tree::OutputSettings& settings, tree::OutputBuffer& out);
// §10.
void write_adaptively(Value sequence, const tree::OutputSettings& settings, tree::OutputBuffer& out);

}  // namespace lathe::xpath
