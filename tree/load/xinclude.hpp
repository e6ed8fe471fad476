// XInclude 1.0, in its namespaces of 2001 and 2003. Each file is read once however often it is included, and is
// copied straight into the result; only one that an XPointer looks into is expanded by itself first.
#pragma once

#include <memory>

#include "tree/load/loader.hpp"

namespace lathe::tree {

bool has_xincludes(const Document& document);

// `document` must have all its white space: the result is stripped as `settings` say. Throws Error.
std::unique_ptr<Document> expand_xincludes(const Document& document, const Loader& loader,
                                           const LoadSettings& settings);

}  // namespace lathe::tree
