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

// Where scaling would lose digits, the shortest decimal form is rounded half up.
Rounded round_decimally(double number, std::size_t places, DigitSpace& space) {
    if (number == 0) return {};
    const Decimal decimal = shortest_digits(number, space);
    const auto present = static_cast<std::int64_t>(decimal.size) - decimal.point;
    if (present <= 0) return {.integer = whole_digits(number, false, space)};
    if (static_cast<std::size_t>(present) <= places)
        return split({space.data(), decimal.size}, static_cast<std::size_t>(present));
    const std::size_t dropped = static_cast<std::size_t>(present) - places;
    if (dropped > decimal.size) return {};
    std::size_t size = decimal.size - dropped;
    if (space[size] >= '5') {
        std::size_t at = size;
        while (at > 0 && space[at - 1] == '9') space[--at] = '0';
        if (at > 0) {
            ++space[at - 1];
        } else {
            space[size++] = '0';
            space[0] = '1';
        }
    }
    return split({space.data(), size}, places);
}

// libxslt takes the two parts apart in floating point, which shows once the digits run out.
Rounded round_noisily(double scaled, const Subpicture& picture, std::array<DigitSpace, 2>& spaces) {
    std::size_t places = picture.maximum_fraction_digits;
    const double scale = power_of_ten(places);
    const double rounded = scaled / scale;
    double fraction = std::floor((scale * (rounded - std::floor(rounded))) + 0.5);
    for (; places > picture.minimum_fraction_digits && std::fmod(fraction, 10) < 1; --places) fraction /= 10;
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
    while (number.fraction.ends_with('0')) number.fraction.remove_suffix(1);
    const std::size_t places = number.fraction.empty() ? 0 : number.fraction_zeros + number.fraction.size();
    const bool needs_a_digit = picture.minimum_fraction_digits == 0;
    append_digits(number.integer,
                  {.zero = symbols.zero_digit,
                   .minimum_width = std::max<std::size_t>(picture.minimum_integer_digits, needs_a_digit ? 1 : 0),
                   .group_size = picture.group_size,
                   .group_separator = symbols.grouping_separator},
                  out);
    if (places != 0 || !needs_a_digit || picture.always_shows_point) append_character(symbols.decimal_separator, out);
    append_digits(number.fraction, {.zero = symbols.zero_digit, .minimum_width = places}, out);
    for (std::size_t i = places; i < picture.minimum_fraction_digits; ++i) append_character(symbols.zero_digit, out);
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

}  // namespace lathe::xpath
