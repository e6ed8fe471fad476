#include "heap.hpp"

#include <cstdint>
#include <cstdlib>

#if defined(__GLIBC__) && defined(__linux__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#include <malloc.h>
#include <sys/mman.h>

void lathe::cli::prepare_heap() {
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    constexpr int reserve = 30 << 20;
    mallopt(M_TRIM_THRESHOLD, 2 * reserve);
    mallopt(M_MMAP_THRESHOLD, reserve + (1 << 20));
    // Growing the heap once, and freeing the block, leaves a range that later allocations are cut from.
    char* const block = static_cast<char*>(std::malloc(reserve));
    if (block == nullptr) return;
    const std::size_t head = huge_page - reinterpret_cast<std::uintptr_t>(block) % huge_page;
    madvise(block + head, reserve - huge_page, MADV_HUGEPAGE);
    // What lies before the first huge page is given up, less a little that spares tiny runs from clearing one.
    constexpr std::size_t small_pages = std::size_t{256} << 10;
    static void* volatile given_up = nullptr;
    given_up = std::realloc(block, head > small_pages ? head - small_pages : 1);
    static_cast<void>(given_up);
}
#else
void lathe::cli::prepare_heap() {}
#endif
