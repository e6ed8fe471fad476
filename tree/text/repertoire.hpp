// Which characters an encoding has. No library tells that truly: some encoders put a similar character for one that is
// missing, some a control, and some nothing. So each character is encoded and read back when it is first met.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "tree/text/converter.hpp"

namespace lathe::tree {

// What a character reads back as, from worst to best.
enum class Fidelity : std::uint8_t {
    missing = 1,  // The encoder refuses it, or writes bytes that the encoding lacks.
    lost,         // Nothing, or a control.
    similar,      // Another character, as the yen sign does in EUC-JP.
    exact,
};

class Repertoire {
public:
    // Has the characters whose fidelity is `least` or better. Null if the label is unknown.
    static std::unique_ptr<Repertoire> open(std::string_view label, Fidelity least);
    Repertoire(std::unique_ptr<Converter> encoder, std::unique_ptr<Converter> decoder, Fidelity least)
        : encoder_(std::move(encoder)), decoder_(std::move(decoder)), least_(least) {}

    // How many bytes of `text` precede the first character that is lacking. Some combining marks exist only in a pair
    // with the character before them; `previous` is the one that was written before `text`, or 0.
    std::size_t length_within(std::string_view text, char32_t previous = 0);

private:
    static constexpr std::size_t page_size = 256;

    bool has(char32_t c);
    bool has_pair(char32_t first, char32_t second);
    Fidelity try_out(std::string_view text);

    std::unique_ptr<Converter> encoder_;
    std::unique_ptr<Converter> decoder_;
    Fidelity least_;
    Buffer<std::uint16_t> page_numbers_;  // From 1; 0 until a character of the page is met.
    Buffer<std::array<Fidelity, page_size>> pages_;
    TextBuffer bytes_;
    TextBuffer read_back_;
};

}  // namespace lathe::tree
