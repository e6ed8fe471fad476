// Functions and Operators §13 and §14.5.
#include <algorithm>
#include <array>
#include <string>

#include "tree/axes.hpp"
#include "tree/text/characters.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/node_facts.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

using tree::Axis;
using tree::NodeKind;

Value namespace_uri(const Call& call) {
    const Node node = call.first(0);
    return Value::of_text(node ? node.name().uri : "", Kind::any_uri);
}

Value in_language(const Call& call) {
    const std::string_view wanted = call.string(0);
    return Value::of_boolean(has_language(call.first(1), wanted));
}

Value root(const Call& call) {
    const Node node = call.first(0);
    return node_result(call, node ? node.root() : node);
}

Value has_children(const Call& call) {
    const Node node = call.first(0);
    return Value::of_boolean(node && node.first_child());
}

std::string position_among_namesakes(Node node) {
    const std::size_t before = count_visited([&](const auto& tally) {
        tree::walk<Axis::preceding_sibling>(node, tree::TagTest{~tree::Tag{0}, node.record().tag}, tally);
    });
    return "[" + std::to_string(before + 1) + "]";
}

std::string step_to(Node node) {
    const std::string local(node.name().local);
    const std::string expanded = "Q{" + std::string(node.name().uri) + "}" + local;
    switch (node.kind()) {
    case NodeKind::attribute: return "@" + (node.name().uri.empty() ? local : expanded);
    case NodeKind::text: return "text()" + position_among_namesakes(node);
    case NodeKind::comment: return "comment()" + position_among_namesakes(node);
    case NodeKind::processing_instruction:
        return "processing-instruction(" + local + ")" + position_among_namesakes(node);
    case NodeKind::namespace_node: break;
    default: return expanded + position_among_namesakes(node);
    }
    const std::string prefix(node.namespace_binding().prefix);
    return "namespace::" +
           (prefix.empty() ? "*[Q{" + std::string(functions_namespace) + "}local-name()=\"\"]" : prefix);
}

Value path_to(const Call& call) {
    Node node = call.first(0);
    if (!node) return Value::empty();
    if (node.kind() == NodeKind::root) return Value::of_string("/");
    tree::Buffer<Node> steps;
    for (; node.parent(); node = node.parent()) steps.push_back(node);
    TextBuilder path(call.env());
    if (node.kind() != NodeKind::root) path.append("Q{" + std::string(functions_namespace) + "}root()");
    for (; !steps.empty(); steps.pop_back()) path.append("/" + step_to(steps.back()));
    return Value::of_string(path.finish());
}

// Of two nodes in document order.
bool is_ancestor(Node node, Node later) {
    return node.is_container() && later.document == node.document && later.index < node.end();
}

Value innermost(const Call& call) {
    const Nodes nodes = call.nodes(0);
    NodeSetBuilder kept(call.env());
    for (const Node& node : nodes) {
        if (&node == &nodes.back() || !is_ancestor(node, (&node)[1])) kept.add(node);
    }
    return Value::of_nodes(kept.finish());
}

Value outermost(const Call& call) {
    const Nodes nodes = call.nodes(0);
    NodeSetBuilder kept(call.env());
    Node latest;
    for (const Node node : nodes) {
        if (!latest || !is_ancestor(latest, node)) kept.add(latest = node);
    }
    return Value::of_nodes(kept.finish());
}

Node document_of(Node node) {
    if (node.root().kind() != NodeKind::root)
        raise_error("FODC0001", "identifiers are found only in a tree whose root is a document node");
    return node.root();
}

Value elements_with_ids(const Call& call) {
    const Value lists = call.value(0);
    const Node document = document_of(call.first(1));
    NodeSetBuilder found(call.env());
    for (const Value list : Items(lists)) {
        tree::for_each_token(list.text(), [&](std::string_view token) {
            const tree::NodeIndex element = document.document->element_with_id(token);
            if (element != tree::no_index && tree::is_ncname(token)) found.add(document.at(element));
        });
    }
    return Value::of_nodes(found.sort_and_finish());
}

Value identifier(const Call& call) {
    const Node node = call.first(0);
    return Value::of_string(node ? identifier_of(node, call.env()) : "");
}

constexpr std::string_view name_of_node = "| node()? = . -> xs:string";

constexpr auto node_rows = std::to_array<LibraryRow>({
    {"name", name_of_node, nullptr, never_fails},
    {"local-name", name_of_node, nullptr, never_fails},
    {"namespace-uri", "| node()? = . -> xs:anyURI", namespace_uri, never_fails},
    {"lang", "xs:string? | node() = . -> xs:boolean", in_language, never_fails},
    {"root", "| node()? = . -> node()?", root, never_fails},
    {"path", "| node()? = . -> xs:string?", path_to, never_fails},
    {"has-children", "| node()? = . -> xs:boolean", has_children, never_fails},
    {"innermost", "node()* -> node()*", innermost, never_fails | streams_in_order},
    {"outermost", "node()* -> node()*", outermost, never_fails | streams_in_order},
    {"id", "xs:string* | node() = . -> element()*", elements_with_ids, streams_in_order},
    {"element-with-id", "xs:string* | node() = . -> element()*", elements_with_ids, streams_in_order},
    {"generate-id", name_of_node, identifier, never_fails | reads_run | identifies_node},
});

}  // namespace

Chapter node_chapter() { return node_rows; }

}  // namespace lathe::xpath
