#include "xpath/text/pictures/number_format.hpp"

#include <unicode/uchar.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "tree/text/characters.hpp"

namespace lathe::xpath {
namespace {

// XSLT 1.0 §7.7.1: the Unicode categories of letters and numbers.
bool is_alphanumeric(char32_t c) {
    if (c < 0x80) return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
    return (U_GET_GC_MASK(static_cast<UChar32>(c)) & (U_GC_L_MASK | U_GC_N_MASK)) != 0;
}

bool is_digit_one(char32_t c) { return c < 0x80 ? c == '1' : u_charDigitValue(static_cast<UChar32>(c)) == 1; }

char32_t first_character(std::string_view text) {
    const char* at = text.data();
    return tree::decode_utf8(at);
}

// A decimal token is a digit one after any number of its family's zeros. libxslt ignores what follows the one.
void read_decimal_token(std::string_view token, bool compat, DigitStyle& digits) {
    const char* at = token.data();
    const char* const end = at + token.size();
    const char32_t first = tree::decode_utf8(at);
    char32_t last = first;
    std::size_t width = 1;
    for (; last == first && !is_digit_one(last) && at < end; ++width) last = tree::decode_utf8(at);
    if (!is_digit_one(last) || (width > 1 && first != last - 1) || (at < end && !compat)) return;
    digits.zero = last - 1;
    digits.minimum_width = width;
}

// libxslt divides in floating point, which has no largest number but gets the last letters of a huge one wrong.
void append_inexact_letters(double number, char first, tree::TextBuffer& out) {
    constexpr double letters = 26;
    std::array<char, 64> text{};
    std::size_t begin = text.size();
    for (double rest = number; rest >= 1 && begin != 0; rest = (rest - 1) / letters)
        text[--begin] = static_cast<char>(first + static_cast<int>(std::fmod(rest - 1, letters)));
    out.append(std::string_view(text.data(), text.size()).substr(begin));
}

// libxslt knows a, A, i and I, and looks only at a token's first character.
const NumberingSequence* sequence_of(std::string_view token, const NumberStyle& style) {
    const char32_t first = first_character(token);
    if (first <= '9') return nullptr;
    if (style.compat) return first < 0x80 ? find_sequence(first, false, {}) : nullptr;
    if (tree::count_characters(token) != 1) return nullptr;
    return find_sequence(first, style.letter_value == "traditional", style.lang);
}

}  // namespace

std::string_view take_run(std::string_view& format, bool alphanumeric) {
    std::size_t size = 0;
    for (const char* at = format.data(); size < format.size(); size = static_cast<std::size_t>(at - format.data())) {
        if (is_alphanumeric(tree::decode_utf8(at)) != alphanumeric) break;
    }
    const std::string_view run = format.substr(0, size);
    format.remove_prefix(size);
    return run;
}

NumberFormat::NumberFormat(const NumberStyle& style) : compat_(style.compat) {
    DigitStyle plain{.minimum_width = 1};
    if (!style.grouping_separator.empty()) {
        plain.group_size = style.grouping_size;
        plain.group_separator = first_character(style.grouping_separator);
    }
    std::string_view format = style.format;
    std::string_view separator = take_run(format, false);
    first_.separator = separator;
    first_.digits = plain;
    // A lone separator is both the first token and the last, but for libxslt only the first.
    if (format.empty() && compat_) return;
    for (bool is_first = true; !format.empty(); is_first = false) {
        Token& token = is_first ? first_ : others_.emplace_back(Token{std::string(separator), nullptr, plain});
        const std::string_view text = take_run(format, true);
        token.sequence = sequence_of(text, style);
        if (token.sequence == nullptr) read_decimal_token(text, compat_, token.digits);
        separator = take_run(format, false);
    }
    suffix_ = separator;
}

void NumberFormat::append_number(double number, const Token& token, tree::TextBuffer& out) const {
    if (!std::isfinite(number)) return out.append(std::isnan(number) ? "NaN" : "Infinity");
    const char32_t first = token.sequence != nullptr ? token.sequence->symbols.front() : U'0';
    if (compat_ && number >= 1 && (first == U'a' || first == U'A'))
        return append_inexact_letters(number, static_cast<char>(first), out);
    if (token.sequence != nullptr && number >= 1 && number <= token.sequence->largest) {
        token.sequence->append(static_cast<std::uint64_t>(number), token.sequence->symbols, out);
        return;
    }
    DigitSpace space;
    append_digits(whole_digits(number, compat_, space), token.digits, out);
}

void NumberFormat::format(std::span<const double> numbers, tree::TextBuffer& out) const {
    if (numbers.empty()) return;  // Not even the prefix, as in xsltproc and Xalan.
    out.append(first_.separator);
    for (std::size_t i = 0; i < numbers.size(); ++i) {
        const bool uses_first = i == 0 || others_.empty();
        const Token& token = uses_first ? first_ : others_[std::min(i, others_.size()) - 1];
        if (i != 0) out.append(uses_first ? std::string_view(".") : token.separator);
        append_number(numbers[i], token, out);
    }
    out.append(suffix_);
}

}  // namespace lathe::xpath
