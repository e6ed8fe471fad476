// Parses a document of any size through a window, into one ordinary tree that changes as the window moves.
//
// The tree holds the prolog, the *enclosing* elements with their attributes, and what the window shows of the innermost
// one's content. Elements whose end is not in the window are *open*. An open element is either made an enclosing one,
// or read to its end as a record. The start tags of the enclosing elements stay at the front of the text, so their
// nodes, and views of their text, stay valid until they have ended and the window has moved on.
//
// Nothing is moved but text: what was parsed of an open element is parsed again once the window starts with it.
#pragma once

#include <memory>

#include "tree/parse/byte_source.hpp"

namespace lathe::tree {

class RecordParser {
public:
    // Reads up to the first start tag, by only looking at the input. Null if the encoding or a huge prolog rules
    // streaming out. `window` is the number of bytes to read at a time. The arguments outlive it. Throws Error.
    static std::unique_ptr<RecordParser> open(OpenInput& input, const ParseSettings& settings, std::size_t window);
    RecordParser(const RecordParser&) = delete;
    RecordParser& operator=(const RecordParser&) = delete;
    ~RecordParser();

    // Takes the input over, and gives the warnings so far. The document element is then an enclosing one.
    void start();

    const Document& document() const { return document_; }
    NodeIndex document_element() const { return document_element_; }
    bool is_open(NodeIndex index) const {
        return document_[index].end == document_.size() && document_[index].kind() <= NodeKind::element &&
               lacks_end(index);
    }
    // How many elements enclose the window.
    std::size_t depth() const { return levels_.size(); }
    // Whether it is or was one, or is an attribute of one, or comes before the document element.
    bool is_enclosing(NodeIndex index) const { return index < levels_.back().size; }

    // In these `parent` is open and enclosing, and `at` is its open child, or the size of the document.
    // Drops the children before `at` and reads on. Returns the index that `at` then has.
    NodeIndex slide(NodeIndex parent, NodeIndex at);
    // Reads on without dropping anything.
    void extend(NodeIndex parent, NodeIndex at);
    // Whether slide() can also start from this child that has ended, and that would free most of a window.
    bool should_slide_to(NodeIndex at) const;
    // Makes the open element that slide() returned an enclosing one. It has no children then.
    void enclose(NodeIndex element);

private:
    struct State;
    // What is kept for an enclosing element.
    struct Level {
        NodeIndex element;
        NodeIndex size;  // Of the tree, with its attributes.
        std::uint32_t text_size;
        Arena::Mark binding_text;
    };

    RecordParser(OpenInput& input, const ParseSettings& settings, std::size_t window);
    bool read_start(std::size_t size);
    bool lacks_end(NodeIndex index) const;
    std::size_t depth_of(NodeIndex enclosing) const;
    std::size_t offset_of(NodeIndex at) const { return at < document_.size() ? document_[at].offset : resume_; }
    StreamedPiece piece_at(std::size_t offset, NodeIndex index) const;
    void replace_text(std::size_t begin, std::size_t end, std::string_view text);
    void read_more(std::size_t size);
    void parse_from(std::size_t offset);
    void parse_epilog();

    Document document_;
    std::unique_ptr<State> state_;
    std::size_t window_;
    NodeIndex document_element_ = 0;
    Buffer<Level> levels_;
    std::size_t resume_ = 0;  // Where in the text the parser stopped.
    bool is_parsed_ = false;  // It has tried all the text that is held.
};

}  // namespace lathe::tree
