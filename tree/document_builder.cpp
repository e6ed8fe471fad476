#include "tree/document_builder.hpp"

#include <utility>

#include "tree/document_extras.hpp"
#include "tree/placeholder.hpp"

namespace lathe::tree {

DocumentBuilder::DocumentBuilder(Document& document) : document_(document) {
    document.clear();
    document.records_.push_back({make_tag(NodeKind::root), no_index, {1}, Place::unknown, {0}});
}

DocumentBuilder::DocumentBuilder(Document& document, Parentless) : document_(document), open_(no_index) {
    document.clear();
}

void DocumentBuilder::set_uri(std::string uri) { document_.uri_ = std::move(uri); }

void DocumentBuilder::set_base_uri(std::string_view uri) {
    document_.uri_ = uri;
    document_.drop_document_uri();
}

SourceId DocumentBuilder::add_source(std::string uri, std::string_view text) {
    TextBuffer storage(text);
    const std::string_view copy = storage.view();
    return document_.extras().add_source(std::move(uri), copy, std::move(storage));
}

SourceId DocumentBuilder::add_sources_of(const Document& other) {
    const SourceId first = document_.source_count();
    for (SourceId id = 0; id < other.source_count(); ++id) {
        Source source = other.source(id);
        add_source(std::move(source.uri), source.text);
        const SourceRole role = other.role_of(id);
        document_.extras().sources.back()->role = {first + role.document, role.sets_base};
    }
    return first;
}

void DocumentBuilder::set_place(Place place) {
    document_.extras().start_run(document_.size(), place.source);
    offset_ = place.offset;
}

void DocumentBuilder::set_place_of(Node original, SourceId first_source) {
    const Place place = original.document->place_of(original.index);
    set_place({first_source + place.source, place.offset});
}

void DocumentBuilder::mark_id(std::size_t position) {
    Buffer<NodeIndex>& ids = document_.extras().id_attributes;
    ids.push_back(open_ + 1 + static_cast<NodeIndex>(position));
    for (std::size_t at = ids.size() - 1; at > 0 && ids[at] < ids[at - 1]; --at) std::swap(ids[at], ids[at - 1]);
}

void DocumentBuilder::mark_idref(std::size_t position) {
    document_.extras().idref_attributes.push_back(open_ + 1 + static_cast<NodeIndex>(position));
}

void DocumentBuilder::add_unparsed_entity(std::string_view name, std::string_view uri) {
    document_.extras().unparsed_entities.emplace(name, Document::Extras::UnparsedEntity{std::string(uri), {}});
}

void DocumentBuilder::add_unparsed_entities_of(const Document& other) {
    if (other.extras_ == nullptr) return;
    for (const auto& entity : other.extras_->unparsed_entities) document_.extras().unparsed_entities.insert(entity);
}

inline std::uint32_t DocumentBuilder::store(std::string_view text) {
    const std::size_t offset = document_.decoded_.size();
    if (offset + text.size() >= no_index) [[unlikely]]
        document_.refuse_size();
    document_.decoded_.append(text);
    return static_cast<std::uint32_t>(offset);
}

inline void DocumentBuilder::add_leaf(Tag tag, std::string_view text) {
    const NodeIndex index = document_.size();
    if (index + 1 == no_index) [[unlikely]]
        document_.refuse_size();
    document_.records_.push_back({tag, open_, {index + 1}, store(text), {static_cast<std::uint32_t>(text.size())}});
    if (offset_ != Place::unknown) document_.node_offsets_.push_back({index, offset_});
}

void DocumentBuilder::only_node(NodeKind kind, const Name& name, std::string_view text) {
    const InternedName& interned = name.local.empty() ? document_.names()[no_name] : document_.names_->intern(name);
    add_leaf(make_tag(kind, interned.expanded), text);
    if (kind == NodeKind::attribute) document_.records_.back().attribute_name = interned.id();
}

void DocumentBuilder::add_scope(NodeIndex element, std::span<const NamespaceBinding> namespaces) {
    const std::size_t first = document_.bindings_.size();
    if (first + namespaces.size() + 2 >= no_index) document_.refuse_size();
    Arena& text = document_.binding_text_;
    for (const NamespaceBinding& binding : namespaces) {
        document_.bindings_.push_back({text.copy(binding.prefix), text.copy(binding.uri)});
    }
    document_.scopes_.push_back(
        {element, open_scope_, static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(namespaces.size())});
    open_scope_ = static_cast<std::uint32_t>(document_.scopes_.size() - 1);
    document_.records_[element].element_name |= NodeRecord::declares_namespaces;
}

void DocumentBuilder::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                    std::span<const Attribute> attributes) {
    const NodeIndex element = document_.size();
    if (element + attributes.size() + 1 >= no_index) [[unlikely]]
        document_.refuse_size();
    NameTable& names = *document_.names_;
    const InternedName& interned = names.intern(name);
    NodeRecord* record = document_.records_.spare(attributes.size() + 1);
    *record = {make_tag(NodeKind::element, interned.expanded), open_, {no_index}, offset_, {interned.id()}};
    for (const Attribute& attribute : attributes) {
        const InternedName& attribute_name = names.intern(*attribute.name);
        *++record = {make_tag(NodeKind::attribute, attribute_name.expanded),
                     element,
                     {attribute_name.id()},
                     store(attribute.value),
                     {static_cast<std::uint32_t>(attribute.value.size())}};
        if (is_placeholder(attribute.value)) [[unlikely]]
            document_.unescaped_.push_back({static_cast<NodeIndex>(record - document_.records_.data()), 0, 0});
    }
    document_.records_.commit(attributes.size() + 1);
    if (!namespaces.empty()) add_scope(element, namespaces);
    open_ = element;
    in_text_ = false;
}

void DocumentBuilder::end_element(const Name& /*name*/) {
    NodeRecord& record = document_.records_[open_];
    record.end = document_.size();
    if ((record.element_name & NodeRecord::declares_namespaces) != 0)
        open_scope_ = document_.scopes_[open_scope_].outer;
    open_ = record.parent;
    in_text_ = false;
}

void DocumentBuilder::text(std::string_view text) {
    if (text.empty()) return;
    if (in_text_) {
        store(text);
        document_.records_.back().length += static_cast<std::uint32_t>(text.size());
    } else {
        add_leaf(make_tag(NodeKind::text), text);
        in_text_ = true;
    }
}

void DocumentBuilder::unescaped_text(std::string_view text) {
    if (is_placeholder(text) && !std::exchange(in_text_, true)) add_leaf(make_tag(NodeKind::text), {});
    if (text.empty()) return;
    if (separates_unescaped_) {
        const NodeRecord& last = document_.records_.back();
        in_text_ = !document_.unescaped_.empty() && document_.unescaped_.back().node + 1 == document_.size() &&
                   last.kind() == NodeKind::text && last.parent == open_;
    }
    this->text(text);
    in_text_ = !separates_unescaped_;
    const auto length = static_cast<std::uint32_t>(text.size());
    document_.unescaped_.push_back({document_.size() - 1, document_.records_.back().length - length, length});
}

void DocumentBuilder::empty_text() {
    in_text_ = false;
    add_leaf(make_tag(NodeKind::text), {});
}

void DocumentBuilder::mark_if_placeholder(std::string_view text) {
    if (is_placeholder(text)) document_.unescaped_.push_back({document_.size() - 1, 0, 0});
}

void DocumentBuilder::comment(std::string_view text) {
    add_leaf(make_tag(NodeKind::comment), text);
    mark_if_placeholder(text);
    in_text_ = false;
}

void DocumentBuilder::processing_instruction(std::string_view target, std::string_view data) {
    add_leaf(make_tag(NodeKind::processing_instruction, document_.names_->intern({}, target, {}).expanded), data);
    mark_if_placeholder(data);
    in_text_ = false;
}

void DocumentBuilder::end_document() {
    if (open_ != no_index) document_.records_[0].end = document_.size();
}

}  // namespace lathe::tree
