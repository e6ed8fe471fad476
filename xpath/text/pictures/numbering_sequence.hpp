// The numbering sequences of xsl:number and format-integer() other than decimal digits (XSLT 1.0 §7.7.1): alphabets,
// and the traditional numerals of several scripts.
#pragma once

#include <cstdint>
#include <string_view>

#include "tree/memory/buffer.hpp"

namespace lathe::xpath {

struct NumberingSequence {
    using Append = void (*)(std::uint64_t number, std::u32string_view symbols, tree::TextBuffer& out);

    std::u32string_view symbols;  // The first is the format token.
    Append append;                // For numbers from 1 to `largest`.
    double largest;
    bool is_traditional = false;
    std::string_view language{};  // Empty: the script's default.
    char32_t zero = 0;            // Its sign, if there is one. XSLT 1.0 writes zero in decimal.
};

// The sequence that starts with `token`, or null. `traditional` and `lang` choose among several.
const NumberingSequence* find_sequence(char32_t token, bool traditional, std::string_view lang);
// The same for XPath 3.1, where some go further and there are more series of enclosed numbers.
const NumberingSequence* find_later_sequence(char32_t token, bool traditional, std::string_view lang);

}  // namespace lathe::xpath
