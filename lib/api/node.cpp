#include "lathe/node.hpp"

#include "lib/access.hpp"
#include "lib/api/string_sink.hpp"

namespace lathe {
namespace {

using api::Access;

static_assert(static_cast<int>(NodeKind::namespace_node) == static_cast<int>(tree::NodeKind::namespace_node));

std::string attribute_markup(std::string name, std::string_view value) {
    std::string markup = std::move(name) + "=\"";
    for (const char character : value) {
        switch (character) {
        case '&': markup += "&amp;"; break;
        case '<': markup += "&lt;"; break;
        case '"': markup += "&quot;"; break;
        case '\t': markup += "&#9;"; break;
        case '\n': markup += "&#10;"; break;
        case '\r': markup += "&#13;"; break;
        default: markup += character;
        }
    }
    return markup + '"';
}

std::string subtree_markup(tree::Node node) {
    const tree::OutputSettings settings{
        .method = tree::ExpandedName{"", "xml"}, .encoding = "UTF-8", .omit_xml_declaration = true, .indent = false};
    api::StringSink sink;
    const auto serializer = tree::make_serializer(settings, sink);
    tree::send_subtree(node, *serializer);
    serializer->end_document();
    return sink.take();
}

}  // namespace

NodeKind Node::kind() const noexcept {
    return *this ? static_cast<NodeKind>(Access::unwrap(*this).kind()) : NodeKind::null;
}

Name Node::name() const noexcept {
    if (!*this) return {};
    const tree::Node node = Access::unwrap(*this);
    if (kind() == NodeKind::namespace_node) {
        const std::string_view prefix = node.namespace_binding().prefix;
        return {.qualified = prefix, .local = prefix};
    }
    const Name& name = node.name();
    return {name.qualified, name.prefix, name.local, name.uri};
}

std::string Node::string_value() const { return *this ? tree::string_value(Access::unwrap(*this)) : std::string(); }

Location Node::location() const { return *this ? tree::locate(Access::unwrap(*this)) : Location{}; }

Node Node::parent() const noexcept { return *this ? Access::wrap(Access::unwrap(*this).parent()) : Node(); }

Node Node::first_child() const noexcept { return *this ? Access::wrap(Access::unwrap(*this).first_child()) : Node(); }

Node Node::next_sibling() const noexcept { return *this ? Access::wrap(Access::unwrap(*this).next_sibling()) : Node(); }

Node Node::child(std::string_view local, std::string_view uri) const noexcept {
    for (Node node = first_child(); node; node = node.next_sibling()) {
        const Name name = node.name();
        if (node.kind() == NodeKind::element && name.local == local && name.uri == uri) return node;
    }
    return {};
}

Node Node::attribute(std::string_view local, std::string_view uri) const noexcept {
    if (kind() != NodeKind::element) return {};
    return Access::wrap(tree::find_attribute(Access::unwrap(*this), local, uri));
}

std::vector<Node> Node::children() const {
    std::vector<Node> nodes;
    for (Node node = first_child(); node; node = node.next_sibling()) nodes.push_back(node);
    return nodes;
}

std::vector<Node> Node::attributes() const {
    std::vector<Node> nodes;
    if (kind() != NodeKind::element) return nodes;
    const tree::Node element = Access::unwrap(*this);
    const tree::NodeIndex end = element.children_begin();
    for (tree::NodeIndex index = index_ + 1; index < end; ++index) nodes.push_back(Access::wrap(element.at(index)));
    return nodes;
}

std::string Node::to_xml() const {
    const tree::Node node = Access::unwrap(*this);
    switch (kind()) {
    case NodeKind::null: return {};
    case NodeKind::attribute: return attribute_markup(std::string(name().qualified), node.text());
    case NodeKind::namespace_node:
        return attribute_markup(name().local.empty() ? "xmlns" : "xmlns:" + std::string(name().local), node.text());
    default: return subtree_markup(node);
    }
}

void Node::send(Receiver& receiver) const {
    if (*this) tree::send_subtree(Access::unwrap(*this), receiver);
}

}  // namespace lathe
