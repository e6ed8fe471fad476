// HTML5's list of active formatting elements: those that are opened again if something else closes them.
//
// By the standard's rules a page of n bytes can ask for n * n copies, or steps of search. Both are charged to an
// allowance in proportion to the page, which ordinary pages hardly touch.
#pragma once

#include <array>

#include "lathe/limits.hpp"
#include "tree/html/draft.hpp"

namespace lathe::tree::html {

class RepairAllowance {
public:
    // `token` gives the place of the error.
    RepairAllowance(const Draft& draft, const Token& token, const Limits& limits);

    // A step of search counts as a byte of copied markup. Throws Error.
    void charge(std::uint64_t bytes) {
        if (bytes > left_) [[unlikely]]
            refuse();
        left_ -= bytes;
    }

private:
    [[noreturn]] void refuse() const;

    const Draft& draft_;
    const Token& token_;
    std::uint64_t left_;
};

class FormattingElements {
public:
    static constexpr NodeId marker = 0;

    FormattingElements(Draft& draft, RepairAllowance& allowance) : draft_(draft), allowance_(allowance) {}

    std::size_t size() const { return entries_.size(); }
    NodeId operator[](std::size_t index) const { return entries_[index].node; }
    // Whether the entry is an element that is no longer open.
    bool is_closed(std::size_t index) { return (*this)[index] != marker && draft_[(*this)[index]].open_at == 0; }

    void push(NodeId element);
    void push_marker() { entries_.push_back({marker, 0}); }
    void clear_to_marker();

    // The last of that name after the last marker, or 0.
    NodeId find(Word name);
    // The element must be active.
    std::size_t index_of(NodeId element);
    void remove(NodeId element) { erase(index_of(element)); }
    // Puts a copy without parent or children in the entry's place, and returns it.
    NodeId renew(std::size_t index);
    void move_after(NodeId element, NodeId other);

private:
    struct Entry {
        NodeId node;
        std::uint64_t likeness;  // A hash of the name and attributes; 0 where it is not needed.
    };

    std::uint64_t likeness_of(const DraftNode& element) const;
    void erase(std::size_t index);

    Draft& draft_;
    RepairAllowance& allowance_;
    Buffer<Entry> entries_;
    // How many entries have each name and likeness, which spares most searches.
    std::array<std::uint32_t, known_words.size()> named_{};
    FlatMap<std::uint64_t, std::uint32_t> alike_;
};

}  // namespace lathe::tree::html
