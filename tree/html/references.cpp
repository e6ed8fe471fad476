#include "tree/html/references.hpp"

#include <algorithm>
#include <cstdint>

#include "tree/html/words.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree::html {
namespace {

// It holds no pointer, so the table costs nothing when the program starts.
struct NamedReference {
    std::uint16_t name_offset;
    std::uint8_t name_length;
    bool needs_no_semicolon;
    char32_t first;
    char16_t second;
    char16_t in_html4;  // 0 if HTML 4 lacks the name.
};

#include "tree/html/named_references.inc"

constexpr std::size_t longest_reference = 32;
constexpr std::size_t longest_name_without_semicolon = 6;
constexpr char32_t beyond_unicode = 0x110000;

std::string_view name_of(const NamedReference& entry) {
    return {reference_names + entry.name_offset, entry.name_length};
}

const NamedReference* find_named(std::string_view name) {
    const NamedReference* found = std::ranges::lower_bound(named_references, name, {}, name_of);
    return found != std::end(named_references) && name_of(*found) == name ? found : nullptr;
}

bool is_alphanumeric(char c) { return is_letter(c) || is_digit(c); }

std::string_view name_after(const char* ampersand) {
    std::size_t length = 0;
    while (length < longest_reference && is_alphanumeric(ampersand[length + 1])) ++length;
    return {ampersand + 1, length};
}

// Most references on most pages.
Reference read_frequent(const char* at) {
    if (starts_with(at, "&lt;")) return {at + 4, '<'};
    if (starts_with(at, "&gt;")) return {at + 4, '>'};
    if (starts_with(at, "&amp;")) return {at + 5, '&'};
    if (starts_with(at, "&quot;")) return {at + 6, '"'};
    if (starts_with(at, "&nbsp;")) return {at + 6, 0xA0};
    return {};
}

struct Number {
    const char* end;
    char32_t value;
    bool has_digits;
};

Number read_number(const char* at) {
    const bool is_hexadecimal = to_lower(at[2]) == 'x';
    const char* const digits = at + (is_hexadecimal ? 3 : 2);
    char32_t value = 0;
    for (at = digits; is_digit(*at) || (is_hexadecimal && is_letter(*at) && to_lower(*at) <= 'f'); ++at) {
        const auto digit = static_cast<char32_t>(is_digit(*at) ? *at - '0' : to_lower(*at) - 'a' + 10);
        value = std::min<char32_t>(value * (is_hexadecimal ? 16 : 10) + digit, beyond_unicode);
    }
    return {*at == ';' ? at + 1 : at, value, at != digits};
}

char32_t if_allowed(char32_t c) { return is_xml_character(c) ? c : 0; }

}  // namespace

char32_t from_windows_1252(unsigned char byte) {
    constexpr std::u16string_view from_0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
    static_assert(from_0x80.size() == 32);
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80U] : byte;
}

Reference read_reference(const char* at, bool in_attribute) {
    if (const Reference frequent = read_frequent(at); frequent.end != nullptr) return frequent;
    if (at[1] == '#') {
        const auto [end, value, has_digits] = read_number(at);
        if (!has_digits) return {};
        if (value == 0 || value == beyond_unicode || value - 0xD800 < 0x800) return {end, 0xFFFD};
        return {end, if_allowed(value < 0x100 ? from_windows_1252(static_cast<unsigned char>(value)) : value)};
    }
    const std::string_view name = name_after(at);
    if (at[name.size() + 1] == ';') {
        if (const NamedReference* whole = find_named(name)) return {at + name.size() + 2, whole->first, whole->second};
    }
    for (std::size_t length = std::min(name.size(), longest_name_without_semicolon); length > 1; --length) {
        const NamedReference* start = find_named(name.substr(0, length));
        if (start == nullptr || !start->needs_no_semicolon) continue;
        const char* end = at + length + 1;
        // As in href="?a&copy=1".
        if (in_attribute && (*end == '=' || is_alphanumeric(*end))) break;
        return {end, start->first};
    }
    return {};
}

Reference read_compat_reference(const char* at) {
    if (const Reference frequent = read_frequent(at); frequent.end != nullptr) return frequent;
    if (at[1] == '#') {
        const Number number = read_number(at);
        return {number.end, if_allowed(number.value)};
    }
    const std::string_view name = name_after(at);
    const NamedReference* found = at[name.size() + 1] == ';' ? find_named(name) : nullptr;
    return found != nullptr && found->in_html4 != 0 ? Reference{at + name.size() + 2, found->in_html4} : Reference{};
}

}  // namespace lathe::tree::html
