// The tree: fixed-size records in document order, immutable once built and readable from any number of threads.
//
// Record 0 is the root, which in XPath 3.1 may be a node of any kind. An element is followed by its attributes and then
// by its descendants, so document order is an integer comparison, the descendant axis is a range and an ancestor test
// takes constant time. Text is never empty (but see DocumentBuilder::empty_text), and no two text nodes are adjacent,
// except around an undeclared entity under --compat. Namespace nodes have no records: they are views on shared scopes.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/receiver.hpp"
#include "tree/diagnose/line_index.hpp"
#include "tree/memory/arena.hpp"
#include "tree/memory/buffer.hpp"
#include "tree/memory/function_ref.hpp"
#include "tree/memory/lazy.hpp"
#include "tree/name_table.hpp"

namespace lathe::tree {

using NodeIndex = std::uint32_t;
inline constexpr NodeIndex no_index = ~NodeIndex{0};

enum class NodeKind : std::uint8_t { root, element, attribute, text, comment, processing_instruction, namespace_node };

// A node's kind and expanded name in one word: what a name test compares.
using Tag = std::uint32_t;
constexpr Tag make_tag(NodeKind kind, NameId expanded = no_name) { return expanded << 3 | static_cast<Tag>(kind); }
constexpr NodeKind kind_of(Tag tag) { return static_cast<NodeKind>(tag & 7); }
constexpr NameId expanded_name_of(Tag tag) { return tag >> 3; }

struct NodeRecord {
    Tag tag;
    NodeIndex parent;  // no_index for the root.
    union {
        NodeIndex end;          // One past the last record of the subtree.
        NameId attribute_name;  // Attributes have no subtree and no siblings to skip to.
    };
    // Elements: where the start tag begins in its source. Others: where the text is; see Document::text.
    std::uint32_t offset;
    union {
        std::uint32_t length;
        NameId element_name;  // With declares_namespaces set if the start tag has declarations.
    };

    static constexpr NameId declares_namespaces = NameId{1} << 31;
    NodeKind kind() const { return kind_of(tag); }
};
static_assert(sizeof(NodeRecord) == 20);

// The namespace declarations of one element.
struct NamespaceScope {
    NodeIndex element;
    std::uint32_t outer;  // The index of the enclosing scope, or no_index.
    std::uint32_t first_binding;
    std::uint32_t binding_count;
};

// A streamed document holds only parts of its file. Each piece runs, in the text and the records, up to the next.
struct StreamedPiece {
    std::uint32_t offset = 0;
    LineAndColumn place{};  // Of that offset in the file.
    NodeIndex first = 0;
    std::uint64_t ordinal = 0;  // The index that record `first` would have in the whole tree.
};

// A file or string that nodes were parsed from: the document entity, an external entity or an included document.
struct Source {
    std::string uri;
    std::string_view text;                   // As UTF-8, for line numbers and excerpts.
    const Lazy<LineIndex>* lines = nullptr;  // Set by a Document, to make repeated look-ups fast.
    std::span<const StreamedPiece> pieces{};
};

// Numbers a document's sources. 0 is the document entity.
using SourceId = std::uint32_t;

// What a source means for base URIs.
struct SourceRole {
    SourceId document = 0;  // For an external entity, the source whose DTD declared it; else the source itself.
    bool sets_base = true;  // libxml2 gives the nodes of an entity the base of the reference.
};

struct Place {
    static constexpr std::uint32_t unknown = ~std::uint32_t{0};
    SourceId source = 0;
    std::uint32_t offset = unknown;
};

class Document {
public:
    // `names` may be shared with other documents, and may grow while one thread alone uses them.
    explicit Document(std::shared_ptr<NameTable> names);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;
    ~Document();

    const NodeRecord* records() const { return records_.data(); }
    const NodeRecord& operator[](NodeIndex index) const { return records_[index]; }
    NodeIndex size() const { return static_cast<NodeIndex>(records_.size()); }
    const NameTable& names() const { return *names_; }
    // The bytes of its records and text.
    std::size_t memory() const { return records_.size() * sizeof(NodeRecord) + input_.size() + decoded_.size(); }

    // The text of a record that is neither root nor element. It points into the input unless decoding changed it.
    std::string_view text(const NodeRecord& record) const {
        const std::size_t offset = record.offset;
        return {offset < input_.size() ? input_.data() + offset : decoded_.data() + (offset - input_.size()),
                record.length};
    }

    // Whether an address lies in what text() gives views of.
    bool holds_text(const char* address) const {
        const auto is_in = [address](std::string_view text) {
            return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(text.data()) <
                   text.size();
        };
        return is_in(input_) || is_in(decoded_.view());
    }

    // The declarations on an element's own start tag, in their order.
    std::span<const NamespaceBinding> declared_namespaces(NodeIndex element) const;
    bool has_namespace_declarations() const { return !scopes_.empty(); }
    // The innermost scope of an element, or null. Follow outer_scope() for the others.
    const NamespaceScope* scope_of(NodeIndex element) const;
    const NamespaceScope* outer_scope(const NamespaceScope& scope) const {
        return scope.outer == no_index ? nullptr : &scopes_[scope.outer];
    }
    std::span<const NamespaceBinding> bindings() const { return bindings_.span(); }
    // The index that a binding would have if its element's declarations were reversed.
    std::uint32_t mirror_in_scope(std::uint32_t binding) const;
    // The URI that `prefix` has on an element. The default namespace is "" when there is none.
    std::optional<std::string_view> namespace_uri(NodeIndex element, std::string_view prefix) const;

    // The first element with this ID, or no_index.
    NodeIndex element_with_id(std::string_view id) const;
    // Whether an attribute was declared or marked to be an ID. xml:id is one without that.
    bool is_declared_id(NodeIndex attribute) const;
    // The attributes that were declared or marked to be IDREF or IDREFS, in document order.
    std::span<const NodeIndex> idref_attributes() const;
    // The absolute URI of an unparsed entity, or "".
    std::string_view unparsed_entity_uri(std::string_view name) const;
    std::string_view unparsed_entity_public_id(std::string_view name) const;

    // The URI or path of the document entity; empty if it has none.
    const std::string& uri() const { return uri_; }
    // Whether reading uri() gives this tree. Otherwise that is only its base.
    bool has_document_uri() const { return has_document_uri_ && !uri_.empty() && uri_ != "-"; }
    void drop_document_uri() { has_document_uri_ = false; }
    // Where a node was parsed from; `text` is empty for a built tree.
    Source source_of(NodeIndex index) const { return source(source_id_of(index)); }
    SourceId source_id_of(NodeIndex index) const;
    Source source(SourceId id) const;
    SourceRole role_of(SourceId id) const;
    SourceId source_count() const;
    // Where a node's markup begins. An attribute has its element's place, and a node from an internal entity that
    // of the reference.
    Place place_of(NodeIndex index) const;

    // A text node of a result tree fragment remembers where output escaping was disabled (XSLT 1.0 §16.4).
    struct UnescapedRun {
        NodeIndex node;
        std::uint32_t begin;
        std::uint32_t length;
    };
    std::span<const UnescapedRun> unescaped_runs() const { return unescaped_.span(); }

    // Whether it is the changing tree of a RecordParser.
    bool is_streamed() const;
    // A node's index, or for a streamed document the one that it would have if none had been dropped.
    std::uint64_t ordinal_of(NodeIndex index) const;

    // Takes all that `other` holds, which has the same table of names.
    void become(std::unique_ptr<Document> other);

private:
    friend class DocumentBuilder;
    friend class DocumentRebinder;
    friend class TreeWriter;
    struct Extras;  // IDs, unparsed entities and further sources, which most documents lack.
    class IdIndex;

    // Where a text, comment or processing instruction begins whose text does not lie in the input.
    struct NodeOffset {
        NodeIndex node;
        std::uint32_t offset;
    };

    Extras& extras();
    void clear();
    // Throws the error for a document that outgrows its 32-bit indexes or offsets.
    [[noreturn]] void refuse_size() const;

    Buffer<NodeRecord> records_;
    std::string_view input_;
    TextBuffer decoded_;
    std::shared_ptr<NameTable> names_;
    TextBuffer input_storage_;
    Buffer<NamespaceScope> scopes_;
    Buffer<NamespaceBinding> bindings_;
    Buffer<UnescapedRun> unescaped_;
    Buffer<NodeOffset> node_offsets_;
    Arena binding_text_;
    std::string uri_;
    bool has_document_uri_ = true;
    Lazy<LineIndex> lines_;
    Lazy<IdIndex> id_index_;
    std::unique_ptr<Extras> extras_;
};

}  // namespace lathe::tree
