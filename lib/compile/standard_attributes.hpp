// The attributes that hold on an element's descendants too (XSLT 3.0 §3.4), and xml:space. Every element and
// expression asks for them and few elements have any, so their names have fixed ids, which follow those of the
// elements.
#pragma once

#include "lib/compile/vocabulary.hpp"

namespace lathe::engine {

enum class Standard : std::uint8_t {
    version,
    xpath_default_namespace,
    default_collation,
    default_mode,
    expand_text,
    exclude_result_prefixes,
    extension_element_prefixes,
    xml_space,
};
// Each has two ids: without a namespace, and then in XSLT's. That of xml:space comes last.
inline constexpr auto standard_attribute_names =
    std::to_array<std::string_view>({"version", "xpath-default-namespace", "default-collation", "default-mode",
                                     "expand-text", "exclude-result-prefixes", "extension-element-prefixes"});

struct StandardAttribute {
    Node node;
    Standard name;
    bool is_in_xslt_namespace;
};

// Visits those that stand on an element, in either namespace.
template <class Visit>
void for_each_standard_attribute(Node element, const Visit& visit) {
    const std::span records(element.document->records(), element.record().end);
    const std::size_t first = element_rules.size() + 1;
    for (tree::NodeIndex at = element.index + 1; at < records.size(); ++at) {
        if (records[at].kind() != tree::NodeKind::attribute) break;
        const std::size_t number = tree::expanded_name_of(records[at].tag) - first;
        if (number <= 2 * standard_attribute_names.size()) [[unlikely]]
            visit(StandardAttribute{element.at(at), static_cast<Standard>(number / 2), number % 2 != 0});
    }
}

// Those of XSLT that hold on an element: of each name the nearest in its module.
class InheritedAttributes {
public:
    explicit InheritedAttributes(Node element);
    // Null if there is none.
    Node operator[](Standard name) const {
        const tree::NodeIndex index = indexes_[static_cast<std::size_t>(name)];
        return index != 0 ? element_.at(index) : Node{};
    }

private:
    Node element_;
    std::array<tree::NodeIndex, standard_attribute_names.size() + 1> indexes_{};
};

}  // namespace lathe::engine
