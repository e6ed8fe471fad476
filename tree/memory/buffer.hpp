// A growable array of trivially copyable items. Unlike std::vector it grows in place where the allocator can, never
// initialises spare room, and lets a producer write straight into that room.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#include "tree/memory/blocks.hpp"

namespace lathe::tree {

// memcpy without the library call for the short runs that markup is made of.
inline void copy_bytes(char* to, const char* from, std::size_t size) {
    if (size > 16) {
        std::memcpy(to, from, size);
    } else if (size >= 8) {
        std::memcpy(to, from, 8);
        std::memcpy(to + size - 8, from + size - 8, 8);
    } else if (size >= 4) {
        std::memcpy(to, from, 4);
        std::memcpy(to + size - 4, from + size - 4, 4);
    } else if (size != 0) {
        to[0] = from[0];
        to[size / 2] = from[size / 2];
        to[size - 1] = from[size - 1];
    }
}

template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    Buffer() = default;
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Buffer() {
        if (begin_ != nullptr) free_block(static_cast<void*>(begin_), capacity() * sizeof(T));
    }

    T* data() { return begin_; }
    const T* data() const { return begin_; }
    T* begin() { return begin_; }
    T* end() { return end_; }
    const T* begin() const { return begin_; }
    const T* end() const { return end_; }
    std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }
    std::size_t capacity() const { return static_cast<std::size_t>(limit_ - begin_); }
    bool empty() const { return end_ == begin_; }
    T& operator[](std::size_t index) { return begin_[index]; }
    const T& operator[](std::size_t index) const { return begin_[index]; }
    T& back() { return end_[-1]; }
    const T& back() const { return end_[-1]; }
    std::span<const T> span() const { return {begin_, size()}; }
    std::string_view view() const
        requires std::is_same_v<T, char>
    {
        return {begin_, size()};
    }

    // Room for `count` more items at end(), which commit() then adds.
    T* spare(std::size_t count) {
        if (static_cast<std::size_t>(limit_ - end_) < count) [[unlikely]]
            grow(count);
        return end_;
    }
    void commit(std::size_t count) { end_ += count; }

    void push_back(T item) {
        if (end_ == limit_) [[unlikely]]
            grow(1);
        *end_++ = item;
    }
    // `items` must not lie in this buffer.
    void append(std::span<const T> items) {
        copy_bytes(reinterpret_cast<char*>(spare(items.size())), reinterpret_cast<const char*>(items.data()),
                   items.size_bytes());
        end_ += items.size();
    }
    void pop_back() { --end_; }
    void truncate(std::size_t size) { end_ = begin_ + size; }
    void clear() { end_ = begin_; }

    void swap(Buffer& other) noexcept {
        std::swap(begin_, other.begin_);
        std::swap(end_, other.end_);
        std::swap(limit_, other.limit_);
    }

private:
    [[gnu::noinline]] void grow(std::size_t count) {
        constexpr std::size_t smallest = (sizeof(T) + 255) / sizeof(T);
        const std::size_t used = size();
        std::size_t wanted = capacity() < smallest ? smallest : capacity() * 2;
        if (wanted < used + count) wanted = used + count;
        begin_ = static_cast<T*>(resize_block(static_cast<void*>(begin_), capacity() * sizeof(T), wanted * sizeof(T)));
        end_ = begin_ + used;
        limit_ = begin_ + wanted;
    }

    T* begin_ = nullptr;
    T* end_ = nullptr;
    T* limit_ = nullptr;
};

// Bytes or UTF-8 text. append() hides the base's so that a string literal does not bring its terminator.
class TextBuffer : public Buffer<char> {
public:
    TextBuffer() = default;
    explicit TextBuffer(std::string_view text) { append(text); }
    void append(std::string_view text) { Buffer<char>::append({text.data(), text.size()}); }
};

}  // namespace lathe::tree
