// The number-to-string half of xsl:number (XSLT 1.0 §7.7.1).
#pragma once

#include <span>
#include <string_view>

#include "tree/buffer.hpp"

namespace lathe::format {

// The values of xsl:number's attributes; empty or zero where absent.
struct NumberStyle {
    std::string_view format = "1";
    std::string_view lang{};
    std::string_view letter_value{};
    std::string_view grouping_separator{};
    unsigned grouping_size = 0;
    bool compat = false;
};

class NumberFormat {
public:
    // Keeps no view of `style`.
    explicit NumberFormat(const NumberStyle& style);
    // The numbers are whole, finite and not negative. There may be none.
    void format(std::span<const double> numbers, tree::TextBuffer& out) const;
};

}  // namespace lathe::format
