// Between UTF-8 text and bytes, for the functions whose arguments stand for bytes.
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "tree/text/repertoire.hpp"

namespace lathe::exslt {

// The value of two hexadecimal digits at the start of `text`.
std::optional<char> read_hex_byte(std::string_view text);

class Charset {
public:
    explicit Charset(std::string_view label);

    // Whether the encoding is known. If not, nothing else may be called.
    explicit operator bool() const { return is_utf8_ || (repertoire_ && encoder_ && decoder_); }
    // A character that the encoding lacks becomes a question mark.
    tree::TextBuffer encode(std::string_view text);
    // Bytes that mean nothing in it are dropped.
    tree::TextBuffer decode(std::string_view bytes);

private:
    bool is_utf8_;
    std::unique_ptr<tree::Repertoire> repertoire_;
    std::unique_ptr<tree::Converter> encoder_;
    std::unique_ptr<tree::Converter> decoder_;
};

}  // namespace lathe::exslt
