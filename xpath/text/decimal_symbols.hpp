// A decimal format: the characters of format-number()'s pictures and results.
#pragma once

#include <string>
#include <string_view>

namespace lathe::xpath {

struct DecimalSymbols {
    char32_t decimal_separator = '.';
    char32_t grouping_separator = ',';
    char32_t minus_sign = '-';
    char32_t percent = '%';
    char32_t per_mille = U'‰';
    char32_t zero_digit = '0';
    char32_t digit = '#';
    char32_t pattern_separator = ';';
    char32_t exponent_separator = 'e';
    std::string infinity = "Infinity";
    std::string not_a_number = "NaN";
    friend bool operator==(const DecimalSymbols&, const DecimalSymbols&) = default;

    // `name` is that of an attribute of xsl:decimal-format. False if it is none, or needs one character and has not.
    bool set(std::string_view name, std::string_view value);
};

}  // namespace lathe::xpath
