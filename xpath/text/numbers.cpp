#include "xpath/text/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

#include "tree/text/characters.hpp"
#include "tree/text/floating.hpp"

namespace lathe::xpath {
namespace {

constexpr std::array<double, 16> powers_of_ten = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
// The longest double without an exponent is the smallest: "-0." and 324 more digits.
constexpr std::size_t longest_number = 344;

double parse_long_number(std::string_view digits) {
    double number = 0;
    if (tree::read_floating(digits.data(), digits.data() + digits.size(), number).ec !=
        std::errc::result_out_of_range) {
        return number;
    }
    const bool tiny = digits[digits.find_first_not_of('0')] == '.';
    return tiny ? 0 : std::numeric_limits<double>::infinity();
}

// libxml2 takes an exponent with no digits as none.
bool is_exponent(std::string_view text) {
    if ((text.front() | 0x20) != 'e') return false;
    text.remove_prefix(text.size() > 1 && (text[1] == '-' || text[1] == '+') ? 2 : 1);
    return text.find_first_not_of("0123456789") == std::string_view::npos;
}

// libxml2 rounds the whole part, the fraction and the power of ten each by itself. The last bit may then be wrong,
// which decides which way a price such as 1.235 rounds. `text` is a well-formed number without a sign.
double read_as_libxslt(std::string_view text) {
    const auto take_digits = [&] {
        const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
        text.remove_prefix(digits.size());
        return digits;
    };
    const auto value_of = [](std::string_view digits) {
        double value = 0;
        for (const char digit : digits) value = value * 10 + (digit - '0');
        return value;
    };
    double number = value_of(take_digits());
    if (text.starts_with('.')) {
        constexpr std::size_t most_significant = 20;
        text.remove_prefix(1);
        std::string_view fraction = take_digits();
        fraction = fraction.substr(0, std::min(fraction.find_first_not_of('0'), fraction.size()) + most_significant);
        number += value_of(fraction) / std::pow(10.0, static_cast<double>(fraction.size()));
    }
    if (text.empty()) return number;
    const double exponent = value_of(text.substr(std::min(text.find_first_of("0123456789"), text.size())));
    return number * std::pow(10.0, text.find('-') == std::string_view::npos ? exponent : -exponent);
}

char* drop_trailing_zeros(char* end) {
    while (end[-1] == '0') --end;
    return end[-1] == '.' ? end - 1 : end;
}

// Fifteen significant digits or so, and an exponent outside 1e-5 to 1e9.
char* write_as_libxslt(double number, char* out) {
    const double size = std::fabs(number);
    if (size > 1e9 || size < 1e-5) {
        char* const end = std::to_chars(out, out + longest_number, number, std::chars_format::scientific, 14).ptr;
        char* const exponent = out + std::string_view(out, end).find('e');
        char* const kept = drop_trailing_zeros(exponent);
        std::memmove(kept, exponent, static_cast<std::size_t>(end - exponent));
        return kept + (end - exponent);
    }
    const int magnitude = static_cast<int>(std::log10(size));
    const int decimals = magnitude > 0 ? 14 - magnitude : 15 - magnitude;
    return drop_trailing_zeros(
        std::to_chars(out, out + longest_number, number, std::chars_format::fixed, decimals).ptr);
}

// The fewest digits that read back as the same number, padded with zeros where it is large.
char* write_shortest(double number, char* out) {
    if (std::fabs(number) < 1e15) return std::to_chars(out, out + longest_number, number, std::chars_format::fixed).ptr;
    std::array<char, 32> scientific{};
    const char* const end =
        std::to_chars(scientific.begin(), scientific.end(), number, std::chars_format::scientific).ptr;
    const char* const exponent = scientific.data() + std::string_view(scientific.data(), end).find('e');
    int whole_digits = 0;
    std::from_chars(exponent + 2, end, whole_digits);
    ++whole_digits;
    for (const char* at = scientific.data(); at != exponent; ++at) {
        if (*at == '.') continue;
        if (*at != '-' && whole_digits-- == 0) *out++ = '.';
        *out++ = *at;
    }
    for (; whole_digits > 0; --whole_digits) *out++ = '0';
    return out;
}

}  // namespace

double parse_number(std::string_view text, bool libxslt_syntax) {
    text = tree::trim(text);
    const bool negative = text.starts_with('-');
    if (negative) text.remove_prefix(1);

    std::uint64_t digits = 0;
    std::size_t at = 0;
    const auto read_digits = [&] {
        const std::size_t begin = at;
        for (; at < text.size() && tree::is_digit(text[at]); ++at) digits = digits * 10 + (text[at] - '0');
        return at - begin;
    };
    const std::size_t whole = read_digits();
    std::size_t decimals = 0;
    if (at < text.size() && text[at] == '.') {
        ++at;
        decimals = read_digits();
    }
    if (whole + decimals == 0) {
        // libxml2 asks for no digit after a minus sign.
        return libxslt_syntax && negative && (text.empty() || is_exponent(text)) ? -0.0 : not_a_number;
    }
    if (at != text.size() && !(libxslt_syntax && is_exponent(text.substr(at)))) return not_a_number;

    // Up to fifteen digits and their power of ten are exact, so one division rounds correctly.
    double number = 0;
    if (at != text.size() || whole + decimals >= powers_of_ten.size()) {
        number = libxslt_syntax ? read_as_libxslt(text) : parse_long_number(text);
    } else if (libxslt_syntax && decimals != 0) {
        const auto scale = static_cast<std::uint64_t>(powers_of_ten[decimals]);
        const std::uint64_t units = digits / scale;
        number = static_cast<double>(units) + static_cast<double>(digits % scale) / powers_of_ten[decimals];
    } else {
        number = static_cast<double>(static_cast<std::int64_t>(digits));
        if (decimals != 0) number /= powers_of_ten[decimals];
    }
    return negative ? -number : number;
}

void append_number(double number, bool libxslt_syntax, tree::TextBuffer& out) {
    if (std::fabs(number) < 2147483647.0 && number == static_cast<int>(number)) {
        char* const begin = out.spare(12);
        out.commit(static_cast<std::size_t>(std::to_chars(begin, begin + 12, static_cast<int>(number)).ptr - begin));
    } else if (std::isnan(number)) {
        out.append("NaN");
    } else if (std::isinf(number)) {
        out.append(number < 0 ? "-Infinity" : "Infinity");
    } else {
        char* const begin = out.spare(longest_number);
        const char* const end = libxslt_syntax ? write_as_libxslt(number, begin) : write_shortest(number, begin);
        out.commit(static_cast<std::size_t>(end - begin));
    }
}

}  // namespace lathe::xpath
