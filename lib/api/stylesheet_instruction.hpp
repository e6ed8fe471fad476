// The xml-stylesheet processing instruction ("Associating Style Sheets with XML documents 1.0").
#pragma once

#include <optional>
#include <string>

#include "tree/node.hpp"

namespace lathe::api {

struct StylesheetInstruction {
    tree::Node node;
    std::string href;
};

// The first instruction of the prolog that has an XSLT type and is not an alternate, or else the first alternate.
std::optional<StylesheetInstruction> find_stylesheet_instruction(const tree::Document& document);

}  // namespace lathe::api
