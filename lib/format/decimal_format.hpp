// format-number() (XSLT 1.0 §12.3): a picture is parsed once and then formats any number of values.
#pragma once

#include <string>
#include <string_view>

#include "tree/buffer.hpp"

namespace lathe::format {

// The attributes of xsl:decimal-format.
struct DecimalSymbols {
    char32_t decimal_separator = '.';
    char32_t grouping_separator = ',';
    char32_t minus_sign = '-';
    char32_t percent = '%';
    char32_t per_mille = U'‰';
    char32_t zero_digit = '0';
    char32_t digit = '#';
    char32_t pattern_separator = ';';
    std::string infinity = "Infinity";
    std::string not_a_number = "NaN";
    friend bool operator==(const DecimalSymbols&, const DecimalSymbols&) = default;
};

class DecimalPicture {
public:
    // `symbols` outlives the picture. Throws Error, without a place, if the picture is malformed.
    DecimalPicture(std::string_view picture, const DecimalSymbols& symbols, bool compat);
    void format(double value, tree::TextBuffer& out) const;
};

}  // namespace lathe::format
