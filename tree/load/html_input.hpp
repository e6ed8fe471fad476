// HTML input: finds the page's encoding, and hands its text to the parser in tree/html.
#pragma once

#include <memory>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// Throws Error.
std::unique_ptr<Document> parse_html(Input input, const ParseSettings& settings);

}  // namespace lathe::tree
