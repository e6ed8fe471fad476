// Turns the bytes of inputs that are not XML into UTF-8.
#pragma once

#include <string_view>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// By the byte-order mark, which is dropped, or else as `encoding`. Bytes said to be UTF-8 are not checked.
// Throws Error.
TextBuffer decode_text(const Input& input, std::string_view encoding);

// XInclude §4.3: UTF-8 unless stated, and only characters that XML allows. Throws Error.
TextBuffer decode_included_text(const Input& input, std::string_view encoding);

bool is_utf8(std::string_view bytes);

// Appends UTF-8 without the characters that XML does not allow, and with U+FFFD for each invalid byte.
void append_xml_characters(std::string_view text, TextBuffer& out);

}  // namespace lathe::tree
