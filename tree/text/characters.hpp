// XML's character classes and the UTF-8 primitives. Text inside Lathe is always valid UTF-8.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace lathe::tree {

constexpr bool is_space(char c) { return c == ' ' || c == '\n' || c == '\t' || c == '\r'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_continuation_byte(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

constexpr std::string_view trim(std::string_view text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    return text;
}
constexpr bool is_blank(std::string_view text) {
    return std::all_of(text.begin(), text.end(), [](char c) { return is_space(c); });
}

// Calls `visit` with each white-space-separated token.
template <class Visit>
void for_each_token(std::string_view text, const Visit& visit) {
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t begin = at;
        while (at < text.size() && !is_space(text[at])) ++at;
        if (at > begin) visit(text.substr(begin, at - begin));
    }
}

// Reads the character at `at` in valid UTF-8 and moves past it.
inline char32_t decode_utf8(const char*& at) {
    const auto lead = static_cast<unsigned char>(*at++);
    if (lead < 0x80) return lead;
    int trailing = lead < 0xE0 ? 1 : (lead < 0xF0 ? 2 : 3);
    char32_t c = lead & (0x3FU >> trailing);
    for (; trailing > 0; --trailing) c = c << 6 | (static_cast<unsigned char>(*at++) & 0x3FU);
    return c;
}

// Writes one to four bytes and returns how many.
std::size_t encode_utf8(char32_t c, char* out);
std::size_t count_characters(std::string_view text);
// The byte offset `count` characters into `text`, or its size if it has fewer.
std::size_t skip_characters(std::string_view text, std::size_t count);
bool equal_ignoring_ascii_case(std::string_view left, std::string_view right);

std::size_t find_long_text(std::string_view text, std::string_view part, std::size_t from);
// As string_view::find, which is quick on ordinary text but quadratic at worst.
inline std::size_t find_text(std::string_view text, std::string_view part, std::size_t from = 0) {
    constexpr std::size_t short_part = 16;
    constexpr std::size_t short_text = 64;
    return part.size() <= 1 || (part.size() <= short_part && text.size() <= short_text)
               ? text.find(part, from)
               : find_long_text(text, part, from);
}

// XML 1.0 fifth edition, productions 2, 4 and 4a. The name classes leave out the colon.
constexpr bool is_xml_character(char32_t c) {
    if (c < 0x20) return c == '\t' || c == '\n' || c == '\r';
    return c <= 0xD7FF || (c >= 0xE000 && c <= 0xFFFD) || (c >= 0x10000 && c <= 0x10FFFF);
}
bool is_name_start(char32_t c);
bool is_name_character(char32_t c);

// The length of the NCName that `text` starts with; 0 if it starts with none.
std::size_t ncname_length(std::string_view text);
inline bool is_ncname(std::string_view text) { return !text.empty() && ncname_length(text) == text.size(); }
bool is_qname(std::string_view text);

struct LexicalName {
    std::string_view prefix;
    std::string_view local;
};
constexpr LexicalName split_qname(std::string_view qname) {
    const std::size_t colon = qname.find(':');
    if (colon == std::string_view::npos) return {{}, qname};
    return {qname.substr(0, colon), qname.substr(colon + 1)};
}

}  // namespace lathe::tree
