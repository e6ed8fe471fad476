// Writes a finished draft as records. This is where names become XML's, text is joined and stripped, and the elements
// that HTML5 implies but libxml2 does not are left out.
#pragma once

#include "tree/html/draft.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree::html {

// Takes the draft's decoded text. Throws Error.
void write_draft(Draft& draft, TreeWriter& writer, const ParseSettings& settings);

}  // namespace lathe::tree::html
