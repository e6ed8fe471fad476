// Turns serialized UTF-8 into the output encoding. A character that the encoding lacks becomes a decimal character
// reference; emitters refuse such characters beforehand wherever a reference would not be recognised.
#pragma once

#include <memory>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::tree {

class Encoder {
public:
    Encoder() = default;
    Encoder(const Encoder&) = delete;
    Encoder& operator=(const Encoder&) = delete;
    virtual ~Encoder() = default;

    virtual bool can_encode(char32_t c) const = 0;
    // `text` holds whole characters. `last` lets a stateful encoding return to its initial state.
    virtual void encode(std::string_view text, bool last, TextBuffer& out) = 0;
};

// UTF-8 needs no encoder.
bool names_utf8(std::string_view encoding);
// Null if the encoding is unknown. ASCII, Latin-1 and UTF-16 do not touch ICU.
std::unique_ptr<Encoder> make_encoder(std::string_view encoding);
std::unique_ptr<Encoder> make_icu_encoder(std::string_view encoding);

void append_decimal_reference(char32_t c, TextBuffer& out);

}  // namespace lathe::tree
