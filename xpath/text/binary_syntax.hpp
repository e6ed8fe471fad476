// Octets as XML Schema's hexBinary and base64Binary spell them.
#pragma once

#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::xpath {

void append_hex(std::string_view octets, tree::TextBuffer& out);
void append_base64(std::string_view octets, tree::TextBuffer& out);

// False if the text is malformed.
bool parse_hex(std::string_view text, tree::TextBuffer& octets);
bool parse_base64(std::string_view text, tree::TextBuffer& octets);

}  // namespace lathe::xpath
