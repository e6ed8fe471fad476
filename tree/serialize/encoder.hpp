// Turns serialized UTF-8 into the output encoding. A character that the encoding lacks becomes a decimal character
// reference; emitters refuse such characters beforehand wherever a reference would not be recognised.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "tree/text/repertoire.hpp"

namespace lathe::tree {

class Encoder {
public:
    Encoder() = default;
    Encoder(const Encoder&) = delete;
    Encoder& operator=(const Encoder&) = delete;
    virtual ~Encoder() = default;

    // How many bytes of `text` precede the first character that the encoding lacks.
    virtual std::size_t encodable_length(std::string_view text) = 0;
    // `text` holds whole characters. `last` lets a stateful encoding return to its initial state.
    virtual void encode(std::string_view text, bool last, TextBuffer& out) = 0;
};

// UTF-8 needs no encoder.
bool names_utf8(std::string_view encoding);
// XML 1.0 production 81.
bool is_encoding_name(std::string_view name);
// Null if the encoding is unknown. It lacks the characters whose fidelity is below `least`.
// ASCII, Latin-1 and UTF-16 need no library.
std::unique_ptr<Encoder> make_encoder(std::string_view encoding, Fidelity least);

// As a message says it.
std::string describe_lack(std::string_view encoding, char32_t c);

}  // namespace lathe::tree
