// xsl:character-map (XSLT 2.0 §20.1). A map stays in the stylesheet's tree until an output uses it.
#pragma once

#include <span>

#include "lib/compile/problems.hpp"
#include "lib/runtime/program.hpp"

namespace lathe::engine {

// Files the maps by name, and reports twins and cycles.
void declare_character_maps(std::span<const Declaration> declarations, Program& program, Problems& problems);

// Reports the names in a use-character-maps attribute that are not those of maps.
void check_character_map_names(Node attribute, const Program& program, Problems& problems);

// The maps that the use-character-maps attributes of `users` name, merged; an earlier user's win. Null if that is
// empty.
std::shared_ptr<const tree::CharacterMap> merge_character_maps(std::span<const Node> users, const Program& program);

}  // namespace lathe::engine
