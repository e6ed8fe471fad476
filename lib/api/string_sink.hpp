// A sink that gathers its bytes in memory.
#pragma once

#include <string>
#include <utility>

#include "lathe/byte_sink.hpp"

namespace lathe::api {

class StringSink final : public ByteSink {
public:
    void write(std::string_view bytes) override { bytes_.append(bytes); }
    std::string take() { return std::move(bytes_); }

private:
    std::string bytes_;
};

}  // namespace lathe::api
