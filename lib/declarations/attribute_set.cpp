#include "lib/declarations/attribute_set.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/compile/generator.hpp"
#include "lib/compile/node_names.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto attribute_set_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::qname, is_required}, use_attribute_sets});

constexpr std::uint32_t longest_chain = 100;

struct SetMember {
    const Declaration* definition;
    Node attribute;
};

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
std::string member_name(const SetMember& member) {
    const auto uri = attribute_value(member.attribute, "namespace");
    const auto [name, problem, code] =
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
        std::string name = member_name(member);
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
            if (used->routine.declaration.module->program != &program) continue;
            const std::uint32_t below =
                depth < longest_chain ? follow_uses(*used, heights, depth + 1, program, problems) : longest_chain;
            if (below == 0)
                problems.error(
                    "XTSE0720", uses,
                    "the attribute set '" + std::string((*program.names)[used->name].local) + "' uses itself");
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
            std::string name = member_name(member);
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

const Routine* declare_attribute_set(Declarer& declarer, const Declaration& declaration) {
    const NameId name = declarer.name_of(declaration);
    if (name == tree::no_name) return nullptr;
    AttributeSet& set = declarer.entry(declarer.program.attribute_sets, name);
    set.name = name;
    set.routine = {.kind = Routine::Kind::attribute_set, .declaration = declaration, .attribute_set = &set};
    set.definitions.push_back(declaration);
    return nullptr;
}

// Reports sets that use themselves, and definitions that disagree.
void check_attribute_sets(Declarer& declarer) {
    const Program& program = declarer.program;
    Problems& problems = declarer.problems;
    NameMap<std::uint32_t> heights;
    for (const auto& [name, set] : program.attribute_sets.entries()) {
        if (set->routine.declaration.module->program != &program) continue;
        follow_uses(*set, heights, 0, program, problems);
        if (set->definitions.size() > 1 && !problems.tolerant() && !program.is_xslt_3) find_rivals(*set, problems);
    }
}

// The attributes stand in xsltproc's order, which XSLT leaves open.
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

Body generate_attribute_set(Generator& generator, const Routine& routine) {
    const Node element = routine.declaration.element;
    const AttributeSet& set = *routine.attribute_set;
    const Generator::Inside inside(generator, element);
    std::vector<const Instruction*> items;
    for (const SetMember& member : merge_attribute_set(set, generator.program)) {
        generator.state.surroundings =
            member.definition->module->surroundings.inside(member.definition->element, generator.arena);
        items.push_back(generator.instruction(member.attribute, false));
    }
    return {.code = generator.join(items)};
}

struct UseAttributeSet final : Instruction {
    void execute(const Context& context) const override;
    const AttributeSet* set = nullptr;
};

void UseAttributeSet::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Body& body = run.body(set->routine);
    if (body.code == nullptr) return;
    const Transformer::Mark before = run.mark();
    const std::span<const Argument> tunnel = std::exchange(run.situation.tunnel, {});
    run.call({&set->routine, &body, run.new_frame(body), run.current_rule, this}, context, before);
    run.situation.tunnel = tunnel;
    if (!run.output.is_collecting()) run.rewind(before);
}

constexpr auto attribute_set_attributes_3 = std::to_array<AttributeRule>({{"name", Syntax::declared_name, is_required},
                                                                          use_attribute_sets,
                                                                          visibility_attribute,
                                                                          boolean_attribute("streamable")});

void check_streamable_set(Checker& checker, const CheckedElement& checked) {
    if (!is_yes(checked.element, "streamable")) return;
    for (const AttributeSet* used : sets_used_by({checked.element, nullptr, 0, 0}, checker.program)) {
        if (!is_yes(used->routine.declaration.element, "streamable"))
            checker.problems.error("XTSE0730", checked.element,
                                   "a streamable attribute set can use only streamable ones");
    }
}

// XSLT 3.0 §10.2.4.
Body generate_attribute_set_3(Generator& generator, const Routine& routine) {
    std::vector<const Instruction*> items;
    for (const Declaration& definition : routine.attribute_set->definitions) {
        generator.state.surroundings = definition.module->surroundings;
        const Generator::Inside inside(generator, definition.element);
        items.push_back(generate_attribute_set_uses(generator, definition.element));
        for (const SetMember& member : own_members(definition))
            items.push_back(generator.instruction(member.attribute, false));
    }
    return {.code = generator.join(items)};
}

}  // namespace

void check_attribute_set_names(Checker& checker, Node attribute) {
    tree::for_each_token(attribute.text(), [&](std::string_view qname) {
        if (checker.program.is_xslt_3) {
            checker.check_name(attribute, qname, "XTSE0710");
        } else if (const std::string problem = checker.intern_qname(attribute, qname); !problem.empty()) {
            return checker.problems.tolerated(attribute, problem);
        }
        checker.check_reference(attribute, qname, checker.program.attribute_sets, "attribute set", Compat::tolerates,
                                "XTSE0710");
    });
}

const Instruction* generate_attribute_set_uses(Generator& generator, Node element, std::string_view uri) {
    std::vector<const Instruction*> uses;
    tree::for_each_token(attribute_value(element, "use-attribute-sets", uri).value_or(""), [&](std::string_view qname) {
        const AttributeSet* const set =
            generator.program.attribute_sets.get(find_name(generator.program, element, qname));
        if (set == nullptr) return;
        auto* const use = generator.make<UseAttributeSet>(element);
        use->set = set;
        uses.push_back(use);
    });
    return generator.join(uses);
}

extern constexpr ElementRule xsl_attribute_set{
    .local = "attribute-set",
    .placement = Placement::top_level,
    .parts = {Element::attribute},
    .attributes = attribute_set_attributes,
    .declare = declare_attribute_set,
    .finish = check_attribute_sets,
    .generate_body = generate_attribute_set,
};

extern constexpr ElementRule xsl_attribute_set_3 = [] {
    ElementRule rule = xsl_attribute_set;
    rule.attributes = attribute_set_attributes_3;
    rule.check = check_streamable_set;
    rule.generate_body = generate_attribute_set_3;
    return rule;
}();

}  // namespace lathe::engine
