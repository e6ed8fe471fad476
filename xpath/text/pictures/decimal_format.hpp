// format-number() (XSLT 1.0 §12.3, Functions and Operators §4.7): a picture is parsed once and then formats any number
// of values. The two levels differ in the grammar of pictures and in rounding, and write the result alike.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "xpath/text/decimal_symbols.hpp"
#include "xpath/text/pictures/digits.hpp"

namespace lathe::xpath {

// How numbers of one sign are written. The defaults are libxslt's stand-in for a malformed picture.
struct Subpicture {
    std::string prefix{};
    std::string suffix{};
    double multiplier = 1;
    DigitStyle integer{.minimum_width = 1};
    DigitStyle fraction{.minimum_width = 1};
    std::size_t maximum_fraction_digits = 5;
    bool always_shows_point = false;
    std::size_t minimum_exponent_digits = 0;  // 0: no exponent.
    std::size_t scaling_factor = 0;           // How many digits a mantissa has before the point.
};

// Of XSLT 1.0.
class DecimalPicture {
public:
    // `symbols` outlives the picture. Throws Error, without a place, if the picture is malformed.
    DecimalPicture(std::string_view picture, const DecimalSymbols& symbols, bool compat);
    void format(double value, tree::TextBuffer& out) const;

private:
    const DecimalSymbols* symbols_;
    bool compat_;
    Subpicture positive_;
    Subpicture negative_;
};

// Of XPath 3.1, which rounds a number's decimal digits half to even.
class ExactPicture {
public:
    // `symbols` outlives the picture. Throws FODF1310, without a place.
    ExactPicture(std::string_view picture, const DecimalSymbols& symbols);
    // `decimal` is the canonical form of an xs:decimal of any length.
    void format(std::string_view decimal, tree::TextBuffer& out) const;
    void format(double value, tree::TextBuffer& out) const;
    void format(float value, tree::TextBuffer& out) const;

private:
    template <class Floating>
    void format_floating(Floating value, tree::TextBuffer& out) const;

    const DecimalSymbols* symbols_;
    Subpicture positive_;
    Subpicture negative_;
};

}  // namespace lathe::xpath
