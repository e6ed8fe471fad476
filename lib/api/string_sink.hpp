// A sink that gathers its bytes in memory.
#pragma once

#include <string>
#include <utility>

#include "lathe/byte_sink.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::api {

class StringSink final : public ByteSink {
public:
    ~StringSink() override { tree::Budget::return_memory(counted_); }
    void write(std::string_view bytes) override {
        tree::Budget::take_memory(bytes.size());
        counted_ += bytes.size();
        bytes_.append(bytes);
    }
    std::string take() { return std::move(bytes_); }

private:
    std::string bytes_;
    std::size_t counted_ = 0;
};

}  // namespace lathe::api
