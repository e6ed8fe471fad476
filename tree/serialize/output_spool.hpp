// Held output that has outgrown its room in memory, in a nameless file in the folder for temporary files. Bytes can
// still be retracted from it, by their positions in the whole output.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "tree/load/file.hpp"
#include "tree/memory/function_ref.hpp"
#include "tree/serialize/output_buffer.hpp"

namespace lathe::tree {

class OutputSpool {
public:
    // Stands for the line feed of a break that may yet be retracted, with the spaces after it. No UTF-8 has it.
    static constexpr char open_break = '\xFF';

    using Range = RetractedRange;

    // Null if no file can be made.
    static std::unique_ptr<OutputSpool> open();
    explicit OutputSpool(Descriptor file) : file_(std::move(file)) {}

    std::size_t size() const { return size_; }
    // `position` is where the bytes stand, and `retracted` are ranges of them. They hold whole characters and breaks.
    void add(std::size_t position, std::string_view bytes, std::span<const Range> retracted);
    void retract(Range range) { retracted_.push_back(range); }
    // Those that have been added, from this position on.
    void retract_breaks(std::size_t position) { without_breaks_.push_back({position, end_}); }
    // Gives what is left, in whole characters.
    void replay(FunctionRef<void(std::string_view)> write);

private:
    Descriptor file_;
    std::size_t block_count_ = 0;
    std::size_t size_ = 0;
    std::size_t end_ = 0;
    std::vector<Range> retracted_;
    std::vector<Range> without_breaks_;
};

// Removes ranges, which may overlap and reach beyond the text, from a text that starts at `position`. Returns its size.
std::size_t remove_ranges(std::span<char> text, std::size_t position, std::span<OutputSpool::Range> ranges);

}  // namespace lathe::tree
