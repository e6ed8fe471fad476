// format-number() (XSLT 1.0 §12.3): a picture is parsed once and then formats any number of values.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "xpath/text/decimal_symbols.hpp"

namespace lathe::xpath {

// How numbers of one sign are written. The defaults are libxslt's stand-in for a malformed picture.
struct Subpicture {
    std::string prefix{};
    std::string suffix{};
    double multiplier = 1;
    std::size_t minimum_integer_digits = 1;
    std::size_t minimum_fraction_digits = 1;
    std::size_t maximum_fraction_digits = 5;
    std::size_t group_size = 0;
    bool always_shows_point = false;
};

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

}  // namespace lathe::xpath
