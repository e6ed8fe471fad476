#include "tree/memory/budget.hpp"

#include <algorithm>
#include <ctime>

namespace lathe::tree {
namespace {

constexpr std::int64_t unlimited = std::int64_t{1} << 62;
constexpr std::int64_t default_memory = std::int64_t{3} << 30;
constexpr std::int64_t default_memory_per_input_byte = 64;
constexpr int polls_per_check = 8;
constexpr int longest_wait = 20;

constinit thread_local Budget* innermost = nullptr;

// The coarse clock ticks every few milliseconds, and is several times cheaper to read.
std::chrono::milliseconds now() {
#ifdef CLOCK_MONOTONIC_COARSE
    constexpr clockid_t clock = CLOCK_MONOTONIC_COARSE;
#else
    constexpr clockid_t clock = CLOCK_MONOTONIC;
#endif
    timespec time{};
    clock_gettime(clock, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::milliseconds(time.tv_nsec / 1'000'000);
}

std::int64_t clamped(std::uint64_t bytes) {
    return static_cast<std::int64_t>(std::min<std::uint64_t>(bytes, unlimited));
}

std::string describe_size(std::uint64_t bytes) {
    const char* unit = "bytes";
    for (const char* larger : {"KiB", "MiB", "GiB"}) {
        if (bytes == 0 || bytes % 1024 != 0) break;
        bytes /= 1024;
        unit = larger;
    }
    return std::to_string(bytes) + " " + unit;
}

std::string describe_time(std::chrono::milliseconds time) {
    return time.count() % 1000 == 0 ? std::to_string(time.count() / 1000) + " s" : std::to_string(time.count()) + " ms";
}

}  // namespace

Budget::Budget(const Limits& limits, Job job, const FunctionRef<bool()>* is_cancelled)
    : limits_(limits),
      is_cancelled_(is_cancelled),
      outer_(std::exchange(innermost, this)),
      is_watched_(limits.max_time || is_cancelled != nullptr || (outer_ != nullptr && outer_->is_watched_)),
      memory_limit_(clamped(limits.max_memory.value_or(job == Job::running ? default_memory : unlimited))) {
    if (limits.max_time) start_ = now();
}

Budget::~Budget() { innermost = outer_; }

Budget* Budget::watched() { return innermost != nullptr && innermost->is_watched_ ? innermost : nullptr; }

void Budget::check() {
    if (Budget* const budget = watched()) budget->check_time();
}

int Budget::patience() { return watched() != nullptr ? longest_wait : -1; }

void Budget::check_time() {
    polls_to_skip_ = 0;
    if (is_cancelled_ != nullptr && (*is_cancelled_)())
        throw Exhausted(ErrorCode::cancelled, "the transformation was cancelled");
    if (limits_.max_time && now() - start_ >= *limits_.max_time) {
        throw Exhausted(ErrorCode::limit_exceeded, "the time limit of " + describe_time(*limits_.max_time) +
                                                       " has passed; raise it with --max-time (Limits::max_time)");
    }
    if (outer_ != nullptr && outer_->is_watched_) outer_->check_time();
    // Asking for a cancellation is cheap, and it should take effect at once.
    if (is_cancelled_ == nullptr) polls_to_skip_ = polls_per_check - 1;
}

void Budget::take_memory(std::size_t bytes) {
    check();
    const std::int64_t wanted = clamped(bytes);
    for (Budget* budget = innermost; budget != nullptr; budget = budget->outer_) {
        if (budget->memory_ > budget->memory_limit_ - wanted) budget->refuse_memory();
    }
    for (Budget* budget = innermost; budget != nullptr; budget = budget->outer_) budget->memory_ += wanted;
}

void Budget::return_memory(std::size_t bytes) noexcept {
    for (Budget* budget = innermost; budget != nullptr; budget = budget->outer_) budget->memory_ -= clamped(bytes);
}

void Budget::note_input(std::size_t bytes) {
    for (Budget* budget = innermost; budget != nullptr; budget = budget->outer_) {
        if (!budget->limits_.max_memory && budget->memory_limit_ < unlimited)
            budget->memory_limit_ += clamped(bytes) * default_memory_per_input_byte;
    }
}

void Budget::note_source(std::size_t bytes) {
    if (!innermost->limits_.max_memory) innermost->memory_limit_ += clamped(bytes) * default_memory_per_input_byte;
    innermost->memory_ += clamped(bytes);
    if (innermost->memory_ > innermost->memory_limit_) innermost->refuse_memory();
}

void Budget::spare_memory() {
    if (innermost != nullptr) innermost->spares_memory_ = true;
}

bool Budget::spares_memory() { return innermost != nullptr && innermost->spares_memory_; }

void Budget::refuse_memory() {
    has_refused_memory_ = true;
    const std::string limit = limits_.max_memory ? describe_size(*limits_.max_memory) + ";"
                                                 : "3 GiB plus 64 times the input; if the work is not endless,";
    throw Exhausted(ErrorCode::limit_exceeded,
                    "memory would pass the limit of " + limit + " raise it with --max-memory (Limits::max_memory)");
}

void Budget::require_room_for_output(std::size_t bytes) {
    if (innermost == nullptr || !innermost->limits_.max_output) return;
    const std::uint64_t limit = *innermost->limits_.max_output;
    if (bytes <= limit - innermost->output_) return;
    throw Exhausted(ErrorCode::limit_exceeded, "the output would pass the limit of " + describe_size(limit) +
                                                   "; raise it with --max-output (Limits::max_output)");
}

void Budget::take_output(std::size_t bytes) {
    check();
    require_room_for_output(bytes);
    if (innermost != nullptr) innermost->output_ += bytes;
}

void MemoryCharge::set(std::size_t size) {
    if (size > size_) {
        Budget::take_memory(size - size_);
    } else {
        Budget::return_memory(size_ - size);
    }
    size_ = size;
}

}  // namespace lathe::tree
