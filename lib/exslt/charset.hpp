// Between UTF-8 text and bytes, for the functions whose arguments stand for bytes.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tree/text/repertoire.hpp"

namespace lathe::exslt {

// The value of two hexadecimal digits at the start of `text`.
std::optional<char> read_hex_byte(std::string_view text);

// `bytes` without the sequences that are not UTF-8.
std::string valid_utf8_of(std::string_view bytes);

class Charset {
public:
    explicit Charset(std::string_view label);

    // Whether the encoding is known. If not, nothing else may be called.
    explicit operator bool() const { return is_utf8_ || (repertoire_ && encoder_ && decoder_); }
    // A character that the encoding lacks becomes a question mark.
    std::string encode(std::string_view text);
    // Bytes that mean nothing in it are dropped.
    std::string decode(std::string_view bytes);

private:
    bool is_utf8_;
    std::unique_ptr<tree::Repertoire> repertoire_;
    std::unique_ptr<tree::Converter> encoder_;
    std::unique_ptr<tree::Converter> decoder_;
};

}  // namespace lathe::exslt
