// The escape sequences of JSON's strings (RFC 7159 §7).
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace lathe::xpath {

struct JsonEscape {
    char32_t character = 0;  // Perhaps half a surrogate pair.
    std::size_t length = 0;  // 0 if the sequence is invalid.
};

// `text` starts with a backslash. The two halves of a surrogate pair are read as one sequence.
JsonEscape read_json_escape(std::string_view text);

// Of two characters where JSON has one, and otherwise one or two of the form \uHHHH.
std::string json_escape(char32_t c);

constexpr bool is_control(char32_t c) { return c < 0x20 || (c >= 0x7F && c <= 0x9F); }

// A byte class, as tree/serialize/byte_scan.hpp has them: what ends a string, starts an escape or may start a control.
struct JsonSpecial {
    static auto has(auto c) {
        constexpr auto starts_c1 = static_cast<signed char>(0xC2);
        return (c == '"') | (c == '\\') | ((c >= 0) & (c < ' ')) | (c == 0x7F) | (c == starts_c1);
    }
};

}  // namespace lathe::xpath
