#include "testsuite/lib/limits/failing_allocator.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace {

bool is_armed = false;
bool fails_for_good = false;
long until_failure = 0;
long live = 0;

bool must_fail() { return is_armed && (--until_failure == -1 || (fails_for_good && until_failure < 0)); }

}  // namespace

namespace lathe::testing {

FailingAllocation::FailingAllocation(long number, bool for_good) {
    until_failure = number;
    fails_for_good = for_good;
    is_armed = true;
}

FailingAllocation::~FailingAllocation() { is_armed = false; }

bool allocation_has_failed() { return until_failure < 0; }
long live_allocations() { return live; }

}  // namespace lathe::testing

// NOLINTBEGIN(readability-identifier-naming): the linker's --wrap chooses these names.
extern "C" {
void* __real_malloc(std::size_t size);
void* __real_realloc(void* block, std::size_t size);
void __real_free(void* block);
void* __real_mmap(void* address, std::size_t size, int protection, int flags, int file, off_t offset);
int __real_munmap(void* address, std::size_t size);

void* __wrap_malloc(std::size_t size) {
    if (must_fail()) return nullptr;
    ++live;
    return __real_malloc(size);
}

void* __wrap_realloc(void* block, std::size_t size) {
    if (block == nullptr) return __wrap_malloc(size);
    return must_fail() ? nullptr : __real_realloc(block, size);
}

void __wrap_free(void* block) {
    if (block != nullptr) --live;
    __real_free(block);
}

void* __wrap_mmap(void* address, std::size_t size, int protection, int flags, int file, off_t offset) {
    if (must_fail()) return MAP_FAILED;
    ++live;
    return __real_mmap(address, size, protection, flags, file, offset);
}

// What mmap is called where file offsets are declared to have 64 bits.
void* __wrap_mmap64(void* address, std::size_t size, int protection, int flags, int file, off_t offset) {
    return __wrap_mmap(address, size, protection, flags, file, offset);
}

int __wrap_munmap(void* address, std::size_t size) {
    --live;
    return __real_munmap(address, size);
}
}
// NOLINTEND(readability-identifier-naming)

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept { return __wrap_malloc(size); }
void* operator new(std::size_t size) {
    if (void* const block = __wrap_malloc(size)) return block;
    throw std::bad_alloc();
}
void operator delete(void* block) noexcept { __wrap_free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { __wrap_free(block); }
