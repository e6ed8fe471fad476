// HTML input. gumbo parses by the rules of HTML5, and its tree is then given the shape of libxml2's, for which
// stylesheets are written: lower-case names in no namespace, and only the elements that the page spells out.
#pragma once

#include <memory>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// Throws Error, always so in a build without gumbo.
std::unique_ptr<Document> parse_html(const Input& input, const ParseSettings& settings);

}  // namespace lathe::tree
