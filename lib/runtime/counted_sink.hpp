// A sink whose bytes count against the thread's budget for output.
#pragma once

#include "lathe/byte_sink.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::engine {

class CountedSink final : public ByteSink {
public:
    explicit CountedSink(ByteSink& next) : next_(next) {}
    void write(std::string_view bytes) override {
        tree::Budget::take_output(bytes.size());
        next_.write(bytes);
    }
    void commit() override { next_.commit(); }

private:
    ByteSink& next_;
};

}  // namespace lathe::engine
