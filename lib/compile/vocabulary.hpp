// What the compiler knows of a stylesheet's elements: where each may stand, what it may hold, its attributes, and the
// functions that declare it, check it and make its code. The rules are constant data. Each stands in the file of its
// topic, and lib/xslt/elements.cpp lists them.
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

// The elements that code asks for with is(). Any other needs no name here.
enum class Element : std::uint8_t {
    other,
    attribute,
    fallback,
    function,
    function_result,
    if_,
    import,
    include,
    otherwise,
    output_character,
    param,
    result_document,
    sort,
    stylesheet,
    template_,
    text,
    value_of,
    variable,
    when,
    with_param,
};

enum class Origin : std::uint8_t { xslt_1, xslt_2, extension };

enum class Placement : std::uint8_t { top_level, instruction, either, special };

enum class Content : std::uint8_t {
    parts,  // Only the elements in ElementRule::parts; so nothing, if there are none.
    template_,
    parts_and_template,  // Any number of the first of `parts`, and then a template.
    text,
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
};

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
    std::array<Element, 2> parts{};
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
    // A declaration's code.
    Body (*generate_body)(Generator&, const Routine&) = nullptr;

    bool is_instruction() const { return placement == Placement::instruction || placement == Placement::either; }
};

// Defined with the list.
extern const std::span<const ElementRule* const> element_rules;
// These stand for the elements in a template that are no instruction of that list.
extern const ElementRule literal_result_element;
extern const ElementRule registered_element;
extern const ElementRule unavailable_element;

// Must come first in a stylesheet's name table: rule n then has name id n + 1.
void intern_vocabulary(tree::NameTable& names);

const ElementRule* find_element_rule(const tree::NameTable& names, std::string_view uri, std::string_view local);
// For an element of a stylesheet.
inline const ElementRule* rule_of(tree::Node element) {
    const std::size_t index = tree::expanded_name_of(element.record().tag) - std::size_t{1};
    return index < element_rules.size() && element.is_element() ? element_rules[index] : nullptr;
}

inline bool is(tree::Node node, Element element) {
    const ElementRule* const rule = rule_of(node);
    return rule != nullptr && rule->element == element;
}

// For a simplified stylesheet that is the rule of xsl:template.
const ElementRule* rule_of(const Declaration& declaration);

// These end a message that starts with an element's name.
std::string_view where_it_belongs(const ElementRule& rule);
// What to say of an element in the XSLT namespace that XSLT 1.0 lacks.
std::string unknown_xslt_element(Node element);

// "2.0" or "3.0" if that version of XSLT brought an element, or an attribute of an XSLT element, of this name.
std::optional<std::string_view> later_version_of_element(std::string_view local);
std::optional<std::string_view> later_version_of_attribute(std::string_view element, std::string_view attribute);

// Whether `word` is one of the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

}  // namespace lathe::engine
