// What the compiler knows of a stylesheet's elements: where each may stand, what it may hold, its attributes, and the
// functions that declare it, check it and make its code. The rules are constant data. Each stands in the file of its
// topic, and lib/xslt/elements.cpp lists them. An element that means more in XSLT 3.0 has a second rule for that
// level, with the same name and `element`.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "lib/compile/problems.hpp"
#include "lib/runtime/program.hpp"

namespace lathe::engine {

class Checker;
class Declarer;
class Generator;
struct CheckedElement;
struct Child;

// The elements that code asks for with is(). Any other needs no name here.
enum class Element : std::uint8_t {
    other,
    accept,
    accumulator_rule,
    attribute,
    break_,
    catch_,
    choose,
    context_item,
    expose,
    fallback,
    for_each_group,
    function,
    function_result,
    if_,
    import,
    include,
    iterate,
    matching_substring,
    merge_action,
    merge_key,
    merge_source,
    next_iteration,
    non_matching_substring,
    on_completion,
    on_empty,
    on_non_empty,
    otherwise,
    output,
    output_character,
    override_,
    param,
    result_document,
    sequence,
    sort,
    stylesheet,
    stylesheet_function,
    template_,
    text,
    try_,
    use_package,
    value_of,
    variable,
    when,
    with_param,
};

enum class Origin : std::uint8_t {
    xslt_1,
    xslt_2,  // XSLT 1.0 has it too where a later version is declared; see offers_xslt2_output().
    xslt_3,  // Only at the level of XSLT 3.0.
    extension,
};

enum class Placement : std::uint8_t { top_level, instruction, either, special };

enum class Content : std::uint8_t {
    parts,  // Only the elements in ElementRule::parts; so nothing, if there are none.
    template_,
    parts_and_template,  // Any number of `parts`, and then a template.
    text,
    own,  // ElementRule::check sees to it.
};

enum class Syntax : std::uint8_t {
    string,
    expression,
    pattern,
    value_template,
    choice,           // One of `choices`.
    template_choice,  // A value template that gives one of `choices`.
    qname,
    mode,
    character,
    number,
    prefixes,
    // XSLT 3.0, where `qname` is an EQName, and the choices "yes no" have their synonyms.
    declared_name,  // An EQName that is not in a reserved namespace.
    sequence_type,
    item_type,
};

// What XSLT 1.0 keeps out of some patterns and expressions.
struct Forbidden {
    bool variables = false;
    bool current = false;
    bool key = false;
};

struct AttributeRule {
    std::string_view name;
    Syntax syntax;
    bool required = false;
    std::string_view choices{};  // Separated by spaces.
    Origin origin = Origin::xslt_1;
    Forbidden forbidden{};
    bool or_content = false;  // From XSLT 2.0 on, content may take its place.
    Compat if_missing = Compat::refuses;
    std::optional<Compat> if_wrong{};                   // Absent: as is usual for its syntax.
    void (*check)(Checker&, Node attribute) = nullptr;  // What its syntax does not say.
    std::string_view w3c_code = "XTSE0020";             // For a wrong value in XSLT 3.0.
};

constexpr AttributeRule boolean_attribute(std::string_view name) { return {name, Syntax::choice, false, "yes no"}; }
// The two that ask for a schema, which is an error unless they leave nodes untyped.
void check_validation(Checker& checker, Node attribute);
inline constexpr AttributeRule type_attribute{.name = "type", .syntax = Syntax::qname, .check = check_validation};
inline constexpr AttributeRule validation_attribute{
    .name = "validation", .syntax = Syntax::choice, .choices = "strict lax preserve strip", .check = check_validation};
inline constexpr AttributeRule visibility_attribute{"visibility", Syntax::choice, false,
                                                    "public private final abstract"};

inline constexpr bool is_required = true;
inline constexpr bool is_optional = false;

// Any of the functions may be null. They run in the order in which they stand here.
struct ElementRule {
    std::string_view uri = xslt_namespace;
    std::string_view local{};
    Element element = Element::other;
    Origin origin = Origin::xslt_1;
    Placement placement = Placement::instruction;
    std::string_view belongs{};  // What to say if it stands elsewhere, unless `placement` says it all.

    Content content = Content::parts;
    std::array<Element, 3> parts{};
    std::string_view select_excludes_content{};  // The code of the error in XSLT 3.0 if it has both.
    Compat if_stray_content = Compat::tolerates;
    bool (*is_later_content)(Node child) = nullptr;  // Whether XSLT 2.0 allows this stray child.

    std::span<const AttributeRule> attributes{};
    bool (*is_foreign_template)(Node attribute, const Program&) = nullptr;  // For an attribute in a namespace.

    // At the top level, by rising import precedence. Returns the routine that the checks are to be given, if any.
    const Routine* (*declare)(Declarer&, const Declaration&) = nullptr;
    // The same from the highest precedence down, for a declaration where the first to say something wins.
    void (*settle)(Declarer&, const Declaration&) = nullptr;
    // Once, after the pass that the rule takes part in, even if the stylesheet has no such element.
    void (*finish)(Declarer&) = nullptr;

    // After its attributes have been checked, and after its content has.
    void (*check)(Checker&, const CheckedElement&) = nullptr;
    void (*check_last)(Checker&, const CheckedElement&) = nullptr;

    // An instruction's code, or null if it needs none. `tail` says that nothing follows it in its routine.
    const Instruction* (*generate)(Generator&, Node element, bool tail) = nullptr;
    // Whether what its content writes is sure to go where the instruction itself writes.
    bool writes_in_place = false;
    // Whether it always uses the output's writer. In XSLT 3.0 it then gets a tree of its own where it needs one.
    enum class Makes : std::uint8_t { anything, one_node, children } makes = Makes::anything;
    // If set, this makes the code of any sequence of instructions that holds the element.
    const Instruction* (*generate_siblings)(Generator&, std::span<const Child> content) = nullptr;
    // A declaration's code.
    Body (*generate_body)(Generator&, const Routine&) = nullptr;

    bool is_instruction() const { return placement == Placement::instruction || placement == Placement::either; }
};

// Defined with the list.
extern const std::span<const ElementRule* const> element_rules;
extern const std::span<const ElementRule* const> element_rules_3;  // The same elements in XSLT 3.0.
inline std::span<const ElementRule* const> rules_of(const Program& program) {
    return program.is_xslt_3 ? element_rules_3 : element_rules;
}
// These stand for the elements in a template that are no instruction of that list.
extern const ElementRule literal_result_element;
extern const ElementRule registered_element;
extern const ElementRule unavailable_element;

// Must come first in a stylesheet's name table: rule n then has name id n + 1.
void intern_vocabulary(tree::NameTable& names);

const ElementRule* find_element_rule(const Program& program, std::string_view uri, std::string_view local);
// For an element of a stylesheet.
inline const ElementRule* rule_in(std::span<const ElementRule* const> rules, tree::Node element) {
    const std::size_t index = tree::expanded_name_of(element.record().tag) - std::size_t{1};
    return index < rules.size() && element.is_element() ? rules[index] : nullptr;
}
inline const ElementRule* rule_of(tree::Node element, const Program& program) {
    return rule_in(rules_of(program), element);
}
// That of XSLT 1.0, if the element has two.
inline const ElementRule* rule_of(tree::Node element) { return rule_in(element_rules, element); }

inline bool is(tree::Node node, Element element) {
    const ElementRule* const rule = rule_of(node);
    return rule != nullptr && rule->element == element;
}

// For a simplified stylesheet that is the rule of xsl:template.
const ElementRule* rule_of(const Declaration& declaration, const Program& program);

// These end a message that starts with an element's name.
std::string_view where_it_belongs(const ElementRule& rule);
// What to say of an element in the XSLT namespace that the program's level lacks.
std::string unknown_xslt_element(Node element);

// "2.0" or "3.0" if that version of XSLT brought an element, or an attribute of an XSLT element, of this name.
std::optional<std::string_view> later_version_of_element(std::string_view local);
std::optional<std::string_view> later_version_of_attribute(std::string_view element, std::string_view attribute);

// Whether `word` is one of the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

}  // namespace lathe::engine
