#include "xpath/text/binary_syntax.hpp"

#include <charconv>

#include "tree/text/characters.hpp"

namespace lathe::xpath {
namespace {
constexpr std::string_view hex_digits = "0123456789ABCDEF";
constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
}  // namespace

void append_hex(std::string_view octets, tree::TextBuffer& out) {
    for (const unsigned char octet : octets) {
        out.push_back(hex_digits[octet >> 4]);
        out.push_back(hex_digits[octet & 15]);
    }
}

void append_base64(std::string_view octets, tree::TextBuffer& out) {
    unsigned bits = 0;
    int held = 0;
    for (const unsigned char octet : octets) {
        bits = bits << 8 | octet;
        for (held += 8; held >= 6; held -= 6) out.push_back(base64_digits[bits >> (held - 6) & 63]);
    }
    if (held == 0) return;
    out.push_back(base64_digits[bits << (6 - held) & 63]);
    out.append(held == 2 ? "==" : "=");
}

bool parse_hex(std::string_view text, tree::TextBuffer& octets) {
    for (; text.size() >= 2; text.remove_prefix(2)) {
        unsigned char octet = 0;
        if (std::from_chars(text.data(), text.data() + 2, octet, 16).ptr != text.data() + 2) return false;
        octets.push_back(static_cast<char>(octet));
    }
    return text.empty();
}

// Each `=` stands for two bits that are left over, which must be zero.
bool parse_base64(std::string_view text, tree::TextBuffer& octets) {
    unsigned bits = 0;
    std::size_t held = 0;
    std::size_t padding = 0;
    for (const char c : text) {
        if (tree::is_space(c)) continue;
        if (c == '=') {
            ++padding;
            continue;
        }
        const std::size_t digit = base64_digits.find(c);
        if (digit == std::string_view::npos || padding != 0) return false;
        bits = bits << 6 | static_cast<unsigned>(digit);
        if ((held += 6) >= 8) octets.push_back(static_cast<char>(bits >> (held -= 8)));
    }
    return padding <= 2 && held == 2 * padding && (bits & ((1U << held) - 1)) == 0;
}

}  // namespace lathe::xpath
