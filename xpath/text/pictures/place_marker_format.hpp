// The number-to-string half of xsl:number in XSLT 3.0 (§12.4). It is immutable, and is told the language only when it
// formats.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/text/pictures/integer_format.hpp"
#include "xpath/text/pictures/number_format.hpp"

namespace lathe::xpath {

class PlaceMarkerFormat {
public:
    // `ordinal` is that attribute's value. Keeps no view of its arguments.
    PlaceMarkerFormat(const NumberStyle& style, std::string_view ordinal);
    // Each is the canonical form of an xs:integer, or else NaN.
    void format(std::span<const std::string_view> numbers, Language& language, tree::TextBuffer& out) const;

private:
    struct Token {
        std::string separator;  // Before it.
        IntegerFormat format;
    };

    void append_number(std::string_view number, const Token& token, Language& language, tree::TextBuffer& out) const;

    std::string prefix_;
    std::vector<Token> tokens_;  // At least one.
    std::string suffix_;
    std::string long_grouping_separator_;  // Empty unless it has several characters.
};

}  // namespace lathe::xpath
