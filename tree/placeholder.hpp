// libxml2's trees can hold a comment without content and a text node without characters. Neither is written, but each
// makes its parent not empty and counts in indentation. They also tell a processing instruction with empty data,
// written <?p ?>, from one with none, and an HTML attribute without a value from an empty one. A Receiver is given
// these with the view below as their text, which is known by its address. To a receiver that does not look, it is the
// empty string.
#pragma once

#include <string_view>

namespace lathe::tree {

inline constexpr char placeholder_mark = 0;
inline constexpr std::string_view placeholder{&placeholder_mark, &placeholder_mark};

inline bool is_placeholder(std::string_view text) { return text.data() == &placeholder_mark; }

}  // namespace lathe::tree
