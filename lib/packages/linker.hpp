// Joins a stylesheet with the library packages that it uses (XSLT 3.0 §3.5).
//
// Each use of a package is a Program of its own, so its keys, formats and unnamed mode are private without more ado.
// Linking only changes where the names in the programs' tables lead. Code is made later, and so finds what overrides.
#pragma once

#include <vector>

#include "lib/compile/modules.hpp"

namespace lathe::engine {

// A package whose declarations are filed, but not yet checked.
struct DeclaredPackage {
    Program* program;
    Modules modules;
    std::vector<const Routine*> routines;  // What Declarer::declare_all() gave.
};

// `program` comes last. The others belong to it.
std::vector<DeclaredPackage> declare_packages(Program& program, const CompileSettings& settings,
                                              const tree::LoadSettings& load, Problems& problems);

// Whether a run may start at this named template or function of the top-level package (§2.3.4, §2.3.5).
bool is_entry_point(const Program& program, const Routine& routine);

}  // namespace lathe::engine
