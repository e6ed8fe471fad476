// Counting and skipping the characters of a string that a recursion walks through. What has been counted of a long
// string is remembered for as long as it lives, and serves for every part of it, so neither costs more than a block.
#pragma once

#include <string_view>

#include "tree/text/characters.hpp"
#include "xpath/context/function.hpp"

namespace lathe::xpath {

// Counting fewer bytes costs about as much as finding what is known of them.
inline constexpr std::size_t counted_text = 1024;

std::size_t count_long_text(std::string_view text, const Context& context);
std::size_t skip_in_long_text(std::string_view text, std::size_t count, const Context& context);
// Whether it is known to have no white space but single spaces.
bool is_long_text_single_spaced(std::string_view text, const Context& context);

// As those of tree/text/characters.hpp, which the plain evaluator uses.
inline std::size_t count_characters(std::string_view text, const Call& call) {
    return text.size() >= counted_text && call.site.context->optimize ? count_long_text(text, call.context)
                                                                      : tree::count_characters(text);
}
inline std::size_t skip_characters(std::string_view text, std::size_t count, const Call& call) {
    return count >= counted_text && count < text.size() && call.site.context->optimize
               ? skip_in_long_text(text, count, call.context)
               : tree::skip_characters(text, count);
}

}  // namespace lathe::xpath
