// Following xsl:import and xsl:include (XSLT 1.0 §2.6).
#pragma once

#include <vector>

#include "lib/compile/problems.hpp"
#include "lib/runtime/program.hpp"

namespace lathe::engine {

struct Modules {
    std::vector<const Module*> modules;
    // Every top-level element but xsl:import and xsl:include, by rising precedence and then position.
    std::vector<Declaration> declarations;
    std::vector<Declaration> links;  // Those two.
    bool complete = true;            // Every module could be read.
};

// XSLT 1.0 §2.7. `fragment` is the ID as a URI writes it. Throws Error if there is none.
Node embedded_stylesheet(const tree::Document& host, std::string_view fragment);

// Whether the principal module declares version 2.0 or a later one. Sets Program::principal_element, if nothing has, to
// the element of the first document.
bool asks_for_xslt_3(Program& program);

// Starts from Program::principal_element. `load` puts names in the program's table.
// The documents that are read go to Program::documents. In XSLT 3.0 each call has static variables of its own, and the
// result and Program::principal_element refer to the preprocessed copies of those modules that need one.
Modules gather_modules(Program& program, const CompileSettings& settings, const tree::LoadSettings& load,
                       Problems& problems);

}  // namespace lathe::engine
