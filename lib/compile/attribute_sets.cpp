#include "lib/compile/attribute_sets.hpp"

#include <algorithm>
#include <string>

#include "lib/compile/expression_context.hpp"
#include "lib/runtime/instructions.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr std::uint32_t longest_chain = 100;

using Members = std::vector<SetMember>;

std::vector<const AttributeSet*> sets_used_by(const Declaration& definition, const Program& program) {
    std::vector<const AttributeSet*> sets;
    tree::for_each_token(
        attribute_value(definition.element, "use-attribute-sets").value_or(""), [&](std::string_view qname) {
            if (const AttributeSet* set = program.attribute_sets.get(find_name(program, definition.element, qname)))
                sets.push_back(set);
        });
    return sets;
}

Members own_members(const Declaration& definition) {
    Members members;
    for (Node child = definition.element.first_child(); child; child = child.next_sibling()) {
        if (is(child, Element::attribute)) members.push_back({&definition, child});
    }
    return members;
}

// The expanded name that a member makes, as text; empty if it is computed.
std::string name_of(const SetMember& member) {
    const auto uri = attribute_value(member.attribute, "namespace");
    const auto [name, problem] =
        resolve_node_name(attribute_value(member.attribute, "name").value_or(""), uri, true, member.attribute);
    if (!problem.empty() || uri.value_or("").find('{') != std::string_view::npos) return {};
    return std::string(name.local) + " " + std::string(name.uri);
}

class Merger {
public:
    explicit Merger(const Program& program) : program_(program) {}

    // The reverse of §7.1.4's order, so the first of a name is the one that counts.
    void add_best_first(const AttributeSet& set) {
        if (!first_visit(set)) return;
        std::for_each(set.definitions.rbegin(), set.definitions.rend(), [&](const Declaration& definition) {
            const Members own = own_members(definition);
            std::for_each(own.rbegin(), own.rend(), [&](const SetMember& member) { add(member, names.size()); });
            const auto used = sets_used_by(definition, program_);
            std::for_each(used.rbegin(), used.rend(), [&](const AttributeSet* other) { add_best_first(*other); });
        });
    }

    // libxslt takes each import precedence from the highest down: first its own attributes, of which the last of a
    // name counts, and then the sets that it uses, of which the first counts.
    void add_as_libxslt(const AttributeSet& set) {
        if (!first_visit(set)) return;
        for (auto end = set.definitions.end(); end != set.definitions.begin();) {
            const auto begin = std::ranges::find(set.definitions, end[-1].precedence, &Declaration::precedence);
            const std::size_t settled = names.size();
            for (const Declaration& definition : std::span(begin, end)) {
                for (const SetMember& member : own_members(definition)) add(member, settled);
            }
            for (const Declaration& definition : std::span(begin, end)) {
                for (const AttributeSet* other : sets_used_by(definition, program_)) add_as_libxslt(*other);
            }
            end = begin;
        }
    }

    Members members;
    std::vector<std::string> names;

private:
    bool first_visit(const AttributeSet& set) {
        if (std::ranges::count(visited_, &set) != 0) return false;
        visited_.push_back(&set);
        return true;
    }

    // Replaces a member of the same name unless that is among the first `settled`.
    void add(const SetMember& member, std::size_t settled) {
        std::string name = name_of(member);
        const auto at =
            name.empty() ? names.size() : static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
        if (at == names.size()) {
            members.push_back(member);
            names.push_back(std::move(name));
        } else if (at >= settled) {
            members[at] = member;
        }
    }

    const Program& program_;
    std::vector<const AttributeSet*> visited_;
};

// Returns the length of the longest chain of uses from a set. `heights` holds 0 for a set that is being followed.
std::uint32_t follow_uses(const AttributeSet& set, NameMap<std::uint32_t>& heights, std::uint32_t depth,
                          const Program& program, Problems& problems) {
    if (const std::uint32_t* known = heights.find(set.name)) return *known;
    heights[set.name] = 0;
    std::uint32_t height = 1;
    for (const Declaration& definition : set.definitions) {
        const Node uses = tree::find_attribute(definition.element, "use-attribute-sets");
        for (const AttributeSet* used : sets_used_by(definition, program)) {
            const std::uint32_t below =
                depth < longest_chain ? follow_uses(*used, heights, depth + 1, program, problems) : longest_chain;
            if (below == 0)
                problems.error(
                    uses, "the attribute set '" + std::string((*program.names)[used->name].local) + "' uses itself");
            if (below == longest_chain) {
                throw Error(ErrorCode::limit_exceeded,
                            "attribute sets may use each other " + std::to_string(longest_chain) +
                                " deep; this passes that limit",
                            place_of(uses));
            }
            height = std::max(height, below + 1);
        }
    }
    return heights[set.name] = height;
}

void find_rivals(const AttributeSet& set, Problems& problems) {
    Members winners;
    std::vector<std::string> names;
    std::for_each(set.definitions.rbegin(), set.definitions.rend(), [&](const Declaration& definition) {
        for (const SetMember& member : own_members(definition)) {
            std::string name = name_of(member);
            const auto at = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
            if (at == names.size()) {
                winners.push_back(member);
                names.push_back(std::move(name));
            } else if (!name.empty() && winners[at].definition != &definition &&
                       winners[at].definition->precedence == definition.precedence) {
                problems.warning(winners[at].attribute,
                                 "two definitions of an attribute set give this attribute; the later is used",
                                 {{"this is the other", tree::locate(member.attribute)}});
            }
        }
    });
}

}  // namespace

std::vector<SetMember> merge_attribute_set(const AttributeSet& set, const Program& program) {
    Merger ordered(program);
    ordered.add_as_libxslt(set);
    if (program.departures.processing) return ordered.members;
    Merger best(program);
    best.add_best_first(set);
    // Which of two computed names is the later shows only while running.
    if (std::ranges::any_of(best.names, &std::string::empty)) return {best.members.rbegin(), best.members.rend()};
    for (std::size_t at = 0; at < ordered.members.size(); ++at) {
        ordered.members[at] = best.members[static_cast<std::size_t>(std::ranges::find(best.names, ordered.names[at]) -
                                                                    best.names.begin())];
    }
    return ordered.members;
}

void check_attribute_sets(const Program& program, Problems& problems) {
    NameMap<std::uint32_t> heights;
    for (const auto& [name, set] : program.attribute_sets.entries()) {
        follow_uses(*set, heights, 0, program, problems);
        if (set->definitions.size() > 1 && !problems.tolerant()) find_rivals(*set, problems);
    }
}

}  // namespace lathe::engine
