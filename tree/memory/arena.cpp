#include "tree/memory/arena.hpp"

#include <algorithm>

namespace lathe::tree {

// A block's header remembers the range of the block below it, which may be the caller's initial storage.
struct Arena::Block {
    Block* below;
    char* below_begin;
    char* below_limit;
    std::size_t size;
    std::size_t total;  // With the blocks below it.
};

namespace {
// Small, since each of very many temporary trees may have one.
constexpr std::size_t first_block = std::size_t{1} << 10;
constexpr std::size_t block_after_initial = std::size_t{8} << 10;
constexpr std::size_t largest_regular_block = std::size_t{1} << 20;
constexpr std::size_t large_block = std::size_t{4} << 20;
constexpr std::size_t largest_block = 4 * large_block;

// Once they add no more than a quarter, blocks are large enough for huge pages, which speed up scattered reads.
std::size_t next_block_size(std::size_t latest, std::size_t total) {
    const std::size_t large = std::min(total / 4 / large_block * large_block, largest_block);
    return large != 0 ? large : std::min(latest * 2, largest_regular_block);
}
}  // namespace

Arena::~Arena() {
    while (top_ != nullptr) {
        Block* block = std::exchange(top_, top_->below);
        begin_ = block->below_begin;
        limit_ = block->below_limit;
        free_block(block, block->size);
    }
    set_usable(begin_, limit_, true);
    if (spare_ != nullptr) free_block(spare_, spare_->size);
}

void Arena::add_block(std::size_t size) {
    const std::size_t needed = size + sizeof(Block);
    Block* block = nullptr;
    std::size_t block_size = 0;
    if (spare_ != nullptr && spare_->size >= needed) {
        block = std::exchange(spare_, nullptr);
        block_size = block->size;
    } else {
        const std::size_t smallest = begin_ == nullptr ? first_block : block_after_initial;
        const std::size_t regular = top_ == nullptr ? smallest : next_block_size(top_->size, top_->total);
        block_size = std::max(regular, needed);
        block = static_cast<Block*>(resize_block(nullptr, 0, block_size));
    }
    top_ = new (block) Block{top_, begin_, limit_, block_size, block_size + (top_ != nullptr ? top_->total : 0)};
    begin_ = next_ = reinterpret_cast<char*>(top_ + 1);
    limit_ = reinterpret_cast<char*>(top_) + block_size;
    set_usable(begin_, limit_, false);
}

// The largest dropped block is kept, so that a loop which straddles a block's end does not allocate on every turn.
void Arena::drop_blocks_above(Mark mark) noexcept {
    while (!in_current_block(mark)) {
        Block* block = std::exchange(top_, top_->below);
        set_usable(begin_, limit_, false);
        begin_ = block->below_begin;
        next_ = limit_ = block->below_limit;
        if (spare_ == nullptr || spare_->size < block->size) std::swap(spare_, block);
        if (block != nullptr) free_block(block, block->size);
    }
}

std::size_t Arena::bytes_across_blocks(Mark mark) const {
    auto bytes = static_cast<std::size_t>(next_ - begin_);
    const Block* block = top_;
    for (; !within(mark, block->below_begin, block->below_limit); block = block->below) bytes += block->below->size;
    return bytes + static_cast<std::size_t>(block->below_limit - mark);
}

bool Arena::allocated_since(Mark mark, const void* address) const {
    const char* begin = begin_;
    const char* limit = limit_;
    for (const Block* block = top_; !within(mark, begin, limit); block = block->below) {
        if (within(address, begin, limit)) return true;
        begin = block->below_begin;
        limit = block->below_limit;
    }
    return within(address, mark, limit);
}

void Arena::list_ranges_since(Mark mark, Buffer<std::span<const char>>& ranges) const {
    const char* begin = begin_;
    const char* limit = limit_;
    for (const Block* block = top_; block != nullptr && !within(mark, begin, limit); block = block->below) {
        ranges.push_back({begin, limit});
        begin = block->below_begin;
        limit = block->below_limit;
    }
    ranges.push_back({mark != nullptr ? mark : begin, limit});
}

}  // namespace lathe::tree
