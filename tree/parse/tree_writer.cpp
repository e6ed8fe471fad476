#include "tree/parse/tree_writer.hpp"

#include <algorithm>
#include <utility>

#include "tree/document_extras.hpp"

namespace lathe::tree {
namespace {

// Room that is never written costs nothing, so the first guess suits dense markup; but a huge file may be all text.
constexpr std::size_t dense_bytes_per_node = 7;
constexpr std::size_t largest_first_guess = std::size_t{1} << 21;
constexpr std::size_t largest_trimmed_capacity = 50'000;
constexpr std::size_t least_trimmed_room = 64;

}  // namespace

TreeWriter::TreeWriter(Document& document, EntityFile& file)
    : document_(document),
      input_(reinterpret_cast<std::uintptr_t>(file.text.data())),
      input_size_(file.text.size()),
      source_(&file) {
    file.source_id = 0;
    document.clear();
    document.uri_ = file.uri;
    document.input_ = file.text;
    document.input_storage_ = std::move(file.storage);
    reserve(std::min(input_size_ / dense_bytes_per_node + 8, largest_first_guess));
    add({make_tag(NodeKind::root), no_index, {1}, 0, {0}});
}

const Document& TreeWriter::publish() {
    records_[0].end = size();
    document_.records_.truncate(size_);
    return document_;
}

// In the midst of the heap, room that is never written shares huge pages with what is, and is cleared with them.
void TreeWriter::finish() {
    publish();
    if (capacity_ > largest_trimmed_capacity || capacity_ < 2 * size_ + least_trimmed_room) return;
    Buffer<NodeRecord> fitting;
    fitting.append(document_.records_.span());
    document_.records_.swap(fitting);
}

void TreeWriter::reserve(std::size_t count) {
    document_.records_.spare(count);
    records_ = document_.records_.data();
    capacity_ = std::min<std::size_t>(document_.records_.capacity(), no_index - 1);
}

void TreeWriter::grow() {
    if (size_ == no_index - 1) document_.refuse_size();
    publish();
    reserve(1);
}

void TreeWriter::switch_source(EntityFile& file) {
    Document::Extras& extras = document_.extras();
    if (file.source_id == no_index) {
        file.source_id = extras.add_source(file.uri, file.text, std::move(file.storage));
        extras.sources.back()->role = {.document = 0, .sets_base = file.sets_base};
    }
    extras.start_run(size(), file.source_id);
    source_ = &file;
}

std::uint32_t TreeWriter::add_binding(std::string_view prefix, std::string_view uri) {
    const auto keep = [&](std::string_view text) {
        return in_input(text.data()) ? text : document_.binding_text_.copy(text);
    };
    // The highest indexes have special meanings, in a Node and in the name cache.
    if (bindings().size() >= no_index - 4) document_.refuse_size();
    document_.bindings_.push_back({prefix.empty() ? std::string_view() : keep(prefix), keep(uri)});
    return static_cast<std::uint32_t>(bindings().size() - 1);
}

void TreeWriter::open_scope(NodeIndex element, std::uint32_t count) {
    document_.scopes_.push_back({element, open_scope_, static_cast<std::uint32_t>(bindings().size()) - count, count});
    open_scope_ = static_cast<std::uint32_t>(document_.scopes_.size() - 1);
}

std::uint32_t TreeWriter::close_scope() {
    const NamespaceScope& scope = document_.scopes_[open_scope_];
    open_scope_ = scope.outer;
    return scope.binding_count;
}

Buffer<StreamedPiece>& TreeWriter::pieces() const { return document_.extras().pieces; }

void TreeWriter::go_back(NodeIndex size) {
    const auto drop = [size](auto& sorted, const auto& node_of) {
        sorted.truncate(static_cast<std::size_t>(std::ranges::lower_bound(sorted, size, {}, node_of) - sorted.begin()));
    };
    size_ = size;
    drop(document_.scopes_, &NamespaceScope::element);
    const Buffer<NamespaceScope>& scopes = document_.scopes_;
    document_.bindings_.truncate(scopes.empty() ? 0 : scopes.back().first_binding + scopes.back().binding_count);
    drop(document_.node_offsets_, &Document::NodeOffset::node);
    Document::Extras& extras = document_.extras();
    drop(extras.id_attributes, std::identity());
    drop(extras.idref_attributes, std::identity());
    drop(extras.runs, &Document::Extras::SourceRun::first);
    extras.start_run(size, 0);
}

void TreeWriter::follow_text(EntityFile& file) {
    if (file.text.size() + decoded().size() >= no_index) document_.refuse_size();
    for (NodeRecord& record : std::span(records_, size_)) {
        if (record.kind() > NodeKind::element && record.offset >= input_size_)
            record.offset += static_cast<std::uint32_t>(file.text.size() - input_size_);
    }
    document_.input_ = file.text;
    input_ = reinterpret_cast<std::uintptr_t>(file.text.data());
    input_size_ = file.text.size();
    source_ = &file;
}

Buffer<NodeRecord> TreeWriter::move_records() {
    publish();
    Buffer<NodeRecord> former = std::move(document_.records_);
    document_.records_.append(former.span());
    reserve(1);
    return former;
}

Buffer<NamespaceScope> TreeWriter::reserve_scopes(std::size_t count) {
    if (document_.scopes_.capacity() >= count) return {};
    Buffer<NamespaceScope> former = std::move(document_.scopes_);
    document_.scopes_.spare(2 * count + former.size());
    document_.scopes_.append(former.span());
    return former;
}

void TreeWriter::add_id(NodeIndex attribute) { document_.extras().id_attributes.push_back(attribute); }

void TreeWriter::add_idref(NodeIndex attribute) { document_.extras().idref_attributes.push_back(attribute); }

void TreeWriter::add_unparsed_entity(std::string_view name, std::string uri, std::string_view public_id) {
    document_.extras().unparsed_entities.emplace(
        name, Document::Extras::UnparsedEntity{std::move(uri), std::string(public_id)});
}

}  // namespace lathe::tree
