#include "lib/compile/declarer.hpp"

#include <ranges>

namespace lathe::engine {

std::vector<const Routine*> Declarer::declare_all(std::span<const Declaration> declarations) {
    std::vector<const Routine*> routines;
    routines.reserve(declarations.size());
    for (const Declaration& declaration : declarations) {
        const ElementRule* const rule = rule_of(declaration, program);
        routines.push_back(rule != nullptr && rule->declare != nullptr ? rule->declare(*this, declaration) : nullptr);
    }
    for (const auto& [subject, claim] : name_claims_) {
        if (!claim.twin) continue;
        problems.error(claim.w3c_code, tree::find_attribute(claim.latest.element, "name"),
                       subject + " is declared twice with the same import precedence",
                       {{"this is the other declaration", tree::locate(claim.twin)}});
    }
    std::vector<const ElementRule*> offered(rules_of(program).begin(), rules_of(program).end());
    if (!program.is_xslt_3)
        std::erase_if(offered, [](const ElementRule* rule) { return rule->origin == Origin::xslt_3; });
    for (const ElementRule* rule : offered) {
        if (rule->finish != nullptr && rule->settle == nullptr) rule->finish(*this);
    }
    for (const Declaration& declaration : std::views::reverse(declarations)) {
        const ElementRule* const rule = offered_rule(declaration.element, program);
        if (rule != nullptr && rule->settle != nullptr) rule->settle(*this, declaration);
    }
    for (const ElementRule* rule : offered) {
        if (rule->finish != nullptr && rule->settle != nullptr) rule->finish(*this);
    }
    return routines;
}

std::span<const NameId> Declarer::parameters_of(Node element) {
    parameters_.clear();
    for (Node child = element.first_child(); child; child = child.next_sibling()) {
        if (!is(child, Element::param)) continue;
        const NameId name = intern_name(program, child, "name");
        parameters_.push_back(program.is_xslt_3 && is_yes(child, "tunnel") ? tree::no_name : name);
    }
    return program.storage.copy_array(parameters_);
}

void Declarer::reject_twin(const Declaration& declaration, const Declaration& earlier, std::string_view what,
                           Compat compat) {
    if (earlier.precedence != declaration.precedence) return;
    const Node name = tree::find_attribute(declaration.element, "name");
    problems.report(compat, name,
                    "there is already " + std::string(what) + " named '" + std::string(name.text()) +
                        "' with the same import precedence",
                    {{"it is declared here", tree::locate(earlier.element)}});
}

void Declarer::claim_name(const std::string& subject, const Declaration& declaration, std::string_view w3c_code) {
    const auto [known, is_first] = name_claims_.try_emplace(subject, NameClaim{declaration, {}, w3c_code});
    const Declaration earlier = known->second.latest;
    if (!is_first)
        known->second = {declaration, earlier.precedence == declaration.precedence ? earlier.element : Node{},
                         w3c_code};
}

bool Declarer::wins(const std::string& subject, const Claim& claim, bool recovers) {
    const auto [known, first] = claims_.try_emplace(subject, claim);
    if (known->second.precedence == claim.precedence && known->second.value != claim.value) {
        const std::string message = "two declarations of equal import precedence disagree on " + subject;
        const std::vector<Note> notes{{"this is the other", place_of(claim.where)}};
        recovers && !program.is_xslt_3 ? problems.warning(known->second.where, message + "; the later is used", notes)
                                       : problems.error(claim.w3c_code, known->second.where, message, notes);
    }
    return first;
}

std::string name_with_uri(const Name& name) {
    return (name.uri.empty() ? "" : "{" + std::string(name.uri) + "}") + std::string(name.local);
}

}  // namespace lathe::engine
