#include "xpath/functions/node_facts.hpp"

#include <array>
#include <charconv>

#include "tree/axes.hpp"
#include "tree/text/characters.hpp"

namespace lathe::xpath {

bool has_language(Node node, std::string_view wanted) {
    Node attribute;
    tree::walk<tree::Axis::ancestor_or_self>(node, tree::TagTest::of_kind(tree::NodeKind::element), [&](Node element) {
        attribute = tree::find_attribute(element, "lang", tree::xml_namespace);
        return !attribute;
    });
    if (!attribute) return false;
    const std::string_view language = attribute.text();
    return tree::equal_ignoring_ascii_case(language.substr(0, wanted.size()), wanted) &&
           (language.size() == wanted.size() || language[wanted.size()] == '-');
}

// `id`, then the record's index. The document's number and a namespace node's binding go before it at fixed widths.
std::string_view identifier_of(Node node, Environment& env) {
    TextBuilder id(env);
    id.append("id");
    bool padded = false;
    const auto append = [&](std::uint64_t number) {
        constexpr std::size_t width = 10;
        std::array<char, 20> digits{};
        const std::string_view text(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
        if (std::exchange(padded, true)) id.append(std::string_view("0000000000").substr(std::min(text.size(), width)));
        id.append(text);
    };
    const std::uint64_t document = env.document_number(*node.document);
    if (node.binding != 0) append(node.binding);
    if (node.binding != 0 || document != 0) append(document);
    append(node.document->ordinal_of(node.index));
    return id.finish();
}

}  // namespace lathe::xpath
