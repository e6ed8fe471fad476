#include "xpath/text/pictures/decimal_format.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "xpath/text/pictures/digits.hpp"

namespace lathe::xpath {
namespace {

// A rounded number: the fraction is `fraction_zeros` zeros and then `fraction`.
struct Rounded {
    std::string_view integer{};
    std::size_t fraction_zeros = 0;
    std::string_view fraction{};
};

double power_of_ten(std::size_t exponent) {
    static constexpr std::array powers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    return exponent < powers.size() ? powers[exponent] : std::pow(10.0, static_cast<double>(exponent));
}

// `digits`, the last `places` of which follow the point.
Rounded split(std::string_view digits, std::size_t places) {
    const std::size_t integer_size = digits.size() - std::min(digits.size(), places);
    return {digits.substr(0, integer_size), places - (digits.size() - integer_size), digits.substr(integer_size)};
}

enum class Halves : std::uint8_t { up, to_even };

// Rounds 0.digits times ten to the `point`, in place. The first digit is not zero.
Rounded round_digits(std::string& digits, std::int64_t point, std::size_t places, Halves halves) {
    if (digits.empty() || point + static_cast<std::int64_t>(places) < 0) return {};
    if (const std::size_t kept = static_cast<std::size_t>(point) + places; kept < digits.size()) {
        const bool is_half = digits[kept] == '5' && digits.find_first_not_of('0', kept + 1) == std::string::npos;
        const bool is_even = kept == 0 || digits[kept - 1] % 2 == 0;
        const bool goes_up = digits[kept] >= '5' && !(is_half && is_even && halves == Halves::to_even);
        digits.resize(kept);
        if (goes_up) {
            while (digits.ends_with('9')) digits.pop_back();
            if (digits.empty()) {
                digits = "0";
                ++point;
            }
            ++digits.back();
        }
    }
    if (point > std::ssize(digits)) digits.resize(static_cast<std::size_t>(point), '0');
    return split(digits, static_cast<std::size_t>(std::ssize(digits) - point));
}

// Where scaling would lose digits, the shortest decimal form is rounded half up.
Rounded round_decimally(double number, std::size_t places, DigitSpace& space) {
    if (number == 0) return {};
    const Decimal decimal = shortest_digits(number, space);
    std::string digits(space.data(), decimal.size);
    const Rounded rounded = round_digits(digits, decimal.point, places, Halves::up);
    const std::size_t integer_size = rounded.integer.copy(space.data(), space.size());
    char* const fraction = space.data() + integer_size;
    return {{space.data(), integer_size},
            rounded.fraction_zeros,
            {fraction, rounded.fraction.copy(fraction, space.size() - integer_size)}};
}

// libxslt takes the two parts apart in floating point, which shows once the digits run out.
Rounded round_noisily(double scaled, const Subpicture& picture, std::array<DigitSpace, 2>& spaces) {
    std::size_t places = picture.maximum_fraction_digits;
    const double scale = power_of_ten(places);
    const double rounded = scaled / scale;
    double fraction = std::floor((scale * (rounded - std::floor(rounded))) + 0.5);
    for (; places > picture.fraction.minimum_width && std::fmod(fraction, 10) < 1; --places) fraction /= 10;
    Rounded parts = split(whole_digits(std::floor(fraction), true, spaces[1]), places);
    parts.integer = whole_digits(std::floor(rounded), true, spaces[0]);
    return parts;
}

// Halves round away from zero after scaling in floating point, as in xsltproc.
Rounded round(double number, const Subpicture& picture, bool compat, std::array<DigitSpace, 2>& spaces) {
    const std::size_t places = picture.maximum_fraction_digits;
    const double product = number * power_of_ten(places);
    const double scaled = product + 0.5;
    if (scaled < 1e15) return split(whole_digits(scaled, false, spaces[0]), places);
    if (compat && std::isfinite(scaled)) return round_noisily(std::floor(scaled), picture, spaces);
    return round_decimally(number, places, spaces[0]);
}

void append_number(Rounded number, const Subpicture& picture, const DecimalSymbols& symbols, tree::TextBuffer& out) {
    append_digits(number.integer, picture.integer, out);
    if (picture.fraction.minimum_width != 0 || picture.always_shows_point ||
        number.fraction.find_first_not_of('0') != std::string_view::npos)
        append_character(symbols.decimal_separator, out);
    append_fraction(number.fraction_zeros, number.fraction, picture.fraction, out);
}

// Functions and Operators §4.7.5 from step 5, for 0.digits times ten to the `point`.
void append_exactly(std::string digits, std::int64_t point, const Subpicture& picture, const DecimalSymbols& symbols,
                    tree::TextBuffer& out) {
    const std::size_t zeros = std::min(digits.find_first_not_of('0'), digits.size());
    digits.erase(0, zeros);
    point -= static_cast<std::int64_t>(zeros);
    const bool has_exponent = picture.minimum_exponent_digits != 0;
    const std::int64_t exponent =
        has_exponent && !digits.empty() ? point - static_cast<std::int64_t>(picture.scaling_factor) : 0;
    out.append(picture.prefix);
    append_number(round_digits(digits, point - exponent, picture.maximum_fraction_digits, Halves::to_even), picture,
                  symbols, out);
    if (has_exponent) {
        append_character(symbols.exponent_separator, out);
        if (exponent < 0) append_character(symbols.minus_sign, out);
        append_digits(std::to_string(std::abs(exponent)),
                      {.zero = symbols.zero_digit, .minimum_width = picture.minimum_exponent_digits}, out);
    }
    out.append(picture.suffix);
}

}  // namespace

void DecimalPicture::format(double value, tree::TextBuffer& out) const {
    if (std::isnan(value)) {
        out.append(symbols_->not_a_number);
        return;
    }
    if (compat_ && std::isinf(value)) {
        if (value < 0) append_character(symbols_->minus_sign, out);
        out.append(symbols_->infinity);
        return;
    }
    const Subpicture& picture = value < 0 ? negative_ : positive_;
    const double magnitude = std::abs(value) * picture.multiplier;
    out.append(picture.prefix);
    if (std::isinf(magnitude)) {
        out.append(symbols_->infinity);
    } else {
        std::array<DigitSpace, 2> spaces;
        append_number(round(magnitude, picture, compat_, spaces), picture, *symbols_, out);
    }
    out.append(picture.suffix);
}

void ExactPicture::format(std::string_view decimal, tree::TextBuffer& out) const {
    const bool is_negative = decimal.starts_with('-');
    const Subpicture& picture = is_negative ? negative_ : positive_;
    std::string digits(decimal.substr(is_negative ? 1 : 0));
    const std::size_t point = std::min(digits.find('.'), digits.size());
    digits.erase(point, 1);
    const int shift = picture.multiplier == 1 ? 0 : picture.multiplier == 100 ? 2 : 3;
    append_exactly(std::move(digits), static_cast<std::int64_t>(point) + shift, picture, *symbols_, out);
}

template <class Floating>
void ExactPicture::format_floating(Floating value, tree::TextBuffer& out) const {
    if (std::isnan(value)) return out.append(symbols_->not_a_number);
    const Subpicture& picture = std::signbit(value) ? negative_ : positive_;
    const Floating magnitude = std::abs(value) * static_cast<Floating>(picture.multiplier);
    if (std::isinf(magnitude)) return out.append(picture.prefix + symbols_->infinity + picture.suffix);
    DigitSpace space;
    const Decimal decimal = shortest_digits(magnitude, space);
    append_exactly({space.data(), decimal.size}, decimal.point, picture, *symbols_, out);
}

void ExactPicture::format(double value, tree::TextBuffer& out) const { format_floating(value, out); }
void ExactPicture::format(float value, tree::TextBuffer& out) const { format_floating(value, out); }

}  // namespace lathe::xpath
