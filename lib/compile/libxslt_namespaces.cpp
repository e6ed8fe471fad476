#include "lib/compile/libxslt_namespaces.hpp"

#include <algorithm>
#include <set>
#include <vector>

#include "tree/axes.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {

std::span<const MovedDeclaration> find_moved_declarations(Node top, tree::Arena& arena) {
    constexpr std::string_view attribute = "exclude-result-prefixes";
    const tree::Document& document = *top.document;
    const tree::Tag tag =
        make_tag(tree::NodeKind::attribute, document.names().find_expanded(attribute, xslt_namespace));
    const std::span records(document.records(), document.size());
    if (std::ranges::find(records, tag, &tree::NodeRecord::tag) == records.end()) return {};
    std::vector<MovedDeclaration> moved;
    std::set<std::string_view> from_here_on;
    tree::walk<tree::Axis::descendant_or_self>(top, tree::TagTest::of_kind(tree::NodeKind::element), [&](Node element) {
        std::set<std::string_view> own;
        tree::for_each_token(
            attribute_value(element, attribute, xslt_namespace).value_or(""), [&](std::string_view prefix) {
                if (const auto uri = document.namespace_uri(element.index, prefix == "#default" ? "" : prefix))
                    (element.first_child() ? from_here_on : own).insert(*uri);
            });
        for (const NamespaceBinding& binding : document.declared_namespaces(element.index)) {
            if (element != top && !binding.prefix.empty() &&
                (own.contains(binding.uri) || from_here_on.contains(binding.uri)))
                moved.push_back({element.index, binding});
        }
        return true;
    });
    return arena.copy_array(moved);
}

}  // namespace lathe::engine
