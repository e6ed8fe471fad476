// xsl:attribute-set and use-attribute-sets (XSLT 1.0 §7.1.4). The definitions of a set and of those it uses are merged
// when compiling, into one list of xsl:attribute elements.
#pragma once

#include "lib/compile/vocabulary.hpp"

namespace lathe::engine {

void check_attribute_set_names(Checker& checker, Node attribute);
inline constexpr AttributeRule use_attribute_sets{
    .name = "use-attribute-sets", .syntax = Syntax::string, .check = check_attribute_set_names};

// For that attribute of `element`, in the namespace `uri`. Null if it names no set.
const Instruction* generate_attribute_set_uses(Generator& generator, Node element, std::string_view uri = {});

}  // namespace lathe::engine
