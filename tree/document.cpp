#include "tree/document.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <utility>

#include "lathe/error.hpp"
#include "tree/document_extras.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/hash.hpp"

namespace lathe::tree {

// Built on the first call of id(), which most runs never make.
class Document::IdIndex {
public:
    explicit IdIndex(const Document& document) {
        if (document.extras_ != nullptr) {
            elements_.reserve(document.extras_->id_attributes.size());
            for (const NodeIndex attribute : document.extras_->id_attributes) add(document, document[attribute]);
        }
        const NameId xml_id = document.names().find_expanded("id", xml_namespace);
        if (xml_id == no_name) return;
        for (const NodeRecord& record : document.records_) {
            if (record.tag == make_tag(NodeKind::attribute, xml_id)) add(document, record);
        }
    }

    NodeIndex find(std::string_view id) const {
        const auto found = elements_.find(id);
        return found != elements_.end() ? found->second : no_index;
    }

private:
    void add(const Document& document, const NodeRecord& attribute) {
        NodeIndex& element = elements_.try_emplace(trim(document.text(attribute)), no_index).first->second;
        element = std::min(element, attribute.parent);
    }

    boost::unordered_flat_map<std::string_view, NodeIndex, TextHash> elements_;
};

SourceId Document::Extras::add_source(std::string uri, std::string_view text, TextBuffer storage) {
    StoredSource& source = *sources.emplace_back(std::make_unique<StoredSource>());
    source.uri = std::move(uri);
    source.text = text;
    source.storage = std::move(storage);
    return source.role.document = static_cast<SourceId>(sources.size());
}

void Document::Extras::start_run(NodeIndex first, SourceId source) {
    if (!runs.empty() && runs.back().first == first) runs.pop_back();
    if (source != (runs.empty() ? 0 : runs.back().source)) runs.push_back({first, source});
}

Document::Document(std::shared_ptr<NameTable> names) : names_(std::move(names)) {}

Document::~Document() = default;

Document::Extras& Document::extras() {
    if (extras_ == nullptr) extras_ = std::make_unique<Extras>();
    return *extras_;
}

void Document::clear() {
    records_.clear();
    input_ = {};
    decoded_.clear();
    scopes_.clear();
    bindings_.clear();
    unescaped_.clear();
    node_offsets_.clear();
    binding_text_.rewind(nullptr);
    uri_.clear();
    has_document_uri_ = true;
    lines_.reset();
    id_index_.reset();
    extras_.reset();
}

void Document::become(std::unique_ptr<Document> other) {
    clear();
    records_.swap(other->records_);
    input_ = other->input_;
    decoded_.swap(other->decoded_);
    scopes_.swap(other->scopes_);
    bindings_.swap(other->bindings_);
    unescaped_.swap(other->unescaped_);
    node_offsets_.swap(other->node_offsets_);
    uri_ = other->uri_;
    has_document_uri_ = other->has_document_uri_;
    extras_ = std::move(other->extras_);
    extras().former = std::move(other);
}

void Document::refuse_size() const {
    throw Error(ErrorCode::limit_exceeded,
                "the document is too large: one tree holds at most 4 GiB of text and 4,294,967,294 nodes; split it",
                {.file = uri_});
}

std::span<const NamespaceBinding> Document::declared_namespaces(NodeIndex element) const {
    const NodeRecord& record = records_[element];
    if (record.kind() != NodeKind::element || (record.element_name & NodeRecord::declares_namespaces) == 0) return {};
    const NamespaceScope& scope = *std::ranges::lower_bound(scopes_, element, {}, &NamespaceScope::element);
    return bindings().subspan(scope.first_binding, scope.binding_count);
}

// The scope is among the ancestors, and also among those around the last scope that began. Either chain may be long,
// so both are followed in step.
const NamespaceScope* Document::scope_of(NodeIndex element) const {
    const auto last_begun = [&](NodeIndex index) -> const NamespaceScope* {
        const NamespaceScope* next = std::ranges::upper_bound(scopes_, index, {}, &NamespaceScope::element);
        return next == scopes_.begin() ? nullptr : next - 1;
    };
    NodeIndex ancestor = element;
    for (const NamespaceScope* scope = last_begun(element); scope != nullptr; scope = outer_scope(*scope)) {
        if (element < records_[scope->element].end) return scope;
        ancestor = records_[ancestor].parent;
        if (ancestor == 0) break;
        if ((records_[ancestor].element_name & NodeRecord::declares_namespaces) != 0) return last_begun(ancestor);
    }
    return nullptr;
}

std::uint32_t Document::mirror_in_scope(std::uint32_t binding) const {
    const NamespaceScope& scope = std::ranges::upper_bound(scopes_, binding, {}, &NamespaceScope::first_binding)[-1];
    return scope.first_binding + (scope.binding_count - 1 - (binding - scope.first_binding));
}

std::optional<std::string_view> Document::namespace_uri(NodeIndex element, std::string_view prefix) const {
    if (prefix == "xml") return xml_namespace;
    for (const NamespaceScope* scope = scope_of(element); scope != nullptr; scope = outer_scope(*scope)) {
        for (const NamespaceBinding& binding : bindings().subspan(scope->first_binding, scope->binding_count)) {
            if (binding.prefix != prefix) continue;
            if (binding.uri.empty() && !prefix.empty()) return std::nullopt;
            return binding.uri;
        }
    }
    return prefix.empty() ? std::optional<std::string_view>("") : std::nullopt;
}

NodeIndex Document::element_with_id(std::string_view id) const { return id_index_.get(*this).find(id); }

bool Document::is_declared_id(NodeIndex attribute) const {
    return extras_ != nullptr && std::ranges::binary_search(extras_->id_attributes, attribute);
}

std::span<const NodeIndex> Document::idref_attributes() const {
    return extras_ != nullptr ? extras_->idref_attributes.span() : std::span<const NodeIndex>();
}

std::string_view Document::unparsed_entity_uri(std::string_view name) const {
    if (extras_ == nullptr) return {};
    const auto found = extras_->unparsed_entities.find(name);
    return found != extras_->unparsed_entities.end() ? std::string_view(found->second.uri) : std::string_view();
}

std::string_view Document::unparsed_entity_public_id(std::string_view name) const {
    if (extras_ == nullptr) return {};
    const auto found = extras_->unparsed_entities.find(name);
    return found != extras_->unparsed_entities.end() ? std::string_view(found->second.public_id) : std::string_view();
}

SourceId Document::source_id_of(NodeIndex index) const {
    if (extras_ == nullptr) return 0;
    const auto* next = std::ranges::upper_bound(extras_->runs, index, {}, &Extras::SourceRun::first);
    return next == extras_->runs.begin() ? 0 : next[-1].source;
}

Source Document::source(SourceId id) const {
    if (id == 0) return {uri_, input_, &lines_, is_streamed() ? extras_->pieces.span() : std::span<StreamedPiece>()};
    const Extras::StoredSource& stored = *extras_->sources[id - 1];
    return {stored.uri, stored.text, &stored.lines};
}

bool Document::is_streamed() const { return extras_ != nullptr && !extras_->pieces.empty(); }

std::uint64_t Document::ordinal_of(NodeIndex index) const {
    if (!is_streamed()) return index;
    const StreamedPiece& piece = std::ranges::upper_bound(extras_->pieces, index, {}, &StreamedPiece::first)[-1];
    return piece.ordinal + (index - piece.first);
}

SourceRole Document::role_of(SourceId id) const { return id == 0 ? SourceRole{} : extras_->sources[id - 1]->role; }

SourceId Document::source_count() const {
    return extras_ == nullptr ? 1 : static_cast<SourceId>(extras_->sources.size() + 1);
}

Place Document::place_of(NodeIndex index) const {
    if (records_[index].kind() == NodeKind::attribute) index = records_[index].parent;
    const NodeRecord& record = records_[index];
    const SourceId source = source_id_of(index);
    if (record.kind() <= NodeKind::element) return {source, record.offset};
    if (record.offset >= input_.size()) {
        const NodeOffset* found = std::ranges::lower_bound(node_offsets_, index, {}, &NodeOffset::node);
        return {source, found != node_offsets_.end() && found->node == index ? found->offset : Place::unknown};
    }
    if (record.kind() == NodeKind::text) return {source, record.offset};
    return {source, static_cast<std::uint32_t>(input_.rfind('<', record.offset - 1))};
}

}  // namespace lathe::tree
