// Turns the bytes of inputs that are not XML into UTF-8.
#pragma once

#include <optional>
#include <string_view>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// By the byte-order mark, which is dropped, or else as `encoding`. Bytes said to be UTF-8 are not checked.
// Throws Error.
TextBuffer decode_text(const Input& input, std::string_view encoding);

// XInclude §4.3: UTF-8 unless stated, and only characters that XML allows. Throws Error.
TextBuffer decode_included_text(const Input& input, std::string_view encoding);

// Puts the zero bytes after its text that scanning needs.
std::string_view padded(TextBuffer& text);

// Functions and Operators §14.6.5: by the byte-order mark, which is dropped; or else as `encoding`, as an XML
// declaration says, or as UTF-8. The bytes are padded(). The result lies in them or in `converted`. Throws FOUT1190 or
// FOUT1200.
std::string_view decode_unparsed_text(const Source& bytes, std::optional<std::string_view> encoding,
                                      bool xml_characters_only, TextBuffer& converted);

// Whether bytes begin with an XML or document type declaration, in any of the Unicode encodings.
bool starts_as_xml(std::string_view bytes);

bool is_utf8(std::string_view bytes);

// Appends UTF-8 without the characters that XML does not allow, and with U+FFFD for each invalid byte.
void append_xml_characters(std::string_view text, TextBuffer& out);

}  // namespace lathe::tree
