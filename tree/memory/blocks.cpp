// Touching a large tree for the first time costs more in page faults than parsing it does, so large blocks ask Linux
// for huge pages. Up to the size where malloc would map every block afresh they still come from malloc, which lets a
// process that runs many transforms use the same pages again. Beyond it they are mapped here, and grow without a copy.
#include "tree/memory/blocks.hpp"

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

#include "tree/memory/budget.hpp"
#include "tree/memory/sanitizers.hpp"

// A sanitizer knows the bounds only of what malloc hands out.
#if !defined(__linux__) || defined(LATHE_ADDRESS_SANITIZER) || defined(LATHE_THREAD_SANITIZER)
#define LATHE_PLAIN_MALLOC
#endif

#ifndef LATHE_PLAIN_MALLOC
#include <sys/mman.h>
#endif

namespace lathe::tree {
namespace {

void* checked(void* block) {
    if (block == nullptr) throw std::bad_alloc();
    return block;
}

#ifdef LATHE_PLAIN_MALLOC

void* reallocate(void* block, std::size_t /*old_size*/, std::size_t new_size) {
    return checked(std::realloc(block, new_size));
}

void release(void* block, std::size_t /*size*/) noexcept { std::free(block); }

#else

constexpr std::size_t small_page = 4096;
constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t largest_small_block = huge_page / 2;
constexpr std::size_t smallest_mapped_block = std::size_t{30} << 20;

// A size that wraps round becomes 0, which no mapping accepts.
std::size_t whole_pages(std::size_t size) { return (size + huge_page - 1) & ~(huge_page - 1); }

void* checked_mapping(void* block) { return checked(block == MAP_FAILED ? nullptr : block); }

// Not aligned_alloc: glibc cannot use a freed aligned block for the next one, and so keeps touching new pages.
void* allocate_large(std::size_t size) {
    const std::size_t rounded = whole_pages(size);
    void* block =
        size < smallest_mapped_block
            ? checked(std::malloc(rounded))
            : checked_mapping(mmap(nullptr, rounded, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    const std::size_t head = -reinterpret_cast<std::uintptr_t>(block) % small_page;
    madvise(static_cast<char*>(block) + head, rounded - head, MADV_HUGEPAGE);  // Only advice.
    return block;
}

void* reallocate(void* block, std::size_t old_size, std::size_t new_size) {
    if (new_size <= largest_small_block) {
        return checked(block == nullptr ? std::malloc(new_size) : std::realloc(block, new_size));
    }
    if (old_size >= smallest_mapped_block) {
        return checked_mapping(mremap(block, whole_pages(old_size), whole_pages(new_size), MREMAP_MAYMOVE));
    }
    if (old_size > largest_small_block && new_size < smallest_mapped_block && new_size <= whole_pages(old_size))
        return block;
    void* larger = allocate_large(new_size);
    if (block != nullptr) std::memcpy(larger, block, old_size);
    std::free(block);
    return larger;
}

void release(void* block, std::size_t size) noexcept {
    if (size < smallest_mapped_block) {
        std::free(block);
    } else {
        munmap(block, whole_pages(size));
    }
}

#endif

}  // namespace

void* resize_block(void* block, std::size_t old_size, std::size_t new_size) {
    Budget::take_memory(new_size - old_size);
    try {
        return reallocate(block, old_size, new_size);
    } catch (const std::bad_alloc&) {
        Budget::return_memory(new_size - old_size);
        throw;
    }
}

void free_block(void* block, std::size_t size) noexcept {
    Budget::return_memory(size);
    release(block, size);
}

}  // namespace lathe::tree
