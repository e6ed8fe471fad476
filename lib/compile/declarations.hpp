// Files each top-level element in the program under its name, by the rules of import precedence.
#pragma once

#include <vector>

#include "lib/compile/modules.hpp"

namespace lathe::engine {

// Returns, for each declaration, its routine if it has one that is in force. Malformed names are passed over; the
// checker reports them.
std::vector<const Routine*> declare_all(std::span<const Declaration> declarations, Program& program,
                                        Problems& problems);

// xsl:output, xsl:decimal-format, xsl:namespace-alias, xsl:strip-space and xsl:preserve-space: settings.cpp
void declare_settings(std::span<const Declaration> declarations, Program& program, Problems& problems);

// The expanded id of the QName in an attribute, which is added to the table. no_name if it is absent or malformed.
NameId intern_name(Program& program, Node element, std::string_view attribute);

}  // namespace lathe::engine
