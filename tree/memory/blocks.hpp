// The raw blocks under arenas and buffers. All bulk memory passes through here, and counts against the thread's Budget.
#pragma once

#include <cstddef>

namespace lathe::tree {

// Grows a block, or makes one from null, keeping its contents. If it throws, std::bad_alloc or Exhausted, the block is
// intact.
void* resize_block(void* block, std::size_t old_size, std::size_t new_size);
void free_block(void* block, std::size_t size) noexcept;

// For a container that grows with the input.
template <class T>
struct BlockAllocator {
    using value_type = T;

    BlockAllocator() = default;
    template <class Other>
    BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

    T* allocate(std::size_t count) { return static_cast<T*>(resize_block(nullptr, 0, count * sizeof(T))); }
    void deallocate(T* items, std::size_t count) noexcept { free_block(static_cast<void*>(items), count * sizeof(T)); }
    bool operator==(const BlockAllocator&) const = default;
};

}  // namespace lathe::tree
