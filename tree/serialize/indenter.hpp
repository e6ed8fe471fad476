// Indentation for the xml method, as xsltproc does it: an element's children go on lines of their own unless it, or
// one of its ancestors, has a text child. That is known only at the end tag, so line breaks are written at once and
// retracted if text follows. Each is written and retracted at most once.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <limits>

#include "tree/memory/buffer.hpp"
#include "tree/serialize/output_buffer.hpp"

namespace lathe::tree {

// `depth` is always the number of open elements.
class Indenter {
public:
    explicit Indenter(OutputBuffer& out) : out_(out) {}

    // Starts a line for a child of the element at `depth`, indented by `level` steps.
    void break_line(std::size_t depth, std::size_t level) {
        if (depth >= verbatim_depth_ || depth == 0) return;
        if (first_break_ == none) first_break_ = out_.hold();
        const std::size_t size = 1 + 2 * std::min(level, deepest_level);
        char* const to = out_.reserve(line.size());
        out_.note_break(size);
        std::memcpy(to, line.data(), line.size());
        out_.advance_to(to + size);
    }
    // After a start tag.
    void enter(std::size_t depth) {
        if (depth < verbatim_depth_) starts_.push_back(out_.position());
    }
    // The innermost element has text, or preserves its space.
    void keep_verbatim(std::size_t depth) {
        if (depth >= verbatim_depth_ || depth == 0) return;
        verbatim_depth_ = depth;
        if (first_break_ != none && out_.position() != starts_.back()) retract_breaks();
    }
    // Before an end tag.
    void leave(std::size_t depth, bool empty) {
        if (depth > verbatim_depth_) return;
        if (!empty) break_line(depth, depth - 1);
        verbatim_depth_ = none;
        starts_.pop_back();
    }
    // After the end tag of a top-level element.
    void settle() {
        if (std::exchange(first_break_, none) == none) return;
        out_.keep_breaks();
        out_.release();
    }

private:
    static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
    static constexpr std::size_t deepest_level = 30;
    static constexpr auto line = [] {
        std::array<char, std::size_t{1} << OutputBuffer::break_size_bits> bytes{};
        bytes.fill(' ');
        bytes[0] = '\n';
        return bytes;
    }();

    [[gnu::noinline]] void retract_breaks() {
        out_.retract_breaks(starts_.back());
        if (first_break_ >= starts_.back()) settle();
    }

    OutputBuffer& out_;
    std::size_t verbatim_depth_ = none;  // Of the outermost open element that is not indented.
    std::size_t first_break_ = none;     // The position of the first that may yet be retracted.
    Buffer<std::size_t> starts_;         // For each open element down to that one, where its content starts.
};

}  // namespace lathe::tree
