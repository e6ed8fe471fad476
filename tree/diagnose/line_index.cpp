#include "tree/diagnose/line_index.hpp"

#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {
constexpr std::size_t stride = 512;
}  // namespace

LineAndColumn LineAndColumn::after(std::string_view text) const {
    LineAndColumn result = *this;
    for (std::size_t feed = text.find('\n'); feed != std::string_view::npos; feed = text.find('\n')) {
        result = {result.line + 1, 1};
        text.remove_prefix(feed + 1);
    }
    result.column += static_cast<std::uint32_t>(count_characters(text));
    return result;
}

LineIndex::LineIndex(std::string_view text) : text_(text) {
    strides_.reserve(text.size() / stride + 1);
    LineAndColumn place;
    for (std::size_t at = 0; at <= text.size(); at += stride) {
        strides_.push_back(place);
        place = place.after(text.substr(at, stride));
    }
}

LineAndColumn LineIndex::at(std::size_t offset) const {
    return strides_[offset / stride].after(text_.substr(offset - offset % stride, offset % stride));
}

}  // namespace lathe::tree
