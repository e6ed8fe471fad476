// Where serialized output goes.
#pragma once

#include <string_view>

namespace lathe {

class ByteSink {
public:
    ByteSink() = default;
    ByteSink(const ByteSink&) = delete;
    ByteSink& operator=(const ByteSink&) = delete;
    virtual ~ByteSink() = default;

    /// Takes the next bytes, or throws.
    virtual void write(std::string_view bytes) = 0;
    /// Called once, and only when the output is complete.
    virtual void commit() {}
};

}  // namespace lathe
