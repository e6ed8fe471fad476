// A sink that adds its bytes to a buffer.
#pragma once

#include <string_view>

#include "lathe/byte_sink.hpp"
#include "tree/memory/buffer.hpp"

namespace lathe::tree {

class TextSink final : public ByteSink {
public:
    explicit TextSink(TextBuffer& out) : out_(out) {}
    void write(std::string_view bytes) override { out_.append(bytes); }

private:
    TextBuffer& out_;
};

}  // namespace lathe::tree
