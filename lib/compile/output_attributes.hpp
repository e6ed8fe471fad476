// The attributes that xsl:output shares with exsl:document and its like (XSLT 1.0 §16).
#pragma once

#include <string>
#include <string_view>

#include "tree/node.hpp"
#include "tree/serialize/serializer.hpp"

namespace lathe::engine {

// Returns what is wrong with the value, or nothing. Other names are ignored. Prefixes are those of `element`.
std::string set_output_attribute(tree::OutputSettings& settings, std::string_view name, std::string_view value,
                                 tree::Node element);

}  // namespace lathe::engine
