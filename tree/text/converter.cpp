#include "tree/text/converter.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t longest_label = 64;

constexpr bool is_letter_or_digit(char c) { return is_digit(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z'); }

// Both libraries would take an empty name for the locale's encoding, and stop at a null character.
bool is_label(std::string_view label) {
    return !label.empty() && label.size() <= longest_label && is_letter_or_digit(label.front()) &&
           std::ranges::all_of(label, [](char c) { return c >= ' ' && c <= '~' && c != '\\'; });
}

// By key: names that libxml2 knows by itself, and Windows' code pages, for which ICU would open IBM's.
constexpr auto other_names = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"isolatin1", "ISO-8859-1"},
    {"isolatin2", "ISO-8859-2"},
    {"cp874", "windows-874"},
    {"cp949", "windows-949"},
    {"cp950", "windows-950"},
});

constexpr auto extended_by_windows = std::to_array<std::string_view>(
    {"shiftjis", "sjis", "mskanji", "csshiftjis", "eucjp", "iso2022jp", "big5", "gbk", "tis620", "windows874"});

}  // namespace

std::string label_key(std::string_view label) {
    std::string key;
    for (const char c : label) {
        if (is_letter_or_digit(c)) key += static_cast<char>(c | 0x20);
    }
    return key;
}

std::unique_ptr<Converter> open_converter(std::string_view label, Converter::Direction direction) {
    label = trim(label);
    if (!is_label(label)) return nullptr;
    const std::string key = label_key(label);
    // Without a byte-order mark these are big-endian (RFC 2781 §4.3), but iconv takes the machine's order.
    const bool needs_standard_order = direction == Converter::Direction::decode && (key == "utf16" || key == "utf32");
    // What follows a second slash is options to iconv, and a name with any is a path to ICU.
    const auto slashes = std::ranges::count(label, '/');
    std::string name(label);
    if (slashes < 2 && !needs_standard_order) {
        if (auto converter = open_iconv_converter(name, direction)) return converter;
    }
    if (slashes != 0) return nullptr;
    for (const auto& [known, meant] : other_names) {
        if (key == known) name = meant;
    }
    return open_icu_converter(name, direction);
}

std::unique_ptr<Converter> open_windows_decoder(std::string_view label) {
    const std::string key = label_key(label);
    const bool is_extended = key.starts_with("windows125") || key.starts_with("cp125") ||
                             std::ranges::find(extended_by_windows, key) != extended_by_windows.end();
    return is_extended ? open_icu_converter(key, Converter::Direction::decode) : nullptr;
}

}  // namespace lathe::tree
