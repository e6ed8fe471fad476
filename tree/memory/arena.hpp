// A bump allocator. Objects in it are never destroyed, so they must not own anything. It is freed at once, or
// rewound to a mark, after which its blocks are used again.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#include "tree/memory/buffer.hpp"
#include "tree/memory/sanitizers.hpp"

#ifdef LATHE_ADDRESS_SANITIZER
#include <sanitizer/asan_interface.h>
#endif

namespace lathe::tree {

class Arena {
public:
    // The next free byte when the mark was taken.
    using Mark = char*;

    Arena() = default;
    // Starts in `initial`, which is aligned to 8 bytes and outlives the arena, so small jobs allocate nothing.
    explicit Arena(std::span<char> initial) : begin_(initial.data()), next_(begin_), limit_(begin_ + initial.size()) {
        set_usable(begin_, limit_, false);
    }
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;
    ~Arena();

    // Aligned to 8 bytes.
    void* allocate(std::size_t size) {
        const std::size_t taken = (size + red_zone + 7) & ~std::size_t{7};
        if (static_cast<std::size_t>(limit_ - next_) < taken) [[unlikely]]
            add_block(taken);
        set_usable(next_, next_ + size, true);
        return std::exchange(next_, next_ + taken);
    }
    // Not initialised.
    template <class T>
    T* allocate_array(std::size_t count) {
        static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= 8);
        return static_cast<T*>(allocate(count * sizeof(T)));
    }
    template <class T, class... Arguments>
    T* make(Arguments&&... arguments) {
        return new (allocate_array<T>(1)) T(std::forward<Arguments>(arguments)...);
    }
    std::string_view copy(std::string_view text) {
        char* bytes = allocate_array<char>(text.size());
        copy_bytes(bytes, text.data(), text.size());
        return {bytes, text.size()};
    }
    // Copies a vector, span or buffer.
    template <class Items>
    auto copy_array(const Items& items) {
        using T = std::remove_cvref_t<decltype(*items.data())>;
        T* copies = allocate_array<T>(items.size());
        for (std::size_t i = 0; i < items.size(); ++i) new (static_cast<void*>(copies + i)) T(items.data()[i]);
        return std::span<T>(copies, items.size());
    }

    Mark mark() const { return next_; }
    void rewind(Mark mark) {
        if (!in_current_block(mark)) [[unlikely]]
            drop_blocks_above(mark);
        set_usable(mark, next_, false);
        next_ = mark;
    }
    // How much has been allocated since `mark`, counting the unused ends of blocks.
    std::size_t bytes_since(Mark mark) const {
        return in_current_block(mark) ? static_cast<std::size_t>(next_ - mark) : bytes_across_blocks(mark);
    }
    bool allocated_since(Mark mark, const void* address) const;
    // Adds the ranges of addresses for which allocated_since() holds. A null mark stands for the beginning.
    void list_ranges_since(Mark mark, Buffer<std::span<const char>>& ranges) const;

private:
    struct Block;

#ifdef LATHE_ADDRESS_SANITIZER
    static constexpr std::size_t red_zone = 8;
#else
    static constexpr std::size_t red_zone = 0;
#endif

    // Lets AddressSanitizer see a use of memory that is not allocated, or no longer.
    static void set_usable([[maybe_unused]] char* begin, [[maybe_unused]] char* end, [[maybe_unused]] bool usable) {
#ifdef LATHE_ADDRESS_SANITIZER
        (usable ? __asan_unpoison_memory_region : __asan_poison_memory_region)(begin,
                                                                               static_cast<std::size_t>(end - begin));
#endif
    }
    static bool within(const void* address, const char* begin, const char* end) {
        const auto base = reinterpret_cast<std::uintptr_t>(begin);
        return reinterpret_cast<std::uintptr_t>(address) - base <= reinterpret_cast<std::uintptr_t>(end) - base;
    }
    bool in_current_block(Mark mark) const { return within(mark, begin_, limit_); }
    void add_block(std::size_t size);
    void drop_blocks_above(Mark mark) noexcept;
    std::size_t bytes_across_blocks(Mark mark) const;

    char* begin_ = nullptr;
    char* next_ = nullptr;
    char* limit_ = nullptr;
    Block* top_ = nullptr;
    Block* spare_ = nullptr;
};

}  // namespace lathe::tree
