// What the program says about itself.
#pragma once

#include <string>

#include "lathe/extension.hpp"

namespace lathe::cli {

std::string help_text();
// Scripts read libxslt's version from xsltproc's first line, so `compat` puts that line first.
std::string version_text(bool compat);
std::string extensions_text(const Extensions& extensions);

}  // namespace lathe::cli
