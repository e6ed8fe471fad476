#include "tree/memory/stack_guard.hpp"

#include <pthread.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <exception>
#include <new>
#include <tuple>
#include <utility>

#include "tree/memory/budget.hpp"

#ifdef LATHE_ADDRESS_SANITIZER
#include <sanitizer/common_interface_defs.h>
#endif

namespace lathe::tree {
namespace {

constexpr std::size_t segment_size = std::size_t{16} << 20;
// Kept free at the end of a segment for the embedder's code, which may expect a whole stack, as Python does. Pages that
// are not touched cost nothing.
constexpr std::size_t callback_room = std::size_t{8} << 20;
constexpr std::size_t guard_size = std::size_t{64} << 10;

struct Switch {
    FunctionRef<void()> job;
    std::exception_ptr failure{};
    const void* outer_bottom = nullptr;
    std::size_t outer_size = 0;
};

// AddressSanitizer must be told of every change of stack.
void announce([[maybe_unused]] void** state, [[maybe_unused]] const void* bottom, [[maybe_unused]] std::size_t size) {
#ifdef LATHE_ADDRESS_SANITIZER
    __sanitizer_start_switch_fiber(state, bottom, size);
#endif
}

void arrive([[maybe_unused]] void* state, [[maybe_unused]] Switch& change) {
#ifdef LATHE_ADDRESS_SANITIZER
    __sanitizer_finish_switch_fiber(state, &change.outer_bottom, &change.outer_size);
#endif
}

// makecontext passes only ints.
void enter_segment(unsigned high, unsigned low) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    auto& change = *reinterpret_cast<Switch*>(static_cast<std::uintptr_t>(std::uint64_t{high} << 32 | low));
    arrive(nullptr, change);
    try {
        change.job();
    } catch (...) {
        change.failure = std::current_exception();
    }
    announce(nullptr, change.outer_bottom, change.outer_size);
}

void swap_contexts(ucontext_t& outer, const ucontext_t& inner) {
#ifdef LATHE_ADDRESS_SANITIZER
    // It prints a warning at the first swapcontext, although it is told of each switch.
    volatile bool has_left = false;
    getcontext(&outer);
    if (has_left) return;
    has_left = true;
    setcontext(&inner);
#else
    swapcontext(&outer, &inner);
#endif
}

void switch_to(void* segment, std::size_t size, Switch& change) {
    ucontext_t outer;
    ucontext_t inner;
    getcontext(&inner);
    inner.uc_stack = {.ss_sp = segment, .ss_flags = 0, .ss_size = size};
    inner.uc_link = &outer;
    const auto address = static_cast<std::uint64_t>(reinterpret_cast<std::uintptr_t>(&change));
    makecontext(&inner, reinterpret_cast<void (*)()>(&enter_segment), 2, static_cast<unsigned>(address >> 32),
                static_cast<unsigned>(address));
    void* state = nullptr;
    announce(&state, segment, size);
    swap_contexts(outer, inner);
    arrive(state, change);
}

void* map_segment(std::size_t size) {
    void* segment = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (segment == MAP_FAILED) throw std::bad_alloc();
    mprotect(segment, guard_size, PROT_NONE);
    return segment;
}

struct StackRange {
    std::uintptr_t lowest = 0;
    std::size_t size = 0;
};

// For the main thread, pthread_getattr_np() reads /proc/self/maps, which takes as long as a small transformation.
// Linux puts the program's name at the top of that stack.
StackRange main_stack() {
    rlimit limit{};
    const std::uintptr_t name = getauxval(AT_EXECFN);
    if (getpid() != gettid() || getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= name) return {};
    return {name + PATH_MAX + sizeof(void*) - limit.rlim_cur, limit.rlim_cur};
}

StackRange thread_stack() {
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
    void* bottom = nullptr;
    std::size_t size = 0;
    pthread_attr_getstack(&attributes, &bottom, &size);
    pthread_attr_destroy(&attributes);
    return {reinterpret_cast<std::uintptr_t>(bottom), size};
}

}  // namespace

StackGuard::~StackGuard() {
    if (spare_ != nullptr) munmap(spare_, spare_size_);
}

void StackGuard::run(std::size_t bytes, FunctionRef<void()> job) {
    if (!asked_ && !has_room(bytes) && bytes < assumed_room * 4) learn_real_limit();
    if (has_room(bytes)) {
        job();
    } else {
        run_on_segment(bytes, job);
    }
}

void StackGuard::resume_here(FunctionRef<void()> job) {
    const std::tuple earlier(limit_, asked_, on_segment_);
    limit_ = here() - assumed_room;
    asked_ = on_segment_ = false;
    try {
        job();
    } catch (...) {
        std::tie(limit_, asked_, on_segment_) = earlier;
        throw;
    }
    std::tie(limit_, asked_, on_segment_) = earlier;
}

// Using much of the thread's own stack makes switches, which cost system calls, rare. Half stays for callbacks.
void StackGuard::learn_real_limit() {
    asked_ = true;
    StackRange range = main_stack();
    if (here() - range.lowest >= range.size) range = thread_stack();
    const auto [lowest, size] = range;
    const bool on_this_stack = here() - lowest < size;  // Not so in a coroutine.
    if (on_this_stack)
        limit_ = std::max(lowest + assumed_room, here() - std::min((here() - lowest) / 2, segment_size / 4));
}

void StackGuard::run_on_segment(std::size_t bytes, FunctionRef<void()> job) {
    std::size_t size = std::max(segment_size, 2 * bytes + guard_size + assumed_room);
    // Most jobs touch little of their first segment, so each is counted once it has been filled.
    const std::size_t filled = on_segment_ ? size - bytes : 0;
    Budget::take_memory(filled);
    size += callback_room;
    void* segment = nullptr;
    if (spare_ != nullptr && spare_size_ >= size) {
        segment = std::exchange(spare_, nullptr);
        size = spare_size_;
    } else {
        segment = map_segment(size);
    }
    const std::uintptr_t outer_limit =
        std::exchange(limit_, reinterpret_cast<std::uintptr_t>(segment) + guard_size + callback_room + assumed_room);
    const bool was_asked = std::exchange(asked_, true);
    const bool was_on_segment = std::exchange(on_segment_, true);
    Switch change{job};
    switch_to(segment, size, change);
    limit_ = outer_limit;
    asked_ = was_asked;
    on_segment_ = was_on_segment;
    Budget::return_memory(filled);
    if (spare_ != nullptr) munmap(spare_, spare_size_);
    spare_ = segment;
    spare_size_ = size;
    if (change.failure) std::rethrow_exception(change.failure);
}

}  // namespace lathe::tree
