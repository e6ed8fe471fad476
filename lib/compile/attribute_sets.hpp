// Attribute sets (XSLT 1.0 §7.1.4). The definitions of a set and of those it uses are merged when compiling, into one
// list of xsl:attribute elements.
#pragma once

#include <vector>

#include "lib/compile/problems.hpp"
#include "lib/runtime/program.hpp"

namespace lathe::engine {

struct SetMember {
    const Declaration* definition;
    Node attribute;
};

// The attributes stand in xsltproc's order, which XSLT leaves open.
std::vector<SetMember> merge_attribute_set(const AttributeSet& set, const Program& program);

// Reports sets that use themselves, and definitions that disagree.
void check_attribute_sets(const Program& program, Problems& problems);

}  // namespace lathe::engine
