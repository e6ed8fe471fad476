// What a node handle offers beyond its inline accessors: string values, namespace nodes and events.
#include "tree/node.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <utility>

#include "tree/document_builder.hpp"
#include "tree/placeholder.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t few_bindings = 24;
using BindingIndexes = boost::container::small_vector<std::uint32_t, few_bindings>;

template <class Text>
void append_text_of(Node node, Text& out) {
    if (!node.is_container()) {
        out.append(node.text());
        return;
    }
    const Document& document = *node.document;
    for (const NodeRecord& record : std::span(document.records() + node.index, node.end() - node.index)) {
        if (record.kind() == NodeKind::text) out.append(document.text(record));
    }
}

// Keeps the first binding of each prefix.
void drop_shadowed(BindingIndexes& indexes, std::span<const NamespaceBinding> bindings) {
    const auto prefix = [&](std::uint32_t index) { return bindings[index].prefix; };
    if (indexes.size() <= few_bindings) {
        auto kept = indexes.begin();
        for (const std::uint32_t index : indexes) {
            if (std::ranges::find(indexes.begin(), kept, prefix(index), prefix) == kept) *kept++ = index;
        }
        indexes.erase(kept, indexes.end());
        return;
    }
    std::vector<std::pair<std::string_view, std::size_t>> sorted;
    sorted.reserve(indexes.size());
    for (std::size_t at = 0; at < indexes.size(); ++at) sorted.emplace_back(prefix(indexes[at]), at);
    std::ranges::sort(sorted);
    for (std::size_t at = 1; at < sorted.size(); ++at) {
        if (sorted[at].first == sorted[at - 1].first) indexes[sorted[at].second] = no_index;
    }
    indexes.erase(std::remove(indexes.begin(), indexes.end(), no_index), indexes.end());
}

BindingIndexes declarations_in_scope(Node element) {
    const Document& document = *element.document;
    const std::span<const NamespaceBinding> bindings = document.bindings();
    BindingIndexes indexes;
    std::size_t scope_count = 0;
    for (const auto* scope = document.scope_of(element.index); scope != nullptr; scope = document.outer_scope(*scope)) {
        for (std::uint32_t i = 0; i < scope->binding_count; ++i) indexes.push_back(scope->first_binding + i);
        ++scope_count;
    }
    if (scope_count > 1) drop_shadowed(indexes, bindings);
    return indexes;
}

// The bindings behind an element's namespace nodes other than `xml`, innermost scope first.
BindingIndexes bindings_in_scope(Node element, bool undeclarations = false) {
    const std::span<const NamespaceBinding> bindings = element.document->bindings();
    BindingIndexes indexes = declarations_in_scope(element);
    const auto is_void = [&](std::uint32_t index) {
        return (bindings[index].uri.empty() && !undeclarations) || bindings[index].prefix == "xml";
    };
    indexes.erase(std::remove_if(indexes.begin(), indexes.end(), is_void), indexes.end());
    return indexes;
}

void send_text(Node node, Receiver& receiver) {
    const std::string_view text = node.text();
    const auto runs = node.document->unescaped_runs();
    std::size_t sent = 0;
    for (auto run = std::ranges::lower_bound(runs, node.index, {}, &Document::UnescapedRun::node);
         run != runs.end() && run->node == node.index; ++run) {
        if (run->begin > sent) receiver.text(text.substr(sent, run->begin - sent));
        receiver.unescaped_text(text.substr(run->begin, run->length));
        sent = std::size_t{run->begin} + run->length;
    }
    if (sent < text.size()) receiver.text(text.substr(sent));
}

// Returns the index after the element's attributes.
NodeIndex send_start_tag(Node element, std::span<const NamespaceBinding> namespaces, Receiver& receiver) {
    boost::container::small_vector<Attribute, 16> attributes;
    const NodeIndex children = element.children_begin();
    for (NodeIndex index = element.index + 1; index < children; ++index) {
        attributes.push_back({&element.at(index).name(), text_or_placeholder(element.at(index))});
    }
    receiver.start_element(element.name(), namespaces, {attributes.data(), attributes.size()});
    return children;
}

NodeIndex send_top_start_tag(Node element, Receiver& receiver) {
    boost::container::small_vector<NamespaceBinding, few_bindings> namespaces;
    for (const std::uint32_t index : bindings_in_scope(element)) {
        namespaces.push_back(element.document->bindings()[index]);
    }
    return send_start_tag(element, {namespaces.data(), namespaces.size()}, receiver);
}

}  // namespace

void append_string_value(Node node, TextBuffer& out) { append_text_of(node, out); }

std::string string_value(Node node) {
    std::string value;
    append_text_of(node, value);
    return value;
}

// The builder marks a placeholder with an empty run of unescaped text.
std::string_view text_or_placeholder(Node node) {
    if (const std::string_view text = node.text(); !text.empty()) return text;
    const auto runs = node.document->unescaped_runs();
    return std::ranges::binary_search(runs, node.index, {}, &Document::UnescapedRun::node) ? placeholder : node.text();
}

Node find_attribute(Node element, std::string_view local, std::string_view uri) {
    if (!element.is_element()) return {};
    const Document& document = *element.document;
    const NodeIndex end = element.record().end;
    for (NodeIndex index = element.index + 1; index < end && document[index].kind() == NodeKind::attribute; ++index) {
        const InternedName& name = document.names()[document[index].attribute_name];
        if (name.local == local && name.uri == uri) return element.at(index);
    }
    return {};
}

bool for_each_namespace_node(Node element, FunctionRef<bool(Node)> visit, bool undeclarations) {
    if (!element.is_element()) return true;
    if (!visit({element.document, element.index, 1})) return false;
    BindingIndexes indexes = bindings_in_scope(element, undeclarations);
    for (std::uint32_t& index : indexes) index = element.document->mirror_in_scope(index);
    std::sort(indexes.begin(), indexes.end());
    return std::ranges::all_of(
        indexes, [&](std::uint32_t index) { return visit({element.document, element.index, index + 2}); });
}

void append_declarations_in_scope(Node element, Buffer<NamespaceBinding>& out) {
    for (const std::uint32_t index : declarations_in_scope(element)) out.push_back(element.document->bindings()[index]);
}

void send_subtree(Node node, Receiver& receiver) {
    if (node.kind() == NodeKind::attribute || node.kind() == NodeKind::namespace_node) return;
    const Document& document = *node.document;
    const bool is_root = node.kind() == NodeKind::root;
    const NodeIndex outside = is_root ? 0 : node.record().parent;
    NodeIndex open = outside;
    for (NodeIndex index = is_root ? 1 : node.index; index < node.end();) {
        const Node current = node.at(index++);
        switch (current.kind()) {
        case NodeKind::element:
            open = current.index;
            index = current == node ? send_top_start_tag(current, receiver)
                                    : send_start_tag(current, document.declared_namespaces(open), receiver);
            break;
        case NodeKind::text: send_text(current, receiver); break;
        case NodeKind::comment: receiver.comment(text_or_placeholder(current)); break;
        default: receiver.processing_instruction(current.name().local, text_or_placeholder(current));
        }
        for (; open != outside && document[open].end == index; open = document[open].parent) {
            receiver.end_element(node.at(open).name());
        }
    }
}

}  // namespace lathe::tree
