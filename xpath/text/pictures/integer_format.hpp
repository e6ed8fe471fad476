// One format token of format-integer() (Functions and Operators §4.6), which the pictures of dates and XSLT 3.0's
// xsl:number also consist of. It is immutable, and is told the language only when it formats.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/text/locale/language.hpp"
#include "xpath/text/pictures/digits.hpp"

namespace lathe::xpath {

struct DigitPattern {
    DigitStyle style{.minimum_width = 1};
    std::size_t signs = 0;  // Mandatory and optional.
};

// Reads a decimal-digit-pattern, which stands before the point, or its mirror image, which stands after it. Nothing if
// the token has no digit. Throws an error with the code `w3c_code`, without a place.
enum class Side : std::uint8_t { integer, fraction };
std::optional<DigitPattern> read_digit_pattern(std::string_view token, Side side, std::string_view w3c_code);

struct FormatModifier {
    bool is_ordinal = false;
    bool is_traditional = false;
    std::string variation{};  // See Inflection.
};

class IntegerFormat {
public:
    IntegerFormat() = default;
    // An unknown token stands for `1`. A malformed one throws an error with the code `w3c_code`, without a place.
    IntegerFormat(std::string_view token, FormatModifier modifier, std::string_view w3c_code);
    // A token and perhaps a modifier after a semicolon. Throws FODF1310.
    explicit IntegerFormat(std::string_view picture);

    // `integer` is the canonical form of an xs:integer of any length.
    void format(std::string_view integer, Language& language, tree::TextBuffer& out) const;

    bool is_decimal() const { return pattern.signs != 0; }
    bool is_known() const { return is_decimal() || words_ || letter_ != 0; }

    // Also for the numbers that are beyond a sequence. The caller may widen or group it.
    DigitPattern pattern;

private:
    bool append_in_sequence(std::uint64_t number, Language& language, tree::TextBuffer& out) const;

    FormatModifier modifier_;
    std::optional<LetterCase> words_;
    char32_t letter_ = 0;  // What stands for 1 in a NumberingSequence.
};

}  // namespace lathe::xpath
