// Between UTF-8 text and bytes, for the functions whose arguments stand for bytes. Only other encodings need ICU's
// code.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lathe::exslt {

// The value of two hexadecimal digits at the start of `text`.
std::optional<char> read_hex_byte(std::string_view text);

// `bytes` without the sequences that are not UTF-8.
std::string valid_utf8_of(std::string_view bytes);

// These return nothing if the encoding is unknown. A character that it lacks becomes a question mark, and bytes that
// mean nothing in it are dropped.
std::optional<std::string> encode(std::string_view text, std::string_view encoding);
std::optional<std::string> decode(std::string_view bytes, std::string_view encoding);

}  // namespace lathe::exslt
