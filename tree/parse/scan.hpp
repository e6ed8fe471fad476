// Scanning text. Each entity is checked once, whole, to be UTF-8 of legal XML characters. It then holds no zero byte,
// so the zeros that pad it mark its end, and no later scan needs a bounds check.
//
// Short runs, which most are, are scanned in line. Long ones go to the widest kernel that the processor has.
#pragma once

#include <cstddef>
#include <string_view>

#include "tree/parse/block.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {

// How many zero bytes follow any text that is scanned.
inline constexpr std::size_t scan_padding = 32;

struct TextCheck {
    std::size_t valid = 0;             // Bytes before the first sequence that is not an XML character in UTF-8.
    bool has_carriage_return = false;  // Meaningful only if the whole text is valid.
};

struct ScanKernels {
    TextCheck (*check_text)(std::string_view text);
    // The first of three bytes, or the end.
    const char* (*find_any)(const char* at, char first, char second, char third);
};

const ScanKernels& portable_kernels();
// Null if this processor has neither AVX2 nor NEON.
const ScanKernels* wide_kernels();
const ScanKernels& best_kernels();

// The length of the XML character at `at`, or 0 if the bytes are not one.
std::size_t xml_character_length(const char* at);

template <char first, char second = first, char third = first>
[[gnu::always_inline]] inline const char* find_any(const char* at) {
    for (int turn = 0; turn < 4; ++turn, at += block_size) {
        const auto block = load<Block>(at);
        const std::uint32_t found = bits((block == first) | (block == second) | (block == third) | (block == 0));
        if (found != 0) [[likely]]
            return at + first_bit(found);
    }
    return best_kernels().find_any(at, first, second, third);
}

// The first byte of an attribute value that does not stand for itself.
inline const char* find_value_end(const char* at, char quote) {
    const auto closing = static_cast<unsigned char>(quote);
    for (;; at += block_size) {
        const auto block = load<Block>(at);
        const std::uint32_t found = bits((block == closing) | (block == '<') | (block == '&') | (block <= 0x1F));
        if (found != 0) [[likely]]
            return at + first_bit(found);
    }
}

// The first "--", or the end.
inline const char* find_double_hyphen(const char* at) {
    for (;; at += block_size) {
        const auto block = load<Block>(at);
        const std::uint32_t found = bits(((block == '-') & (load<Block>(at + 1) == '-')) | (block == 0));
        if (found != 0) return at + first_bit(found);
    }
}

// In checked text, every byte from 1 to 32 is white space.
constexpr bool is_checked_space(char c) { return static_cast<unsigned char>(c - 1) < ' '; }

inline const char* skip_long_space(const char* at) {
    for (;; at += block_size) {
        const std::uint32_t other = bits(load<Block>(at) - 1 >= ' ');
        if (other != 0) [[likely]]
            return at + first_bit(other);
    }
}

inline const char* skip_space(const char* at) { return is_checked_space(*at) ? skip_long_space(at) : at; }

// `literal` must be no longer than the padding.
inline bool starts_with(const char* at, std::string_view literal) {
    return std::memcmp(at, literal.data(), literal.size()) == 0;
}

// The first '<', '&' or "]]>" in character data, or the end.
[[gnu::always_inline]] inline const char* find_text_end(const char* at) {
    while (true) {
        at = find_any<'<', '&', ']'>(at);
        if (*at != ']' || starts_with(at, "]]>")) [[likely]]
            return at;
        ++at;
    }
}

inline std::string_view between(const char* begin, const char* end) {
    return {begin, static_cast<std::size_t>(end - begin)};
}

// The end of a run of name characters, colons included.
const char* skip_wide_name_characters(const char* at);
inline const char* skip_name_characters(const char* at) {
    for (;; at += block_size) {
        const auto block = load<Block>(at);
        const auto is_letter = (block | 0x20) - 'a' <= 'z' - 'a';
        const auto is_digit_or_mark = (block - '-' <= ':' - '-') & (block != '/');
        const std::uint32_t other = bits(~(is_letter | is_digit_or_mark | (block == '_')));
        if (other == 0) continue;
        at += first_bit(other);
        return static_cast<unsigned char>(*at) < 0x80 ? at : skip_wide_name_characters(at);
    }
}

// The Name at `at`, or an empty view there.
inline std::string_view scan_name(const char* at) {
    const char* rest = at;
    const char32_t first = decode_utf8(rest);
    const bool starts = (first | 0x20) - 'a' < 26 || first == ':' || is_name_start(first);
    return between(at, starts ? skip_name_characters(at) : at);
}

}  // namespace lathe::tree
