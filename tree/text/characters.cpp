#include "tree/text/characters.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace lathe::tree {
namespace {

constexpr bool is_ascii_name_start(char32_t c) { return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_'; }

constexpr auto ascii_name_characters = [] {
    std::array<bool, 256> table{};
    for (char32_t c = 0; c < 128; ++c) {
        table[c] = is_ascii_name_start(c) || (c >= '0' && c <= '9') || c == '-' || c == '.';
    }
    return table;
}();

// How many of the eight bytes at `at` begin a character.
std::size_t characters_in_word(const char* at) {
    constexpr std::uint64_t ones = 0x0101010101010101;
    std::uint64_t word = 0;
    std::memcpy(&word, at, 8);
    return (((~word >> 7 | word >> 6) & ones) * ones) >> 56;
}

}  // namespace

std::size_t encode_utf8(char32_t c, char* out) {
    if (c < 0x80) {
        *out = static_cast<char>(c);
        return 1;
    }
    const std::size_t size = c < 0x800 ? 2 : (c < 0x10000 ? 3 : 4);
    for (std::size_t i = size - 1; i > 0; --i, c >>= 6) out[i] = static_cast<char>(0x80 | (c & 0x3F));
    out[0] = static_cast<char>((0xFF00U >> size) | c);
    return size;
}

std::size_t count_characters(std::string_view text) {
    std::size_t count = 0;
    std::size_t at = 0;
    for (; at + 8 <= text.size(); at += 8) count += characters_in_word(text.data() + at);
    for (; at < text.size(); ++at) count += is_continuation_byte(text[at]) ? 0 : 1;
    return count;
}

std::size_t skip_characters(std::string_view text, std::size_t count) {
    if (count >= text.size()) return text.size();
    std::size_t at = 0;
    for (; count >= 8 && at + 8 <= text.size(); at += 8) count -= characters_in_word(text.data() + at);
    for (; at < text.size(); ++at) {
        if (!is_continuation_byte(text[at]) && count-- == 0) break;
    }
    return at;
}

// memmem is linear, but slow to start, so it waits until the part's first byte has proved common.
std::size_t find_long_text(std::string_view text, std::string_view part, std::size_t from) {
    for (int tries = 0; tries < 4; ++tries, ++from) {
        from = text.find(part.front(), from);
        if (from == std::string_view::npos || text.substr(from).starts_with(part)) return from;
    }
    const bool fits = from < text.size() && part.size() <= text.size() - from;
    const void* found = fits ? memmem(text.data() + from, text.size() - from, part.data(), part.size()) : nullptr;
    return found == nullptr ? std::string_view::npos
                            : static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
}

bool equal_ignoring_ascii_case(std::string_view left, std::string_view right) {
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; };
    return std::ranges::equal(left, right, {}, lower, lower);
}

bool is_name_start(char32_t c) {
    if (c < 0x80) return is_ascii_name_start(c);
    if (c < 0x300) return c >= 0xC0 && c != 0xD7 && c != 0xF7;
    if (c < 0x2000) return c >= 0x370 && c != 0x37E;
    if (c < 0x3001) return c == 0x200C || c == 0x200D || (c >= 0x2070 && c <= 0x218F) || (c >= 0x2C00 && c <= 0x2FEF);
    return c <= 0xD7FF || (c >= 0xF900 && c <= 0xFDCF) || (c >= 0xFDF0 && c <= 0xFFFD) ||
           (c >= 0x10000 && c <= 0xEFFFF);
}

bool is_name_character(char32_t c) {
    if (c < 0x80) return ascii_name_characters[c];
    return is_name_start(c) || c == 0xB7 || (c >= 0x300 && c <= 0x36F) || c == 0x203F || c == 0x2040;
}

namespace {

// `text` is not empty.
[[gnu::noinline]] std::size_t length_of_any_ncname(std::string_view text) {
    const char* at = text.data();
    if (!is_name_start(decode_utf8(at))) return 0;
    for (const char* next = at; at != text.data() + text.size() && is_name_character(decode_utf8(next));) at = next;
    return static_cast<std::size_t>(at - text.data());
}

}  // namespace

std::size_t ncname_length(std::string_view text) {
    const char* at = text.data();
    const char* const end = at + text.size();
    if (at == end) return 0;
    if (is_ascii_name_start(static_cast<unsigned char>(*at))) {
        do ++at;
        while (at != end && ascii_name_characters[static_cast<unsigned char>(*at)]);
    }
    const bool is_over = at == end || static_cast<unsigned char>(*at) < 0x80;
    return is_over ? static_cast<std::size_t>(at - text.data()) : length_of_any_ncname(text);
}

bool is_qname(std::string_view text) {
    const std::size_t first = ncname_length(text);
    return first != 0 && (first == text.size() || (text[first] == ':' && is_ncname(text.substr(first + 1))));
}

}  // namespace lathe::tree
