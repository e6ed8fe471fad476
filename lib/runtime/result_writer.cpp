#include "lib/runtime/result_writer.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <string>

#include "tree/hash.hpp"

namespace lathe::engine {

using tree::Node;
using tree::NodeKind;

struct ResultWriter::AttributePositions {
    using Key = std::pair<std::string_view, std::string_view>;
    struct Hash {
        std::size_t operator()(const Key& key) const { return tree::hash_text(key.first, tree::hash_text(key.second)); }
    };
    boost::unordered_flat_map<Key, std::size_t, Hash> by_name;
};

ResultWriter::ResultWriter(Receiver& receiver, xpath::Environment& env)
    : receiver_(receiver), env_(env), values_({first_values_, sizeof first_values_}), no_values_(values_.mark()) {}

ResultWriter::~ResultWriter() = default;

void ResultWriter::unescaped_text(std::string_view text) {
    if (text.empty()) return;
    close_start_tag();
    receiver_.unescaped_text(text);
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
    if (positions_) positions_.reset();
}

Attribute* ResultWriter::find_attribute(const Name& name) {
    constexpr std::size_t few = 32;
    if (attributes_.size() < few) {
        for (Attribute& attribute : attributes_) {
            if (attribute.name->local == name.local && attribute.name->uri == name.uri) return &attribute;
        }
        return nullptr;
    }
    if (!positions_) positions_ = std::make_unique<AttributePositions>();
    auto& by_name = positions_->by_name;
    for (std::size_t at = by_name.size(); at < attributes_.size(); ++at) {
        by_name[{attributes_[at].name->local, attributes_[at].name->uri}] = at;
    }
    const auto found = by_name.find({name.local, name.uri});
    return found != by_name.end() ? &attributes_[found->second] : nullptr;
}

void ResultWriter::add_attribute(const Name& name, std::string_view value) {
    if (Attribute* earlier = find_attribute(name)) {
        if (earlier->name->prefix != name.prefix && !name.prefix.empty()) earlier->name = &usable_attribute_name(name);
        earlier->value = hold(value);
    } else {
        add_new_attribute(name, hold(value));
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
    case NodeKind::attribute: return add_new_attribute(node.name(), node.text());
    case NodeKind::comment: return comment(node.text());
    case NodeKind::processing_instruction: return processing_instruction(node.name().local, node.text());
    default: return node.document->unescaped_runs().empty() ? text(node.text()) : copy_text(node);
    }
}

void ResultWriter::copy(Node node) {
    if (!node.is_container()) return copy_leaf(node);
    const tree::NodeRecord* const records = node.document->records();
    if (node.is_element()) start_copy(node, false);
    tree::NodeIndex open = node.index;
    const auto close_up_to = [&](tree::NodeIndex parent) {
        for (; open != parent; open = records[open].parent) end_element();
    };
    for (tree::NodeIndex at = node.index + 1, end = node.record().end; at < end; ++at) {
        close_up_to(records[at].parent);
        if (records[at].kind() == NodeKind::element) {
            start_copy(node.at(at), true);
            open = at;
        } else {
            copy_leaf(node.at(at));
        }
    }
    close_up_to(node.index);
    if (node.is_element()) end_element();
}

}  // namespace lathe::engine
