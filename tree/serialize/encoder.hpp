// Turns serialized UTF-8 into the output encoding. A character that the encoding lacks becomes a decimal character
// reference; emitters refuse such characters beforehand wherever a reference would not be recognised.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "tree/text/characters.hpp"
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

// Cuts `text` into runs that the encoding has, which may be empty, and the characters between them. Null is UTF-8.
template <class Run, class Lacking>
void split_by_encoding(Encoder* encoder, std::string_view text, const Run& run, const Lacking& lacking) {
    while (true) {
        const std::size_t length = encoder != nullptr ? encoder->encodable_length(text) : text.size();
        run(text.substr(0, length));
        if (length == text.size()) return;
        const char* at = text.data() + length;
        lacking(decode_utf8(at));
        text = {at, text.data() + text.size()};
    }
}

// UTF-8 needs no encoder.
bool names_utf8(std::string_view encoding);
// XML 1.0 production 81.
bool is_encoding_name(std::string_view name);
// Null if the encoding is unknown. It lacks the characters whose fidelity is below `least`.
// ASCII, Latin-1 and UTF-16 need no library.
std::unique_ptr<Encoder> make_encoder(std::string_view encoding, Fidelity least);

// Writes UTF-8, with references for the characters that `encoder` lacks.
std::unique_ptr<Encoder> make_skipping_encoder(std::unique_ptr<Encoder> encoder);

// As a message says them.
std::string code_point_name(char32_t c);
std::string describe_lack(std::string_view encoding, char32_t c);

}  // namespace lathe::tree
