// The document type declaration (XML 1.0 §2.8) and the markup declarations of both its subsets. Element and
// notation declarations are checked and dropped.
#pragma once

#include "tree/parse/reader.hpp"

namespace lathe::tree {

// Reads from "<!DOCTYPE" at `at` into reader.dtd(), and returns the position after the closing '>'.
const char* parse_doctype(Reader& reader, const char* at);

}  // namespace lathe::tree
