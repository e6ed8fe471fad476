// The constructs that occur both in a DTD and in content. Each function starts at the construct's first byte.
#pragma once

#include <string_view>

#include "tree/parse/reader.hpp"

namespace lathe::tree {

// The Name at `at`. `what` says what it is the name of.
std::string_view read_name(const Reader& reader, const char* at, std::string_view what);
// Namespaces in XML §7: the names of entities, notations and processing instructions have no colon.
std::string_view read_colonless_name(Reader& reader, const char* at, std::string_view what);

// A whole entity reference, from its '&' or '%' to its ';'.
std::string_view read_reference(const Reader& reader, const char* at);
// Appends the character of the character reference at `at` and returns the position after it.
const char* append_character_reference(const Reader& reader, const char* at, TextBuffer& out);
// The same for a character reference or predefined entity. Returns null for any other reference.
const char* append_simple_reference(const Reader& reader, const char* at, TextBuffer& out);

// The comment's text, after which come the three bytes of "-->".
std::string_view read_comment(const Reader& reader, const char* at);

struct ProcessingInstruction {
    std::string_view target;
    std::string_view data;  // After which come the two bytes of "?>".
};
ProcessingInstruction read_processing_instruction(Reader& reader, const char* at);

// Appends the normalised value (XML 1.0 §3.3.3) whose opening quote is at `at`, and returns the position after it.
const char* append_attribute_value(Reader& reader, const char* at, TextBuffer& out);
// The further normalisation of values that are not CDATA, in place. Returns the new length.
std::size_t collapse_spaces(std::span<char> value);

}  // namespace lathe::tree
