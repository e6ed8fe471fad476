// --svrl: the report of a Schematron validator (ISO/IEC 19757-3, annex D) as one line for each rule that failed.
#pragma once

#include <string>

#include "context.hpp"

namespace lathe::cli {

// Writes the lines to `console`, and returns whether none of them is an error. `file` is the name of `source`.
// Throws if `report` is no such report, so that a wrong stylesheet cannot pass every file.
bool list_failed_rules(const Document& report, const Stylesheet::Source& source, const std::string& file,
                       const Context& context, Console& console);

}  // namespace lathe::cli
