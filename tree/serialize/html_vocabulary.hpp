// What Serialization 3.1 §6, §7 and appendix D say of HTML's elements and attributes. Names are in any case.
// html_names.hpp has xsltproc's view of them.
#pragma once

#include <cstdint>
#include <string_view>

namespace lathe::tree::html_vocabulary {

inline constexpr std::uint8_t is_known = 1;
inline constexpr std::uint8_t is_block = 2;      // Not inline, and so white space beside it does not show.
inline constexpr std::uint8_t is_formatted = 4;  // White space inside it does.
inline constexpr std::uint8_t is_raw = 8;
inline constexpr std::uint8_t is_void_in_4 = 16;
inline constexpr std::uint8_t is_void_in_5 = 32;

std::uint8_t traits_of(std::string_view element);
bool is_boolean(std::string_view attribute);
bool holds_uri(std::string_view element, std::string_view attribute);

}  // namespace lathe::tree::html_vocabulary
