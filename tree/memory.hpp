// The raw blocks under arenas and buffers. All bulk memory passes through here.
#pragma once

#include <cstddef>

namespace lathe::tree {

// Grows a block, or makes one from null, keeping its contents. Throws std::bad_alloc and leaves the block intact.
void* resize_block(void* block, std::size_t old_size, std::size_t new_size);
void free_block(void* block, std::size_t size) noexcept;

}  // namespace lathe::tree
