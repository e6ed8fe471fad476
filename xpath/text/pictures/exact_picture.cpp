// Reads the format-number() pictures of XPath 3.1 (Functions and Operators §4.7.3 and §4.7.4):
//
//   picture    = subpicture [';' subpicture]
//   subpicture = prefix '#'* '0'* ['.' '0'* '#'*] ['e' '0'+] suffix     with grouping separators among the digits
#include <algorithm>
#include <array>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/pictures/decimal_format.hpp"
#include "xpath/text/pictures/format_limit.hpp"

namespace lathe::xpath {
namespace {

using Characters = std::u32string_view;

std::string encoded(Characters characters) {
    std::string text;
    for (const char32_t c : characters) {
        std::array<char, 4> bytes{};
        text.append(bytes.data(), tree::encode_utf8(c, bytes.data()));
    }
    return text;
}

class SubpictureReader {
public:
    SubpictureReader(std::string_view picture, const DecimalSymbols& symbols) : picture_(picture), symbols_(symbols) {}

    [[noreturn]] void fail(std::string_view fault) const {
        tree::raise_error("FODF1310", "the format-number() picture " + tree::in_quotes(picture_) +
                                          " is malformed: " + std::string(fault));
    }

    Subpicture read(Characters text) const {
        const auto active = [&](char32_t c) { return is_active(c); };
        const auto* const first = std::ranges::find_if(text, active);
        if (first == text.end()) fail("it has no digit sign");
        const auto* const last = std::find_if(text.rbegin(), text.rend(), active).base();
        Subpicture result{.prefix = encoded({text.begin(), first}), .suffix = encoded({last, text.end()})};
        for (const char32_t c : text) {
            if (c != symbols_.percent && c != symbols_.per_mille) continue;
            if (result.multiplier != 1) fail("it has more than one percent or per-mille sign");
            result.multiplier = c == symbols_.percent ? 100 : 1000;
        }
        const Characters number(first, last);
        const std::size_t mark = number.find(symbols_.exponent_separator);
        if (mark != Characters::npos) read_exponent(number.substr(mark + 1), result);
        read_mantissa(number.substr(0, mark), result);
        return result;
    }

private:
    bool is_digit(char32_t c) const { return c - symbols_.zero_digit < 10; }
    bool is_active(char32_t c) const {
        return is_digit(c) || c == symbols_.digit || c == symbols_.decimal_separator ||
               c == symbols_.grouping_separator;
    }

    void read_exponent(Characters digits, Subpicture& result) const {
        if (result.multiplier != 1) fail("it has both an exponent and a percent or per-mille sign");
        if (!std::ranges::all_of(digits, [&](char32_t c) { return is_digit(c); }))
            fail("its exponent has something other than digits");
        result.minimum_exponent_digits = digits.size();
    }

    void read_mantissa(Characters text, Subpicture& result) const {
        const std::size_t point = std::min(text.find(symbols_.decimal_separator), text.size());
        const std::size_t integer_signs =
            read_side(std::u32string(text.rend() - static_cast<std::ptrdiff_t>(point), text.rend()), result.integer);
        result.integer.extrapolate(integer_signs);
        result.maximum_fraction_digits = read_side(text.substr(std::min(point + 1, text.size())), result.fraction);
        if (integer_signs + result.maximum_fraction_digits == 0) fail("it has no digit sign");

        std::size_t& least_integer = result.integer.minimum_width;
        std::size_t& least_fraction = result.fraction.minimum_width;
        result.scaling_factor = least_integer;
        if (least_integer != 0) return;
        const bool has_exponent = result.minimum_exponent_digits != 0;
        if (has_exponent && result.maximum_fraction_digits == 0) least_fraction = result.maximum_fraction_digits = 1;
        if (has_exponent ? integer_signs != 0 : result.maximum_fraction_digits == 0) {
            least_integer = 1;
        } else if (least_fraction == 0) {
            least_fraction = 1;
        }
    }

    // Reads one side of the point, going away from it, and counts its digit signs.
    std::size_t read_side(Characters text, DigitStyle& style) const {
        style = {.zero = symbols_.zero_digit};
        std::size_t signs = 0;
        for (const char32_t c : text) {
            if (c == symbols_.grouping_separator) {
                if (signs == 0) fail("a grouping separator stands at the decimal point");
                if (style.separators.size() > signs) fail("it has two grouping separators in a row");
                style.add_separator(signs, c);
            } else if (c == symbols_.digit) {
                ++signs;
            } else if (is_digit(c)) {
                if (style.minimum_width != signs) fail("an optional digit is nearer to the point than a mandatory one");
                style.minimum_width = ++signs;
            } else if (c == symbols_.decimal_separator) {
                fail("it has more than one decimal separator");
            } else {
                fail(tree::in_quotes(encoded({&c, 1})) + " stands among its digit signs");
            }
        }
        return signs;
    }

    std::string_view picture_;
    const DecimalSymbols& symbols_;
};

}  // namespace

ExactPicture::ExactPicture(std::string_view picture, const DecimalSymbols& symbols) : symbols_(&symbols) {
    check_format_size(picture, "the format-number() picture");
    const SubpictureReader reader(picture, symbols);
    const std::u32string characters = code_points(picture);
    const std::size_t separator = characters.find(symbols.pattern_separator);
    if (separator != characters.rfind(symbols.pattern_separator)) reader.fail("it has more than one pattern separator");
    positive_ = reader.read(Characters(characters).substr(0, separator));
    if (separator != Characters::npos) {
        negative_ = reader.read(Characters(characters).substr(separator + 1));
    } else {
        negative_ = positive_;
        negative_.prefix.insert(0, encoded({&symbols.minus_sign, 1}));
    }
}

}  // namespace lathe::xpath
