// The time, memory and output that one call of the public API may use.
//
// A budget is found through its thread, because blocks are allocated far from anything that knows of options. Budgets
// nest when the user's code calls back in, and time and memory then count against the outer ones too.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <new>
#include <string>
#include <utility>

#include "lathe/error.hpp"
#include "lathe/limits.hpp"
#include "tree/memory/function_ref.hpp"

namespace lathe::tree {

// A budget is spent. This is not an Error, so that no code that recovers from bad input catches it, and no cache
// remembers it as a fault of that input.
class Exhausted final : public std::exception {
public:
    Exhausted(ErrorCode code, std::string message) : code_(code), message_(std::move(message)) {}
    ErrorCode code() const { return code_; }
    const char* what() const noexcept override { return message_.c_str(); }

private:
    ErrorCode code_;
    std::string message_;
};

// Runs `work`. A spent budget or a failed allocation leaves as an Error, once `place` has seen it.
template <class Work, class Place>
auto reporting_exhaustion(const Work& work, const Place& place) {
    const auto placed = [&](Error error) {
        place(error);
        return error;
    };
    try {
        return work();
    } catch (const Exhausted& spent) {
        throw placed(Error(spent.code(), spent.what()));
    } catch (const std::bad_alloc&) {
        throw placed(Error(ErrorCode::limit_exceeded, "out of memory: the system's limit was reached"));
    }
}

class Budget {
public:
    // Reading takes memory in proportion to its input. Running need not, and so has a limit even if none is set.
    enum class Job : std::uint8_t { reading, running };

    // `limits` and `is_cancelled`, which may be null, outlive it.
    Budget(const Limits& limits, Job job, const FunctionRef<bool()>* is_cancelled = nullptr);
    Budget(const Budget&) = delete;
    Budget& operator=(const Budget&) = delete;
    ~Budget();

    // The thread's budget if it can run out of time or be cancelled, and otherwise null.
    static Budget* watched();
    // Throws Exhausted if the work is to stop. Most calls do not read the clock.
    void poll() {
        if (--polls_to_skip_ < 0) check_time();
    }

    // Whether it was this budget's own limit on memory that was reached.
    bool has_refused_memory() const { return has_refused_memory_; }

    // The rest concern the thread's budget, if it has one, and throw Exhausted.
    static void check();
    // How long a wait may last before the next check(), in milliseconds; -1 for any time.
    static int patience();

    static void take_memory(std::size_t bytes);
    static void return_memory(std::size_t bytes) noexcept;
    // Raises a memory limit that the caller did not set.
    static void note_input(std::size_t bytes);
    // A document that the call was given counts as its input and its memory, but not as that of outer calls.
    static void note_source(std::size_t bytes);

    // A source is streamed, so output that is held back should not stay in memory either.
    static void spare_memory();
    static bool spares_memory();
    static void take_output(std::size_t bytes);
    // For output that is held back.
    static void require_room_for_output(std::size_t bytes);

private:
    void check_time();
    [[noreturn]] void refuse_memory();

    const Limits& limits_;
    const FunctionRef<bool()>* is_cancelled_;
    Budget* outer_;
    bool is_watched_;
    bool has_refused_memory_ = false;
    bool spares_memory_ = false;
    int polls_to_skip_ = 0;
    std::chrono::milliseconds start_{};
    std::int64_t memory_limit_;
    std::int64_t memory_ = 0;  // Negative if more was freed than made.
    std::uint64_t output_ = 0;
};

// Counts memory that does not come from blocks.hpp, such as a library's, against the thread's budget while it lives.
class MemoryCharge {
public:
    MemoryCharge() = default;
    explicit MemoryCharge(std::size_t size) { set(size); }
    MemoryCharge(const MemoryCharge&) = delete;
    MemoryCharge& operator=(const MemoryCharge&) = delete;
    ~MemoryCharge() { Budget::return_memory(size_); }

    std::size_t size() const { return size_; }
    void set(std::size_t size);

private:
    std::size_t size_ = 0;
};

}  // namespace lathe::tree
