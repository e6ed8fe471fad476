// xsl:character-map (XSLT 2.0 §20.1). A map stays in the stylesheet's tree until an output uses it.
#pragma once

#include <span>

#include "lib/compile/vocabulary.hpp"

namespace lathe::engine {

void check_character_map_names(Checker& checker, Node attribute);
inline constexpr AttributeRule use_character_maps{.name = "use-character-maps",
                                                  .syntax = Syntax::string,
                                                  .origin = Origin::xslt_2,
                                                  .check = check_character_map_names};

// The maps that the use-character-maps attributes of `users` name, merged; an earlier user's win. Null if that is
// empty.
std::shared_ptr<const tree::CharacterMap> merge_character_maps(std::span<const Node> users, const Program& program);

}  // namespace lathe::engine
