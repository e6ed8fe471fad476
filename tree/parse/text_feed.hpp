// What EntityFile does to a whole file, for the parts of a streamed one. Every part but the last ends just before a
// '<', so it never cuts a character, a line end or a tag.
#pragma once

#include <optional>
#include <string>

#include "tree/parse/byte_source.hpp"
#include "tree/parse/entity_file.hpp"

namespace lathe::tree {

class TextFeed {
public:
    explicit TextFeed(OpenInput& input) : input_(input) {}

    // The undecoded first part, out of `size` bytes. The input is only looked at.
    Input first_part(std::size_t size);
    // Given that part as a file: false if its encoding cannot be converted in parts.
    bool learn_encoding(const EntityFile& file, const ParseSettings& settings);
    // Reads past the first part. Then the others can be asked for.
    void start() { input_.skip(first_size_); }

    bool has_ended() const { return has_ended_; }
    // The next part, from about `size` bytes, with room for padding. It lasts until the next call, and stops short of
    // any bad bytes, which fault() then describes.
    std::string_view next_part(std::size_t size);
    const std::string& fault() const { return fault_; }

private:
    // Where the last '<' is, if that is after the start; only what lies from `from` on is searched.
    std::optional<std::size_t> last_opening(std::string_view bytes, std::size_t from) const;
    std::string_view decode(std::span<char> bytes);

    OpenInput& input_;
    std::string_view opening_ = "<";  // In the file's encoding.
    std::string encoding_;            // Empty for UTF-8.
    bool declares_encoding_ = false;
    bool has_ended_ = false;
    std::size_t first_size_ = 0;
    TextBuffer bytes_;
    std::size_t given_ = 0;  // How many of `bytes_` were in the latest part.
    TextBuffer converted_;
    std::string fault_;
};

}  // namespace lathe::tree
