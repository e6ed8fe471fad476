#include "tree/memory.hpp"

#include <cstdlib>
#include <new>

namespace lathe::tree {

void* resize_block(void* block, std::size_t /*old_size*/, std::size_t new_size) {
    void* resized = std::realloc(block, new_size);
    if (resized == nullptr) throw std::bad_alloc();
    return resized;
}

void free_block(void* block, std::size_t /*size*/) noexcept { std::free(block); }

}  // namespace lathe::tree
