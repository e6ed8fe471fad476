// The tree of a page while it can still change. HTML's repairs move nodes that are already placed, which records in
// document order do not allow, so nodes are linked here and then written out in one pass. Their text is already
// where the Document will have it: in the page, or in the decoded text that follows it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "tree/html/references.hpp"
#include "tree/html/words.hpp"
#include "tree/parse/scan.hpp"
#include "tree/parse/tree_writer.hpp"

namespace lathe::tree::html {

// 0 is the root, which is no node's child or sibling, and so also stands for no node.
using NodeId = std::uint32_t;

struct DraftAttribute {
    Word name;
    TextRange value;
};

// What a tokenizer gives, and what a node is made from.
struct Token {
    enum class Kind : std::uint8_t { end_of_page, start_tag, end_tag, text, comment, instruction, doctype };

    Kind kind = Kind::end_of_page;
    bool is_self_closing = false;
    Word name = Word::none;
    std::uint32_t offset = 0;  // Where it begins in the page.
    TextRange content{};       // Text; for a start tag, a range of the draft's attributes.
};

struct DraftNode {
    Token::Kind kind;
    bool is_implied = false;  // The page has no start tag for it.
    bool is_active = false;   // In HTML5's list of active formatting elements.
    Word name;
    std::uint32_t offset;
    TextRange content;
    std::uint32_t open_at = 0;  // Its position among the open elements, or 0.
    NodeId parent = 0;
    NodeId first_child = 0;
    NodeId next = 0;
    NodeId previous = 0;  // For a first child, the last one.
};

class Draft {
public:
    // `source` is padded. `has_controls` tells that it holds characters that XML does not allow, to be left out.
    explicit Draft(Source source, bool has_controls = false);

    const char* begin() const { return source_.text.data(); }
    const char* end() const { return begin() + source_.text.size(); }
    std::uint32_t offset_of(const char* at) const { return static_cast<std::uint32_t>(at - begin()); }
    // Throws an Error for a limit that is passed there.
    [[noreturn]] void refuse(std::uint32_t offset, std::string message) const;

    Vocabulary words;
    Buffer<DraftAttribute> attributes;
    TextBuffer decoded;

    std::string_view text(TextRange range) const {
        const std::size_t size = source_.text.size();
        return {range.offset < size ? begin() + range.offset : decoded.data() + (range.offset - size), range.length};
    }
    TextRange literal(const char* from, const char* to) {
        return without_controls({offset_of(from), static_cast<std::uint32_t>(to - from)});
    }
    TextRange decoded_since(std::size_t start) const;
    TextRange without_controls(TextRange range) { return has_controls_ ? drop_controls(range) : range; }
    // Copies only what is not yet side by side, so a run of joins takes linear time.
    TextRange join(TextRange first, TextRange second);

    // HTML 4 gives some attributes their name as their value.
    void add_bare_attribute(Word name);
    bool is_bare(const DraftAttribute& attribute) const {
        return attribute.value.length == 0 && attribute.value.offset >= source_.text.size();
    }
    TextRange attributes_since(std::size_t start) const {
        return {static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(attributes.size() - start)};
    }
    // Names may repeat among them. The first counts.
    std::span<const DraftAttribute> attributes_in(TextRange range) const {
        return attributes.span().subspan(range.offset, range.length);
    }
    const DraftAttribute* find_attribute(const Token& tag, Word name) const;
    // In either case.
    bool has_attribute(const Token& tag, Word name, std::string_view value) const;

    DraftNode& operator[](NodeId node) { return nodes_[node]; }
    // The node has no parent yet.
    NodeId make(const Token& token) {
        if (nodes_.size() == no_index) [[unlikely]]
            refuse_size();
        nodes_.push_back({.kind = token.kind, .name = token.name, .offset = token.offset, .content = token.content});
        return static_cast<NodeId>(nodes_.size() - 1);
    }
    NodeId make_implied(Word name, std::uint32_t offset);
    void append(NodeId parent, NodeId node) {
        DraftNode& child = nodes_[node];
        NodeId& first = nodes_[parent].first_child;
        child.parent = parent;
        if (first == 0) {
            child.previous = first = node;
        } else {
            child.previous = std::exchange(nodes_[first].previous, node);
            nodes_[child.previous].next = node;
        }
    }
    void insert_before(NodeId sibling, NodeId node);
    // Does nothing to a node that has no parent.
    void detach(NodeId node);
    void move(NodeId node, NodeId new_parent) {
        detach(node);
        append(new_parent, node);
    }

private:
    TextRange drop_controls(TextRange range);
    void append_copy(TextRange range);
    [[noreturn]] void refuse_size() const;

    Source source_;
    bool has_controls_;
    Buffer<DraftNode> nodes_;
};

// Text of the page with its references replaced. It is copied only if it has any.
class TextRun {
public:
    TextRun(Draft& draft, const char* begin) : draft_(draft), rest_(begin) {}

    // Takes what was read at an `&`, and returns where the text goes on.
    const char* replace(const char* at, const Reference& reference) {
        if (reference.end == nullptr) return at + 1;
        if (start_ == unchanged) start_ = draft_.decoded.size();
        draft_.decoded.append(between(rest_, at));
        for (const char32_t c : {reference.first, reference.second}) {
            if (c != 0) draft_.decoded.commit(encode_utf8(c, draft_.decoded.spare(4)));
        }
        return rest_ = reference.end;
    }
    TextRange finish(const char* end) {
        if (start_ == unchanged) return draft_.literal(rest_, end);
        draft_.decoded.append(between(rest_, end));
        return draft_.without_controls(draft_.decoded_since(start_));
    }

private:
    static constexpr std::size_t unchanged = ~std::size_t{0};

    Draft& draft_;
    const char* rest_;
    std::size_t start_ = unchanged;
};

}  // namespace lathe::tree::html
