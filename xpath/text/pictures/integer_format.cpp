#include "xpath/text/pictures/integer_format.hpp"

#include <unicode/uchar.h>

#include <algorithm>
#include <charconv>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/pictures/format_limit.hpp"
#include "xpath/text/pictures/numbering_sequence.hpp"

namespace lathe::xpath {
namespace {

bool is_in_category(char32_t c, std::uint32_t mask) { return (U_GET_GC_MASK(static_cast<UChar32>(c)) & mask) != 0; }
bool is_digit(char32_t c) { return is_in_category(c, U_GC_ND_MASK); }
char32_t zero_of(char32_t digit) {
    return digit - static_cast<char32_t>(u_charDigitValue(static_cast<UChar32>(digit)));
}

// ([co](\(.+\))?)?[at]?
std::optional<FormatModifier> read_modifier(std::string_view text) {
    FormatModifier modifier{.is_ordinal = text.starts_with('o'), .is_traditional = text.ends_with('t')};
    if (modifier.is_traditional || text.ends_with('a')) text.remove_suffix(1);
    if (text.empty()) return modifier;
    if (!modifier.is_ordinal && !text.starts_with('c')) return std::nullopt;
    if (text.size() == 1) return modifier;
    if (text.size() < 4 || text[1] != '(' || !text.ends_with(')') || text.find_first_of("\r\n") != std::string::npos)
        return std::nullopt;
    modifier.variation = text.substr(2, text.size() - 3);
    return modifier;
}

IntegerFormat read_picture(std::string_view picture) {
    check_format_size(picture, "the format-integer() picture");
    const auto fail = [&](const std::string& fault) {
        tree::raise_error("FODF1310", "the format-integer() picture " + tree::in_quotes(picture) + fault);
    };
    const std::string_view token = picture.substr(0, picture.rfind(';'));
    if (token.empty()) fail(" has no format token");
    const auto modifier = read_modifier(picture.substr(std::min(token.size() + 1, picture.size())));
    if (!modifier) fail(" has a malformed modifier after its last semicolon; write one such as o, t or o(-e)");
    return {token, modifier.value_or(FormatModifier{}), "FODF1310"};
}

}  // namespace

std::optional<DigitPattern> read_digit_pattern(std::string_view token, Side side, std::string_view w3c_code) {
    std::u32string characters = code_points(token);
    const auto digit = std::ranges::find_if(characters, is_digit);
    if (digit == characters.end()) return std::nullopt;
    const auto fail = [&](const std::string& fault) {
        tree::raise_error(w3c_code, "the format token " + tree::in_quotes(token) + " is malformed: " + fault);
    };
    DigitPattern pattern{.style = {.zero = zero_of(*digit)}};
    auto& [style, signs] = pattern;
    if (side == Side::integer) std::ranges::reverse(characters);
    for (const char32_t c : characters) {
        if (c == '#') {
            ++signs;
        } else if (is_digit(c)) {
            if (zero_of(c) != style.zero) fail("its digits are of different families");
            if (style.minimum_width != signs)
                fail(side == Side::integer ? "a # follows a digit" : "a digit follows a #");
            style.minimum_width = ++signs;
        } else {
            if (is_in_category(c, U_GC_L_MASK | U_GC_N_MASK)) fail("it has both digits and letters");
            if (signs == 0 || style.separators.size() > signs) fail("a grouping separator is not between digit signs");
            style.add_separator(signs, c);
        }
    }
    if (style.separators.size() > signs) fail("a grouping separator is not between digit signs");
    style.extrapolate(signs);
    return pattern;
}

IntegerFormat::IntegerFormat(std::string_view token, FormatModifier modifier, std::string_view w3c_code)
    : modifier_(std::move(modifier)) {
    if (auto digits = read_digit_pattern(token, Side::integer, w3c_code)) {
        pattern = std::move(*digits);
    } else if (token == "w" || token == "W" || token == "Ww") {
        words_ = token == "w" ? LetterCase::lower : token == "W" ? LetterCase::upper : LetterCase::title;
    } else if (const std::u32string letters = code_points(token); letters.size() == 1) {
        if (find_later_sequence(letters.front(), false, {}) != nullptr) letter_ = letters.front();
    }
}

IntegerFormat::IntegerFormat(std::string_view picture) : IntegerFormat(read_picture(picture)) {}

bool IntegerFormat::append_in_sequence(std::uint64_t number, Language& language, tree::TextBuffer& out) const {
    if (words_) {
        if (number > Language::largest_in_words) return false;
        language.append_in_case(language.words(number, {modifier_.is_ordinal, modifier_.variation}), *words_, out);
        return true;
    }
    const NumberingSequence& sequence = *find_later_sequence(letter_, modifier_.is_traditional, language.tag());
    if (number == 0 ? sequence.zero == 0 : static_cast<double>(number) > sequence.largest) return false;
    number == 0 ? append_character(sequence.zero, out) : sequence.append(number, sequence.symbols, out);
    return true;
}

void IntegerFormat::format(std::string_view integer, Language& language, tree::TextBuffer& out) const {
    if (integer.starts_with('-')) {
        out.push_back('-');
        integer.remove_prefix(1);
    }
    if (words_ || letter_ != 0) {
        std::uint64_t number = 0;
        const bool fits = std::from_chars(integer.data(), integer.data() + integer.size(), number).ec == std::errc{};
        if (fits && append_in_sequence(number, language, out)) return;
    }
    if (!modifier_.is_ordinal) return append_digits(integer, pattern.style, out);
    const Language::Affixes affixes = language.ordinal_affixes(integer, modifier_.variation);
    out.append(affixes.prefix);
    append_digits(integer, pattern.style, out);
    out.append(affixes.suffix);
}

}  // namespace lathe::xpath
