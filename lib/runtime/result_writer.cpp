#include "lib/runtime/result_writer.hpp"

#include <algorithm>
#include <string>

#include "tree/memory/flat_tables.hpp"
#include "tree/placeholder.hpp"
#include "tree/text/hash.hpp"

namespace lathe::engine {

using tree::Node;
using tree::NodeKind;

struct ResultWriter::AttributeIndex {
    using Key = std::pair<std::string_view, std::string_view>;
    struct Hash {
        std::size_t operator()(const Key& key) const { return tree::hash_text(key.first, tree::hash_text(key.second)); }
    };
    tree::FlatMap<Key, std::size_t, Hash> by_name;
    tree::FlatSet<std::string_view, tree::TextHash> prefixes;
};

ResultWriter::ResultWriter(Receiver& receiver, xpath::Environment& env)
    : receiver_(receiver), env_(env), values_({first_values_, sizeof first_values_}), no_values_(values_.mark()) {}

ResultWriter::~ResultWriter() = default;

void ResultWriter::unescaped_text(std::string_view text) {
    if (text.empty()) return;
    close_start_tag();
    receiver_.unescaped_text(text);
}

void ResultWriter::empty_text() {
    if (!env_.departures.output) return end_atomic_values();
    close_start_tag();
    receiver_.unescaped_text(tree::placeholder);
}

void ResultWriter::comment(std::string_view text) {
    close_start_tag();
    receiver_.comment(text);
}

void ResultWriter::processing_instruction(std::string_view target, std::string_view data) {
    close_start_tag();
    receiver_.processing_instruction(target, data);
}

void ResultWriter::forget_attributes() {
    attributes_.clear();
    values_.rewind(no_values_);
    if (attribute_index_) attribute_index_.reset();
}

void ResultWriter::forget_attribute_index() { attribute_index_.reset(); }

// Null while the attributes are few.
ResultWriter::AttributeIndex* ResultWriter::updated_attribute_index() {
    constexpr std::size_t few = 32;
    if (attributes_.size() < few) return nullptr;
    if (!attribute_index_) attribute_index_ = std::make_unique<AttributeIndex>();
    AttributeIndex& index = *attribute_index_;
    for (std::size_t at = index.by_name.size(); at < attributes_.size(); ++at) {
        const Name& name = *attributes_[at].name;
        index.by_name[{name.local, name.uri}] = at;
        if (!name.prefix.empty()) index.prefixes.insert(name.prefix);
    }
    return &index;
}

Attribute* ResultWriter::find_attribute(const Name& name) {
    if (const AttributeIndex* const index = updated_attribute_index()) {
        const auto found = index->by_name.find({name.local, name.uri});
        return found != index->by_name.end() ? &attributes_[found->second] : nullptr;
    }
    for (Attribute& attribute : attributes_) {
        if (attribute.name->local == name.local && attribute.name->uri == name.uri) return &attribute;
    }
    return nullptr;
}

bool ResultWriter::has_attribute_with(std::string_view prefix) {
    if (const AttributeIndex* const index = updated_attribute_index()) return index->prefixes.contains(prefix);
    return std::ranges::any_of(attributes_,
                               [&](const Attribute& attribute) { return attribute.name->prefix == prefix; });
}

void ResultWriter::add_attribute(const Name& name, std::string_view value) {
    const std::string_view held = tree::is_placeholder(value) ? value : hold(value);
    if (Attribute* earlier = find_attribute(name)) {
        if (earlier->name->prefix != name.prefix && !name.prefix.empty()) {
            earlier->name = &usable_attribute_name(name);
            if (attribute_index_) attribute_index_->prefixes.insert(earlier->name->prefix);
        }
        earlier->value = held;
    } else {
        add_new_attribute(name, held);
    }
}

void ResultWriter::copy_text(Node text) {
    const std::string_view characters = text.text();
    const auto runs =
        std::ranges::equal_range(text.document->unescaped_runs(), text.index, {}, &tree::Document::UnescapedRun::node);
    std::size_t at = 0;
    for (const tree::Document::UnescapedRun& run : runs) {
        this->text(characters.substr(at, run.begin - at));
        unescaped_text(characters.substr(run.begin, run.length));
        at = std::size_t{run.begin} + run.length;
    }
    this->text(characters.substr(at));
}

void ResultWriter::copy_leaf(Node node) {
    switch (node.record().kind()) {
    case NodeKind::attribute: return add_new_attribute(node.name(), tree::text_or_placeholder(node));
    case NodeKind::comment: return comment(tree::text_or_placeholder(node));
    case NodeKind::processing_instruction:
        return processing_instruction(node.name().local, tree::text_or_placeholder(node));
    default: return node.document->unescaped_runs().empty() ? text_node(node.text()) : copy_text(node);
    }
}

template <class Start>
void ResultWriter::copy_inside(Node container, const Start& start) {
    const tree::NodeRecord* const records = container.document->records();
    tree::NodeIndex open = container.index;
    const auto close_up_to = [&](tree::NodeIndex parent) {
        for (; open != parent; open = records[open].parent) end_element();
    };
    for (tree::NodeIndex at = container.index + 1, end = container.record().end; at < end; ++at) {
        close_up_to(records[at].parent);
        if (records[at].kind() == NodeKind::element) {
            start(container.at(at));
            open = at;
        } else {
            copy_leaf(container.at(at));
        }
    }
    close_up_to(container.index);
    if (container.is_element()) end_element();
}

void ResultWriter::copy(Node node) {
    if (!node.is_container()) return copy_leaf(node);
    if (node.is_element()) start_copy(node, false);
    copy_inside(node, [&](Node element) { start_copy(element, true); });
}

void ResultWriter::copy_without_namespaces(Node node) {
    if (!node.is_container()) return copy_leaf(node);
    if (node.is_element()) start_element(node.name());
    copy_inside(node, [&](Node element) { start_element(element.name()); });
}

void ResultWriter::copy_without_inheriting(Node element) {
    tree::Buffer<NamespaceBinding> bindings;
    tree::append_declarations_in_scope(element, bindings);
    for (const NamespaceBinding& outer : scope_.from(open_.back().scope_size)) {
        if (std::ranges::count(bindings, outer.prefix, &NamespaceBinding::prefix) == 0)
            bindings.push_back({outer.prefix, {}});
    }
    start_element(element.name(), bindings.span());
    copy_inside(element, [&](Node inner) { start_copy(inner, true); });
}

}  // namespace lathe::engine
