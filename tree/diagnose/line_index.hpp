// Lines and columns from byte offsets. Parsing counts nothing; the first question about a source builds a sparse
// index, after which each answer scans at most one stride, however long the lines are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace lathe::tree {

struct LineAndColumn {
    std::uint32_t line = 1;
    std::uint32_t column = 1;

    // Where one stands after reading `text` from here.
    LineAndColumn after(std::string_view text) const;
};

class LineIndex {
public:
    explicit LineIndex(std::string_view text);
    // `offset` may be the size of the text.
    LineAndColumn at(std::size_t offset) const;

private:
    std::string_view text_;
    std::vector<LineAndColumn> strides_;  // Outside any Budget, so that running out of one can be given a place.
};

}  // namespace lathe::tree
