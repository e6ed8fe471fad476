#include "lib/declarations/character_map.hpp"

#include <map>
#include <set>
#include <string>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto character_map_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::qname, is_required}, use_character_maps});
constexpr auto standard_map_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::declared_name, is_required}, use_character_maps});
constexpr auto output_character_attributes = std::to_array<AttributeRule>(
    {{"character", Syntax::character, is_required}, {"string", Syntax::string, is_required}});

void settle_character_map(Declarer& declarer, const Declaration& declaration) {
    const NameId name = declarer.name_of(declaration);
    if (name == tree::no_name) return;
    if (const Declaration* const winner = declarer.program.character_maps.find(name)) {
        if (!declarer.program.is_xslt_3) return declarer.reject_twin(*winner, declaration, "a character map");
        if (winner->precedence != declaration.precedence) return;
        declarer.problems.error("XTSE1580", tree::find_attribute(winner->element, "name"),
                                "a character map of this name is declared twice with the same import precedence",
                                {{"this is the other declaration", tree::locate(declaration.element)}});
    } else {
        declarer.program.character_maps[name] = declaration;
    }
}

// In the order written, without those that do not exist.
std::vector<const Declaration*> maps_used_by(Node element, const Program& program) {
    std::vector<const Declaration*> maps;
    tree::for_each_token(attribute_value(element, "use-character-maps").value_or(""), [&](std::string_view qname) {
        if (const Declaration* map = program.character_maps.find(find_name(program, element, qname)))
            maps.push_back(map);
    });
    return maps;
}

void report_map_cycles(Declarer& declarer) {
    const Program& program = declarer.program;
    struct Visit {
        const Declaration* map;
        std::vector<const Declaration*> unvisited;
    };
    std::vector<Visit> path;
    std::map<const Declaration*, bool> is_on_path;
    const auto enter = [&](const Declaration* map) {
        const auto [known, first] = is_on_path.try_emplace(map, true);
        if (first) {
            path.push_back({map, maps_used_by(map->element, program)});
        } else if (known->second) {
            declarer.problems.error("XTSE1600", tree::find_attribute(path.back().map->element, "use-character-maps"),
                                    "the character map '" +
                                        std::string(attribute_value(map->element, "name").value_or("")) +
                                        "' uses itself");
        }
    };
    for (const auto& entry : program.character_maps.entries()) {
        for (enter(&entry.value); !path.empty();) {
            if (path.back().unvisited.empty()) {
                is_on_path[path.back().map] = false;
                path.pop_back();
            } else {
                const Declaration* const next = path.back().unvisited.back();
                path.back().unvisited.pop_back();
                enter(next);
            }
        }
    }
}

// Of two strings for one character, the later counts.
tree::CharacterMap::Entries own_entries(Node map) {
    tree::CharacterMap::Entries entries;
    for (Node child = map.first_child(); child; child = child.next_sibling()) {
        if (!is(child, Element::output_character)) continue;
        const std::string_view character = attribute_value(child, "character").value_or("");
        const char* first = character.data();
        if (!character.empty()) entries[tree::decode_utf8(first)] = attribute_value(child, "string").value_or("");
    }
    return entries;
}

}  // namespace

void check_character_map_names(Checker& checker, Node attribute) {
    const Program& program = checker.program;
    tree::for_each_token(attribute.text(), [&](std::string_view qname) {
        if (program.is_xslt_3 && checker.check_name(attribute, qname) == tree::no_name) return;
        if (program.character_maps.find(find_name(program, attribute.parent(), qname)) == nullptr)
            checker.problems.error("XTSE1590", attribute,
                                   none_named("character map", qname, program.character_maps, *program.names));
    });
}

// A map's own characters beat those of the maps that it uses, and of these the later wins. So the maps are visited
// best first, and a second visit has nothing to add.
std::shared_ptr<const tree::CharacterMap> merge_character_maps(std::span<const Node> users, const Program& program) {
    tree::CharacterMap::Entries entries;
    std::set<const Declaration*> visited;
    for (const Node user : users) {
        for (std::vector<const Declaration*> pending = maps_used_by(user, program); !pending.empty();) {
            const Declaration* const map = pending.back();
            pending.pop_back();
            if (!visited.insert(map).second) continue;
            entries.merge(own_entries(map->element));
            for (const Declaration* used : maps_used_by(map->element, program)) pending.push_back(used);
        }
    }
    return entries.empty() ? nullptr : std::make_shared<const tree::CharacterMap>(std::move(entries));
}

extern constexpr ElementRule xsl_character_map{
    .local = "character-map",
    .origin = Origin::xslt_2,
    .placement = Placement::top_level,
    .parts = {Element::output_character},
    .attributes = character_map_attributes,
    .settle = settle_character_map,
    .finish = report_map_cycles,
};

extern constexpr ElementRule xsl_output_character{
    .local = "output-character",
    .element = Element::output_character,
    .origin = Origin::xslt_2,
    .placement = Placement::special,
    .belongs = "must be in xsl:character-map",
    .attributes = output_character_attributes,
};

extern constexpr ElementRule xsl_character_map_3 = [] {
    ElementRule rule = xsl_character_map;
    rule.attributes = standard_map_attributes;
    return rule;
}();

extern constexpr ElementRule xsl_output_character_3 = xsl_output_character;

}  // namespace lathe::engine
