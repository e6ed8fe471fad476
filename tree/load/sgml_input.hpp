// SGML input, such as DocBook 3 and 4, converted to XML by OpenSP's `osx`.
#pragma once

#include "lathe/resources.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {

// The result is UTF-8 with lower-case names. It declares IDs and unparsed entities, and refers by public identifier
// to the XML forms of the ISO entity sets if it needs them. Throws Error.
Input convert_sgml(const Input& input, const ResourceOptions& options, const ParseSettings& settings);

}  // namespace lathe::tree
