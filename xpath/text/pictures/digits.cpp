#include "xpath/text/pictures/digits.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "tree/text/characters.hpp"

namespace lathe::xpath {

void append_character(char32_t c, tree::TextBuffer& out) {
    if (c < 0x80) {
        out.push_back(static_cast<char>(c));
    } else {
        out.commit(tree::encode_utf8(c, out.spare(4)));
    }
}

void append_digits(std::string_view digits, const DigitStyle& style, tree::TextBuffer& out) {
    const std::size_t width = std::max(digits.size(), style.minimum_width);
    const bool grouped = style.group_size != 0 && style.group_size < width;
    if (style.zero == '0' && width == digits.size() && !grouped) {
        out.append(digits);
        return;
    }
    std::size_t left_in_group = grouped ? (width - 1) % style.group_size + 1 : width;
    for (std::size_t left = width; left > 0; --left, --left_in_group) {
        if (left_in_group == 0) {
            append_character(style.group_separator, out);
            left_in_group = style.group_size;
        }
        const char digit = left > digits.size() ? '0' : digits[digits.size() - left];
        const char32_t c = style.zero + static_cast<char32_t>(digit - '0');
        // A zero-digit may stand too near a gap in Unicode to have nine successors.
        append_character(tree::is_xml_character(c) ? c : U'\uFFFD', out);
    }
}

Decimal shortest_digits(double number, DigitSpace& space) {
    char* const begin = space.data();
    const char* const end = std::to_chars(begin, begin + space.size(), number, std::chars_format::scientific).ptr;
    char* const mark = std::find(begin, begin + space.size(), 'e');
    int exponent = 0;
    std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent);
    return {static_cast<std::size_t>(std::remove(begin, mark, '.') - begin), exponent + 1};
}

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
