// The number-to-string half of xsl:number (XSLT 1.0 §7.7.1).
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tree/memory/buffer.hpp"
#include "xpath/text/pictures/digits.hpp"
#include "xpath/text/pictures/numbering_sequence.hpp"

namespace lathe::xpath {

// The values of xsl:number's attributes; empty or zero where absent.
struct NumberStyle {
    std::string_view format = "1";
    std::string_view lang{};
    std::string_view letter_value{};
    std::string_view grouping_separator{};
    unsigned grouping_size = 0;
    bool compat = false;
};

// Takes the longest run of alphanumeric characters, or of others, from the front of `format`.
std::string_view take_run(std::string_view& format, bool alphanumeric);

class NumberFormat {
public:
    // Keeps no view of `style`.
    explicit NumberFormat(const NumberStyle& style);
    // The numbers are whole and not negative, or else NaN or infinite. There may be none.
    void format(std::span<const double> numbers, tree::TextBuffer& out) const;

private:
    // A format token and the separator before it, which for the first is the prefix.
    struct Token {
        std::string separator{};
        const NumberingSequence* sequence = nullptr;  // Null: decimal.
        DigitStyle digits{};
    };

    void append_number(double number, const Token& token, tree::TextBuffer& out) const;

    Token first_;
    std::vector<Token> others_;
    std::string suffix_;
    bool compat_;
};

}  // namespace lathe::xpath
