#include "xpath/text/pictures/digits.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "tree/text/characters.hpp"

namespace lathe::xpath {
namespace {

void append_digit(char digit, char32_t zero, tree::TextBuffer& out) {
    const char32_t c = zero + static_cast<char32_t>(digit - '0');
    // A zero-digit may stand too near a gap in Unicode to have nine successors.
    append_character(tree::is_xml_character(c) ? c : U'\uFFFD', out);
}

void append_separator(std::size_t distance, const DigitStyle& style, tree::TextBuffer& out) {
    if (style.group_size != 0) {
        if (distance % style.group_size == 0) append_character(style.group_separator, out);
    } else if (distance < style.separators.size() && style.separators[distance] != 0) {
        append_character(style.separators[distance], out);
    }
}

template <class Floating>
Decimal shortest_digits_of(Floating number, DigitSpace& space) {
    char* const begin = space.data();
    const char* const end = std::to_chars(begin, begin + space.size(), number, std::chars_format::scientific).ptr;
    char* const mark = std::find(begin, begin + space.size(), 'e');
    int exponent = 0;
    std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent);
    return {static_cast<std::size_t>(std::remove(begin, mark, '.') - begin), exponent + 1};
}

}  // namespace

void DigitStyle::add_separator(std::size_t distance, char32_t separator) {
    separators.resize(distance);
    separators += separator;
}

void DigitStyle::extrapolate(std::size_t digit_signs) {
    const std::size_t size = separators.find_first_not_of(U'\0');
    if (size == std::u32string::npos) return;
    for (std::size_t at = size; at < std::max(digit_signs, separators.size()); ++at) {
        const char32_t found = at < separators.size() ? separators[at] : 0;
        if (found != (at % size == 0 ? separators[size] : 0)) return;
    }
    group_size = size;
    group_separator = separators[size];
}

std::u32string code_points(std::string_view text) {
    std::u32string characters;
    for (const char* at = text.data(); at != text.data() + text.size();) characters += tree::decode_utf8(at);
    return characters;
}

void append_character(char32_t c, tree::TextBuffer& out) {
    if (c < 0x80) {
        out.push_back(static_cast<char>(c));
    } else {
        out.commit(tree::encode_utf8(c, out.spare(4)));
    }
}

void append_digits(std::string_view digits, const DigitStyle& style, tree::TextBuffer& out) {
    const std::size_t width = std::max(digits.size(), style.minimum_width);
    const bool grouped = style.group_size != 0 ? style.group_size < width : !style.separators.empty();
    if (style.zero == '0' && width == digits.size() && !grouped) {
        out.append(digits);
        return;
    }
    for (std::size_t left = width; left > 0; --left) {
        if (grouped && left != width) append_separator(left, style, out);
        append_digit(left > digits.size() ? '0' : digits[digits.size() - left], style.zero, out);
    }
}

void append_fraction(std::size_t zeros, std::string_view digits, const DigitStyle& style, tree::TextBuffer& out) {
    while (digits.ends_with('0')) digits.remove_suffix(1);
    const std::size_t places = digits.empty() ? 0 : zeros + digits.size();
    for (std::size_t at = 0; at < std::max(places, style.minimum_width); ++at) {
        if (at != 0 && !style.separators.empty()) append_separator(at, style, out);
        append_digit(at >= zeros && at < places ? digits[at - zeros] : '0', style.zero, out);
    }
}

Decimal shortest_digits(double number, DigitSpace& space) { return shortest_digits_of(number, space); }
Decimal shortest_digits(float number, DigitSpace& space) { return shortest_digits_of(number, space); }

std::string_view whole_digits(double number, bool compat, DigitSpace& space) {
    if (number < 1) return {};
    if (number < 1e15) {
        const char* end =
            std::to_chars(space.data(), space.data() + space.size(), static_cast<std::uint64_t>(number)).ptr;
        return {space.data(), static_cast<std::size_t>(end - space.data())};
    }
    if (compat) {
        std::size_t first = space.size();
        while (number >= 1) {
            space[--first] = static_cast<char>('0' + static_cast<int>(std::fmod(number, 10)));
            number /= 10;
        }
        return {space.data() + first, space.size() - first};
    }
    const Decimal decimal = shortest_digits(number, space);
    const auto size = static_cast<std::size_t>(decimal.point);
    std::fill(space.data() + decimal.size, space.data() + size, '0');
    return {space.data(), size};
}

}  // namespace lathe::xpath
