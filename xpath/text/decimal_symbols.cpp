#include "xpath/text/decimal_symbols.hpp"

#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"

namespace lathe::xpath {

bool DecimalSymbols::set(std::string_view name, std::string_view value) {
    using Symbol = std::pair<std::string_view, char32_t DecimalSymbols::*>;
    constexpr auto symbols = std::to_array<Symbol>({
        {"decimal-separator", &DecimalSymbols::decimal_separator},
        {"grouping-separator", &DecimalSymbols::grouping_separator},
        {"minus-sign", &DecimalSymbols::minus_sign},
        {"percent", &DecimalSymbols::percent},
        {"per-mille", &DecimalSymbols::per_mille},
        {"zero-digit", &DecimalSymbols::zero_digit},
        {"digit", &DecimalSymbols::digit},
        {"pattern-separator", &DecimalSymbols::pattern_separator},
        {"exponent-separator", &DecimalSymbols::exponent_separator},
    });
    if (name == "infinity" || name == "NaN") {
        (name == "NaN" ? not_a_number : infinity) = value;
        return true;
    }
    const auto* const symbol = std::ranges::find(symbols, name, &Symbol::first);
    if (symbol == symbols.end() || tree::count_characters(value) != 1) return false;
    const char* character = value.data();
    this->*symbol->second = tree::decode_utf8(character);
    return true;
}

}  // namespace lathe::xpath
