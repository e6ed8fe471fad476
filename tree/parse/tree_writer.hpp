// The parser's way into a Document. Unlike DocumentBuilder it copies no text that lies in the input, and trusts its
// caller to join text and to resolve names.
#pragma once

#include <cstdint>
#include <string_view>

#include "tree/document.hpp"
#include "tree/parse/entity_file.hpp"

namespace lathe::tree {

// Where a node's text is; see Document::text.
struct TextRange {
    std::uint32_t offset;
    std::uint32_t length;
};

class TreeWriter {
public:
    // Empties the document, takes over the file's storage, and starts the root.
    TreeWriter(Document& document, EntityFile& file);

    // Makes the records written so far visible in the document.
    const Document& publish();
    // Publishes for the last time.
    void finish();
    NameTable& names() const { return *document_.names_; }

    NodeIndex size() const { return static_cast<NodeIndex>(size_); }
    NodeRecord& operator[](NodeIndex index) const { return records_[index]; }
    void add(const NodeRecord& record) {
        if (size_ == capacity_) [[unlikely]]
            grow();
        records_[size_++] = record;
    }
    void add_leaf(Tag tag, NodeIndex parent, TextRange text) {
        add({tag, parent, {size() + 1}, text.offset, {text.length}});
    }
    void truncate(NodeIndex size) { size_ = size; }

    bool in_input(const char* at) const { return distance(at) < input_size_; }
    std::uint32_t input_offset(const char* at) const { return static_cast<std::uint32_t>(distance(at)); }
    TextRange input_range(const char* begin, const char* end) const {
        return {input_offset(begin), static_cast<std::uint32_t>(end - begin)};
    }
    // Text that is not in the input is appended here, and then named by decoded_since() with the size before it.
    TextBuffer& decoded() const { return document_.decoded_; }
    TextRange decoded_since(std::size_t begin) const {
        if (input_size_ + decoded().size() >= no_index) document_.refuse_size();
        return {static_cast<std::uint32_t>(input_size_ + begin), static_cast<std::uint32_t>(decoded().size() - begin)};
    }
    // Copies the text unless it is in the input.
    TextRange place_text(std::string_view text) const {
        if (in_input(text.data())) return input_range(text.begin(), text.end());
        const std::size_t begin = decoded().size();
        decoded().append(text);
        return decoded_since(begin);
    }
    std::string_view text(const NodeRecord& record) const { return document_.text(record); }

    // The next nodes come from this file.
    void set_source(EntityFile& file) {
        if (&file != source_) switch_source(file);
    }
    // Where in that file the next node begins, if its text is not in the input.
    void set_offset(std::uint32_t offset) { document_.node_offsets_.push_back({size(), offset}); }

    // Returns the binding's index.
    std::uint32_t add_binding(std::string_view prefix, std::string_view uri);
    std::span<const NamespaceBinding> bindings() const { return document_.bindings(); }
    // Gives the last `count` bindings to an element.
    void open_scope(NodeIndex element, std::uint32_t count);
    // Returns how many bindings the innermost scope had.
    std::uint32_t close_scope();

    // See text_or_placeholder().
    void mark_placeholder(NodeIndex node) { document_.unescaped_.push_back({node, 0, 0}); }
    void add_id(NodeIndex attribute);
    void add_idref(NodeIndex attribute);
    void add_unparsed_entity(std::string_view name, std::string uri, std::string_view public_id);

    // For RecordParser.
    Buffer<StreamedPiece>& pieces() const;
    Arena& binding_text() const { return document_.binding_text_; }
    // Drops the records from `size` on, with all that is noted of them but their text. No scope of theirs is open.
    void go_back(NodeIndex size);
    // The file's text has moved, or changed its length.
    void follow_text(EntityFile& file);
    // These move the records, or make room for `count` scopes, and give up the old memory without freeing it.
    Buffer<NodeRecord> move_records();
    Buffer<NamespaceScope> reserve_scopes(std::size_t count);

private:
    std::size_t distance(const char* at) const { return reinterpret_cast<std::uintptr_t>(at) - input_; }
    void grow();
    void reserve(std::size_t count);
    void switch_source(EntityFile& file);

    Document& document_;
    NodeRecord* records_ = nullptr;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
    std::uintptr_t input_;
    std::size_t input_size_;
    const EntityFile* source_;
    std::uint32_t open_scope_ = no_index;
};

}  // namespace lathe::tree
