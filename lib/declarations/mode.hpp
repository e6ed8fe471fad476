// xsl:mode, and the attributes that name modes (XSLT 3.0 §6.6).
#pragma once

#include "lib/compile/vocabulary.hpp"

namespace lathe::engine {

// For an xsl:template.
void declare_modes_of_rule(Declarer& declarer, Node element);
void check_modes_of_rule(Checker& checker, Node attribute);
std::vector<Mode*> modes_of_rule(Program& program, Node element);

// For an xsl:apply-templates. Null stands for the current mode.
void check_applied_mode(Checker& checker, Node attribute);
const Mode* applied_mode(const Program& program, Node element);

// §14.2.1: whether an instruction is in a construct that is declared streamable, and so hides the current group from
// the templates that it calls.
bool is_declared_streamable(const Program& program, Node element);

// The one that #default stands for on an element.
const Mode& default_mode_at(const Program& program, Node element);

}  // namespace lathe::engine
