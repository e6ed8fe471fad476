// The pieces that the parser's messages are made of.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace lathe::tree {

// A message in parts, so that a check costs its caller no string code.
using Message = std::initializer_list<std::string_view>;

// A part too long to read, such as a monstrous name, is cut.
std::string join(Message parts);
std::string hexadecimal(std::uint32_t value, std::size_t least_digits);
// The character at `at`, as a message names it.
std::string describe_character(const char* at);
// What to do about a reference to an entity that is not declared.
std::string undeclared_entity_remedy(std::string_view name);

}  // namespace lathe::tree
