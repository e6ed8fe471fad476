// The UTF-8 bytes between an emitter and its sink. They pass through the encoder when the buffer is flushed, so it
// must hold whole characters whenever more room is asked for.
//
// Look-ahead is speculation: an emitter holds the buffer, writes what is most likely, and retracts it if later
// events prove it wrong. A buffer that nobody holds streams in constant memory. So does a held one while a source
// is streamed: it then passes what it holds to an OutputSpool.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <string_view>

#include "tree/memory/buffer.hpp"
#include "tree/serialize/encoder.hpp"
#include "tree/serialize/serializer.hpp"

namespace lathe::tree {

// Copies `text` to `to` and returns the end of the copy.
[[gnu::always_inline]] inline char* put(char* to, std::string_view text) {
    copy_bytes(to, text.data(), text.size());
    return to + text.size();
}

class OutputSpool;

struct RetractedRange {
    std::size_t begin;
    std::size_t end;
};

class OutputBuffer {
public:
    OutputBuffer(const OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning);
    OutputBuffer(const OutputBuffer&) = delete;
    OutputBuffer& operator=(const OutputBuffer&) = delete;
    ~OutputBuffer();

    // Room for `count` bytes, which advance_to() then adds.
    char* reserve(std::size_t count) {
        if (!has_room(count)) [[unlikely]]
            make_room(count);
        return next_;
    }
    // The same without a call, for fast paths: the room starts at end().
    bool has_room(std::size_t count) const { return static_cast<std::size_t>(limit_ - next_) >= count; }
    char* end() { return next_; }
    void advance_to(char* end) { next_ = end; }
    void append(char c) {
        char* const to = reserve(1);
        *to = c;
        next_ = to + 1;
    }
    [[gnu::always_inline]] void append(std::string_view text) {
        if (!has_room(text.size())) [[unlikely]] {
            append_in_pieces(text);
        } else {
            next_ = put(next_, text);
        }
    }
    // Takes back the byte just written. Nothing else may have been called since.
    void pop_back() { --next_; }

    // Positions keep their meaning from hold() to the matching release(). Holds nest.
    std::size_t position() const { return first_position_ + used(); }
    std::size_t hold() {
        ++holds_;
        return position();
    }
    void release() {
        if (--holds_ == 0 && used() >= flush_size) [[unlikely]]
            flush(false);
    }
    // Removes held bytes. Ranges may overlap.
    void retract(std::size_t begin, std::size_t end);
    // The same, but cheaper near the end of the buffer; positions after `begin` lose their meaning.
    void cut(std::size_t begin, std::size_t end);

    // Notes that the next `size` bytes, for which there is room, are a line feed and spaces that may be retracted.
    void note_break(std::size_t size) { breaks_.push_back(std::uint64_t{position()} << break_size_bits | size); }
    // Cuts the noted breaks from a position on.
    void retract_breaks(std::size_t position);
    void keep_breaks() { breaks_.clear(); }
    static constexpr unsigned break_size_bits = 6;

    // Flushes and commits. `empty` tells that the result had no nodes.
    void finish(bool empty);

    bool follows_libxslt() const { return settings_.compat; }
    // The name to declare.
    std::string_view encoding() const { return encoding_; }
    // How many bytes of `text` precede the first character that the encoding lacks.
    std::size_t encodable_length(std::string_view text) const;
    template <class Run, class Lacking>
    void split_by_encoding(std::string_view text, const Run& run, const Lacking& lacking) const {
        tree::split_by_encoding(encoder_.get(), text, run, lacking);
    }
    bool checks_characters() const { return checks_characters_; }
    // For places where a character reference is not recognised (XSLT 1.0 §16.1).
    void require_encodable(std::string_view text, const char* place) const {
        if (checks_characters_) [[unlikely]]
            check_characters(text, place);
    }
    // Text whose escaping is disabled. A character that the encoding lacks is escaped after all (XSLT 1.0 §16.4).
    void append_unescaped(std::string_view text);

private:
    static constexpr std::size_t longest_piece = 4096;
    static constexpr std::size_t flush_size = std::size_t{32} << 10;

    static constexpr std::size_t most_held = std::size_t{1} << 20;
    using Range = RetractedRange;

    std::size_t used() const { return static_cast<std::size_t>(next_ - begin_); }

    void open_encoder(std::string_view name);
    void open_standard_encoder();
    void make_room(std::size_t count);
    void append_in_pieces(std::string_view text);
    void spool();
    void write_out(std::string_view text, bool last);
    void flush(bool last);
    void check_characters(std::string_view text, const char* place) const;
    void warn(std::string message) const;

    char* next_ = nullptr;
    char* limit_ = nullptr;
    char* begin_ = nullptr;
    std::size_t first_position_ = 0;  // Of `begin_`.
    std::size_t holds_ = 0;
    bool checks_characters_ = false;
    bool warned_of_escaping_ = false;
    const OutputSettings& settings_;
    ByteSink& sink_;
    const WarningHandler* on_warning_;
    std::string_view encoding_ = "UTF-8";
    std::unique_ptr<Encoder> encoder_;
    TextBuffer encoded_;
    Buffer<Range> retracted_;
    std::size_t retracted_end_ = 0;
    Buffer<std::uint64_t> breaks_;  // Position and size.
    std::unique_ptr<OutputSpool> spool_;
    std::array<char, 512> initial_;  // Small results allocate nothing.
};

}  // namespace lathe::tree
