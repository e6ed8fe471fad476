// Runs one task for each file, on one thread or several. Whatever the threads do, messages and results come out in
// the files' order, and a file that fails stops no other.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "console.hpp"
#include "exit_status.hpp"

namespace lathe::cli {

struct Batch {
    std::size_t size = 0;
    unsigned threads = 1;  // 0: one for each core.
    bool hold_output = false;
    bool stream_output = false;   // Hold nothing unless another file's work may write meanwhile.
    std::uint64_t most_held = 0;  // Bytes of one file's output.
    bool show_progress = false;
};

// It may throw Failure, or an Error that earns its documented status.
using Task = std::function<void(std::size_t index, Console& console)>;

// Returns the status of the last file that failed.
ExitStatus run_batch(const Batch& batch, ByteSink& destination, const Task& task);

// Runs `work`, and reports what it throws.
ExitStatus run_reporting(Console& console, const std::function<void()>& work);

}  // namespace lathe::cli
