#include "lib/declarations/mode.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/declarations/accumulator.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

// In the order of Mode::BuiltIn.
constexpr std::string_view built_in_names = "text-only-copy deep-copy shallow-copy deep-skip shallow-skip fail";

constexpr auto mode_attributes = std::to_array<AttributeRule>({
    {"name", Syntax::declared_name},
    boolean_attribute("streamable"),
    use_accumulators_attribute,
    {"on-no-match", Syntax::choice, is_optional, built_in_names},
    {"on-multiple-match", Syntax::choice, is_optional, "use-last fail"},
    boolean_attribute("warning-on-no-match"),
    boolean_attribute("warning-on-multiple-match"),
    {"typed", Syntax::choice, is_optional, "yes no strict lax unspecified"},
    {"visibility", Syntax::choice, is_optional, "public private final"},
});

// A mode's name, with the element that it is written on. The text is empty for the unnamed mode.
struct ModeName {
    Node element;
    std::string_view text;
};

ModeName named_by(Node element, std::string_view token) {
    if (token == "#default") {
        const Node attribute = standard_attribute(element, "default-mode");
        if (!attribute) return {element, {}};
        element = attribute.parent();
        token = tree::trim(attribute.text());
    }
    return {element, token == "#unnamed" ? "" : token};
}

const Mode& mode_named(const Program& program, ModeName name) {
    if (name.text.empty()) return program.default_mode;
    const Mode* const mode = program.modes.get(find_name(program, name.element, name.text));
    return mode != nullptr ? *mode : program.empty_mode;
}

Mode& declared_mode(Declarer& declarer, ModeName name) {
    const NameId id = intern_text(declarer.program, name.element, name.text);
    Mode& mode = id == tree::no_name ? declarer.program.default_mode : declarer.entry(declarer.program.modes, id);
    if (mode.package == nullptr) mode.package = &declarer.program;
    return mode;
}

std::string_view mode_tokens(Node element) { return attribute_value(element, "mode").value_or("#default"); }

// The same for any two values that mean the same.
std::string meaning_of(Node attribute) {
    if (const auto truth = parse_boolean(attribute.text())) return *truth ? "yes" : "no";
    std::vector<std::string> words;
    tree::for_each_token(attribute.text(), [&](std::string_view token) {
        const auto name = expand_name(attribute.parent(), token);
        words.push_back(name ? name_with_uri(*name) : std::string(token));
    });
    std::ranges::sort(words);
    std::string all;
    for (const std::string& word : words) all += (all.empty() ? "" : " ") + word;
    return all;
}

void set_property(Mode& mode, Node attribute, std::string_view value) {
    const std::string_view name = attribute.name().local;
    if (name == "streamable") mode.is_streamable = value == "yes";
    if (name == "use-accumulators") mode.use_accumulators = attribute;
    if (name == "on-multiple-match" && value == "fail") mode.on_multiple_match = Mode::Rivals::fail;
    if (name == "warning-on-multiple-match" && value == "yes")
        mode.on_multiple_match = std::max(mode.on_multiple_match, Mode::Rivals::warn);
    if (name == "warning-on-no-match") mode.warns_on_no_match = value == "yes";
    if (name == "typed") mode.wants_typed_nodes = value != "no" && value != "unspecified";
    if (name == "visibility") mode.is_private = value == "private";
    if (name != "on-no-match") return;
    std::uint8_t index = 0;
    tree::for_each_token(built_in_names, [&](std::string_view choice) {
        if (choice == value) mode.on_no_match = static_cast<Mode::BuiltIn>(index);
        ++index;
    });
}

// §6.6.1.
void settle_mode(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    const NameId name = declarer.name_of(declaration);
    Mode& mode = declared_mode(declarer, {element, attribute_value(element, "name").value_or("")});
    const std::string subject = name == tree::no_name
                                    ? " of the unnamed mode"
                                    : " of the mode " + name_with_uri((*declarer.program.names)[name]);
    for (const AttributeRule& rule : std::span(mode_attributes).subspan(1)) {
        const Node attribute = tree::find_attribute(element, rule.name);
        if (!attribute) continue;
        const std::string value = meaning_of(attribute);
        if (declarer.wins(std::string(rule.name) + subject, {declaration.precedence, attribute, value, "XTSE0545"}))
            set_property(mode, attribute, value);
    }
    mode.is_declared = true;
    if (name == tree::no_name) mode.is_private = false;
}

void check_mode(Checker& checker, const CheckedElement& checked) {
    const Node visibility = tree::find_attribute(checked.element, "visibility");
    if (visibility && !tree::find_attribute(checked.element, "name") && tree::trim(visibility.text()) != "private")
        checker.problems.error("XTSE0020", visibility, "the unnamed mode is always private");
}

}  // namespace

void declare_modes_of_rule(Declarer& declarer, Node element) {
    if (!tree::find_attribute(element, "match")) return;
    tree::for_each_token(mode_tokens(element),
                         [&](std::string_view token) { declared_mode(declarer, named_by(element, token)); });
}

void check_modes_of_rule(Checker& checker, Node attribute) {
    const auto refuse = [&](std::string message) { checker.problems.error("XTSE0550", attribute, std::move(message)); };
    std::vector<std::string> seen;
    tree::for_each_token(attribute.text(), [&](std::string_view token) {
        const auto name = expand_name(attribute.parent(), token);
        const std::string meaning = name ? name_with_uri(*name) : std::string(token);
        if (std::ranges::count(seen, meaning) != 0) refuse(in_quotes(token) + " is listed twice");
        seen.push_back(meaning);
        if (name) {
            checker.check_declared_name(attribute, token);
        } else if (!is_one_of(token, "#all #default #unnamed")) {
            checker.check_name(attribute, token, "XTSE0550");
        }
    });
    if (seen.empty()) refuse("the list of modes is empty");
    if (seen.size() > 1 && std::ranges::count(seen, "#all") != 0) refuse("#all cannot be listed with other modes");
}

std::vector<Mode*> modes_of_rule(Program& program, Node element) {
    std::vector<Mode*> modes;
    if (tree::trim(mode_tokens(element)) == "#all") {
        modes = {&program.default_mode, &program.empty_mode};
        for (const auto& [name, mode] : program.modes.entries()) {
            if (mode->package == &program) modes.push_back(mode);
        }
        return modes;
    }
    tree::for_each_token(mode_tokens(element), [&](std::string_view token) {
        const ModeName name = named_by(element, token);
        Mode* const mode =
            name.text.empty() ? &program.default_mode : program.modes.get(find_name(program, name.element, name.text));
        if (mode != nullptr && std::ranges::count(modes, mode) == 0) modes.push_back(mode);
    });
    return modes;
}

void check_applied_mode(Checker& checker, Node attribute) {
    const std::string_view token = tree::trim(attribute.text());
    if (is_one_of(token, "#current #default #unnamed")) return;
    checker.check_declared_name(attribute, token);
    const NameId name = find_name(checker.program, attribute.parent(), token);
    if (name != tree::no_name && checker.program.modes.get(name) == nullptr)
        checker.program.modes[name] = &checker.program.empty_mode;
}

const Mode* applied_mode(const Program& program, Node element) {
    const std::string_view token = tree::trim(mode_tokens(element));
    return token == "#current" ? nullptr : &mode_named(program, named_by(element, token));
}

bool is_declared_streamable(const Program& program, Node element) {
    bool found = false;
    for (; element && element.is_element() && !found; element = element.parent()) {
        if (element.name().uri != xslt_namespace) continue;
        found = is_yes(element, "streamable");
        if (!is(element, Element::template_) || !tree::find_attribute(element, "match")) continue;
        tree::for_each_token(mode_tokens(element), [&](std::string_view token) {
            found = found || mode_named(program, named_by(element, token)).is_streamable;
        });
    }
    return found;
}

const Mode& default_mode_at(const Program& program, Node element) {
    return mode_named(program, named_by(element, "#default"));
}

extern constexpr ElementRule xsl_mode{
    .local = "mode",
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .attributes = mode_attributes,
    .settle = settle_mode,
    .check = check_mode,
};

}  // namespace lathe::engine
