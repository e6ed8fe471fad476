#include "xpath/json/escapes.hpp"

#include <charconv>
#include <cstdint>
#include <optional>

namespace lathe::xpath {
namespace {

constexpr std::string_view escape_letters = "\"\\/bfnrt";
constexpr std::string_view escaped_characters = "\"\\/\b\f\n\r\t";
constexpr std::size_t unit_length = 6;

std::optional<char32_t> read_code_unit(std::string_view text) {
    if (text.size() < unit_length || !text.starts_with("\\u")) return std::nullopt;
    std::uint32_t unit = 0;
    const char* const end = text.data() + unit_length;
    if (std::from_chars(text.data() + 2, end, unit, 16).ptr != end) return std::nullopt;
    return unit;
}

}  // namespace

JsonEscape read_json_escape(std::string_view text) {
    if (text.size() < 2) return {};
    if (const std::size_t index = escape_letters.find(text[1]); index != std::string_view::npos)
        return {static_cast<char32_t>(escaped_characters[index]), 2};
    const std::optional<char32_t> unit = read_code_unit(text);
    if (!unit) return {};
    if (*unit >= 0xD800 && *unit < 0xDC00) {
        const char32_t low = read_code_unit(text.substr(unit_length)).value_or(0);
        if (low >= 0xDC00 && low < 0xE000)
            return {0x10000 + ((*unit - 0xD800) << 10 | (low - 0xDC00)), 2 * unit_length};
    }
    return {*unit, unit_length};
}

std::string json_escape(char32_t c) {
    if (c >= 0x10000) return json_escape(0xD800 + ((c - 0x10000) >> 10)) + json_escape(0xDC00 + (c & 0x3FF));
    const std::size_t index = c < 0x80 ? escaped_characters.find(static_cast<char>(c)) : std::string_view::npos;
    if (index != std::string_view::npos) return {'\\', escape_letters[index]};
    std::string escape = "\\u";
    for (const int shift : {12, 8, 4, 0}) escape += "0123456789ABCDEF"[c >> shift & 15];
    return escape;
}

}  // namespace lathe::xpath
