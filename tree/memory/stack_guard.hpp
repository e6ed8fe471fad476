// Lets recursion go as deep as the stated limits allow, whatever stack the caller has. When the stack runs low the
// work continues on a fresh segment, and returns to the old one afterwards.
#pragma once

#include <cstddef>
#include <cstdint>

#include "tree/memory/function_ref.hpp"
#include "tree/memory/sanitizers.hpp"

namespace lathe::tree {

// Belongs to one thread, and to the frame that made it.
class StackGuard {
public:
    StackGuard() : limit_(here() - assumed_room) {}
    StackGuard(const StackGuard&) = delete;
    StackGuard& operator=(const StackGuard&) = delete;
    ~StackGuard();

    // The stack that a job needs if its own recursion is `levels` deep.
    static constexpr std::size_t room_for(std::size_t levels) { return (levels + 32) * bytes_per_level; }

    bool has_room(std::size_t bytes) const { return here() > limit_ + bytes; }
    // Runs `job` with at least `bytes` of stack. Exceptions pass through.
    void run(std::size_t bytes, FunctionRef<void()> job);
    // Runs `job` as if the guard had been made here, for work that is called back from another guard's stack.
    void resume_here(FunctionRef<void()> job);

private:
    // What any caller is taken to have left, which saves shallow runs from asking the system. As much is kept free at
    // the end of every stack, for handlers, libraries and further guards.
    static constexpr std::size_t assumed_room = std::size_t{256} << 10;
#if defined(__OPTIMIZE__) && !defined(LATHE_ADDRESS_SANITIZER)
    static constexpr std::size_t bytes_per_level = 2048;
#else
    static constexpr std::size_t bytes_per_level = 8192;
#endif

    static std::uintptr_t here() { return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)); }
    void learn_real_limit();
    void run_on_segment(std::size_t bytes, FunctionRef<void()> job);

    std::uintptr_t limit_;
    bool asked_ = false;
    bool on_segment_ = false;
    void* spare_ = nullptr;
    std::size_t spare_size_ = 0;
};

}  // namespace lathe::tree
