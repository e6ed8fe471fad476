// Reading the elements of a stylesheet: attributes, content, and what an element inherits from its ancestors.
#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "lib/compile/vocabulary.hpp"
#include "tree/memory/arena.hpp"
#include "tree/memory/function_ref.hpp"
#include "tree/node.hpp"
#include "xpath/context/departures.hpp"

namespace lathe::engine {

inline std::string written(Node element) { return std::string(element.name().qualified); }

// A QName written on `element`, or an EQName if `uris` allows that, without the default namespace. Absent if it is
// malformed or its prefix is not declared.
std::optional<Name> expand_name(Node element, std::string_view text, bool uris = true);
struct NameTest {
    std::optional<std::string_view> uri{};  // Absent: any.
    std::optional<std::string_view> local{};

    bool matches(const Name& name) const {
        return uri.value_or(name.uri) == name.uri && local.value_or(name.local) == name.local;
    }
};
// The same for a NameTest of XPath 3.1.
std::optional<NameTest> read_name_test(Node element, std::string_view token);
// XSLT 3.0 §5.1.3.
bool is_reserved_namespace(std::string_view uri);

// A boolean of XSLT 3.0; absent for any other text.
std::optional<bool> parse_boolean(std::string_view text);
inline bool is_yes(Node element, std::string_view attribute, bool otherwise = false) {
    return parse_boolean(attribute_value(element, attribute).value_or("")).value_or(otherwise);
}
// That of a version attribute of XSLT 3.0, or NaN.
double version_in(std::string_view text);
bool is_abstract(Node declaration);
// XSLT 3.0 §3.4: the attribute of this local name that holds on an element, which may be an ancestor's; or null.
Node standard_attribute(Node element, std::string_view name);

// The expanded id of a QName written on `element`, without the default namespace; no_name if the table lacks it.
NameId find_name(const Program& program, Node element, std::string_view qname);
// The same for a name that is expanded. In xsl:override, xsl:original stands for the name that intern_original() gives.
NameId find_name(const Program& program, Node element, std::string_view uri, std::string_view local);
NameId intern_original(Program& program, Node overriding);
// That of its name attribute.
inline NameId find_name(const Program& program, Node element) {
    return find_name(program, element, attribute_value(element, "name").value_or(""));
}
// That of the QName in an attribute, which is added to the table. no_name if it is absent or malformed.
NameId intern_name(Program& program, Node element, std::string_view attribute);
// The same for a name that is written on `element`.
NameId intern_text(Program& program, Node element, std::string_view qname);

// A set of namespace URIs that shares its tail with the enclosing element's.
struct UriList {
    std::string_view uri;
    const UriList* rest;
    std::string_view prefix;  // By which it was listed.

    static bool contains(const UriList* list, std::string_view uri) {
        while (list != nullptr && list->uri != uri) list = list->rest;
        return list != nullptr;
    }
    static bool has_prefix(const UriList* list, std::string_view prefix) {
        while (list != nullptr && list->prefix != prefix) list = list->rest;
        return list != nullptr;
    }
};

struct Surroundings {
    bool forwards_compatible = false;  // XSLT 1.0 §2.5.
    bool preserves_space = false;
    const UriList* extensions = nullptr;
    const UriList* excluded = nullptr;
    // libxslt knows extensions by their prefixes, and takes those only from a module's top element.
    bool as_libxslt = false;
    bool is_xslt_3 = false;
    bool backwards_compatible = false;  // XSLT 3.0 §3.9.1.
    bool expands_text = false;

    bool is_extension(NamespaceBinding binding) const {
        return as_libxslt ? !binding.uri.empty() && UriList::has_prefix(extensions, binding.prefix)
                          : UriList::contains(extensions, binding.uri);
    }
    // The surroundings inside an element. Undeclared prefixes are passed over; the checker reports them.
    Surroundings inside(Node element, tree::Arena& arena) const;
};

// See libxslt_namespaces.hpp.
struct MovedDeclaration {
    tree::NodeIndex element;
    NamespaceBinding binding;
};

// A stylesheet module: an xsl:stylesheet element, or a literal result element that stands for one.
struct Module {
    Node element;
    Surroundings surroundings;
    bool is_imported = false;  // Or included by one that is.
    std::span<const MovedDeclaration> moved{};
    Program* program = nullptr;  // Of its package.
};

// A part of a Program that is or uses a package: the declarations of its public and final components.
struct VisibleComponents {
    std::vector<Node> declarations;
};

// The rule of an element in a template, which may be one of the three that stand for others. `inside` are the
// surroundings inside the element.
const ElementRule& instruction_rule(Node element, const Surroundings& inside, const Program& program);

// Whether xsl:character-map, xsl:result-document and their attributes of xsl:output exist at this place: in version 2.0
// or later, and not under --compat, since libxslt passes over them.
bool offers_xslt2_output(Node element, const xpath::Departures& departures);
inline bool is_offered(const ElementRule& rule, Node where, const Program& program) {
    return program.is_xslt_3 || (rule.origin == Origin::xslt_2 ? offers_xslt2_output(where, program.departures)
                                                               : rule.origin != Origin::xslt_3);
}
// As rule_of(), but null also for an element that is not offered where it stands.
const ElementRule* offered_rule(Node element, const Program& program);

// A child element, or a run of text.
struct Child {
    Node node;
    std::string_view text;  // Empty for an element.
};

// An element's content after XSLT 1.0 §3 and §3.4: comments and processing instructions are gone, the text around
// them is joined, and white space is stripped unless `preserve`. libxslt strips before it joins, and also drops
// an empty xsl:text and the text before an xsl:param.
std::span<const Child> content_of(Node element, bool preserve, bool as_libxslt, tree::Arena& arena);

// The content after its leading xsl:param or xsl:sort elements.
std::span<const Child> skip_leading(std::span<const Child> content, std::span<const Element> elements);
inline std::span<const Child> skip_leading(std::span<const Child> content, Element element) {
    return skip_leading(content, std::span(&element, 1));
}
inline bool is_any(Node node, std::span<const Element> elements) {
    const ElementRule* const rule = rule_of(node);
    return rule != nullptr && rule->element != Element::other && std::ranges::count(elements, rule->element) != 0;
}
// Whether it has anything but xsl:fallback.
inline bool has_instructions(std::span<const Child> content) {
    return !std::ranges::all_of(content, [](const Child& child) { return is(child.node, Element::fallback); });
}

}  // namespace lathe::engine
