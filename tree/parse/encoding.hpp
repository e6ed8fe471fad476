// Conversion to UTF-8. The Unicode forms, Latin-1 and ASCII need no library; the rest go through a Converter.
#pragma once

#include <cstdint>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::tree {

enum class Encoding : std::uint8_t { utf8, ascii, latin1, utf16be, utf16le, utf32be, utf32le, other };

// Case and punctuation do not matter. UTF-16 and UTF-32 with no stated order are big-endian.
Encoding encoding_named(std::string_view name);

// What the first bytes of a file show (XML 1.0 appendix F).
struct Signature {
    Encoding encoding = Encoding::utf8;  // `other` stands for EBCDIC.
    std::size_t mark_length = 0;         // Of the byte-order mark, if there is one.
    std::string_view name = "UTF-8";
};
Signature signature_of(std::string_view bytes);

enum class Conversion : std::uint8_t { done, unknown_encoding, invalid_bytes };

// Appends `bytes` to `out` as UTF-8, up to the first that are invalid. UTF-8 itself is copied unchecked.
// Bytes that are valid only in Windows' variant of the encoding are all read as that, and `as_windows` is then set.
Conversion convert_to_utf8(std::string_view bytes, std::string_view encoding, TextBuffer& out,
                           bool* as_windows = nullptr);

}  // namespace lathe::tree
