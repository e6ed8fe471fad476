// Input that is read a part at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "tree/parse/parser.hpp"

namespace lathe::tree {

// Is told how many bytes of a file have been read, and how many it has.
using ProgressHandler = std::function<void(std::uint64_t, std::optional<std::uint64_t>)>;

class ByteSource {
public:
    ByteSource() = default;
    ByteSource(const ByteSource&) = delete;
    ByteSource& operator=(const ByteSource&) = delete;
    virtual ~ByteSource() = default;

    // Fills `room`, unless the input ends first, and returns the count. Throws Error.
    virtual std::size_t read(std::span<char> room) = 0;
    // Of all its bytes, if that is known beforehand.
    virtual std::optional<std::uint64_t> size() const { return std::nullopt; }
};

// A named source whose next bytes can be looked at before they are read.
class OpenInput {
public:
    OpenInput(std::string uri, std::unique_ptr<ByteSource> source) : uri(std::move(uri)), source_(std::move(source)) {}
    explicit OpenInput(Input input) : uri(std::move(input.uri)), ahead_(std::move(input.bytes)) {}

    std::optional<std::uint64_t> size() const { return source_ != nullptr ? source_->size() : ahead_.size(); }
    // Fewer than `count` only at the end.
    std::string_view peek(std::size_t count);
    std::size_t read(std::span<char> room);
    void skip(std::size_t peeked) { taken_ += peeked; }
    // Only before anything has been read or skipped.
    Input read_all();

    std::string uri;

private:
    std::unique_ptr<ByteSource> source_;  // Null if `ahead_` has everything.
    TextBuffer ahead_;
    std::size_t taken_ = 0;
    bool has_ended_ = source_ == nullptr;
};

}  // namespace lathe::tree
