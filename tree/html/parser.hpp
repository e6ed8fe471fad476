// The HTML parser. By default it follows HTML5, and under `compat` libxml2 2.9.14. Either way a tokenizer and a tree
// construction fill a Draft, which is then written as a Document whose text stays in the page.
#pragma once

#include <memory>

#include "tree/parse/parser.hpp"

namespace lathe::tree::html {

// The input is already UTF-8, and valid. Throws Error, only for a limit.
std::unique_ptr<Document> parse_page(Input page, const ParseSettings& settings);

// Puts after the text the zeros that scanning needs.
std::string_view padded(TextBuffer& text);

}  // namespace lathe::tree::html
