// Finds the bytes that need escaping, sixteen at a time, and never reads outside the text.
//
// A byte class is a type whose static has() takes a signed byte or a vector of them, so one expression serves the
// vector loop and its scalar tail.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "tree/parse/block.hpp"

namespace lathe::tree {

struct NonAscii {
    static auto has(auto c) { return c < 0; }
};

namespace byte_scan {

using Bytes [[gnu::vector_size(16)]] = signed char;
using Words [[gnu::vector_size(16)]] = std::uint64_t;
inline constexpr std::size_t width = sizeof(Bytes);

template <class T>
T copy(char* to, const char* from) {
    const T value = load<T>(from);
    std::memcpy(to, &value, sizeof value);
    return value;
}

// One bit for each byte that is in the class.
template <class Class>
[[gnu::always_inline]] inline unsigned matches(Bytes bytes) {
    return bits(std::bit_cast<BlockTest>(Class::has(bytes)));
}

}  // namespace byte_scan

// How many bytes precede the first one in the class.
template <class Class>
std::size_t length_before(std::string_view text) {
    using namespace byte_scan;
    std::size_t at = 0;
    for (; at + width <= text.size(); at += width) {
        if (const unsigned found = matches<Class>(load<Bytes>(text.data() + at)); found != 0)
            return at + static_cast<std::size_t>(std::countr_zero(found));
    }
    while (at < text.size() && !Class::has(static_cast<signed char>(text[at]))) ++at;
    return at;
}

// Copies the text and tells whether it is free of the class; if it is not, the copy may be incomplete. Short texts
// are moved as two overlapping halves, which are tested together.
template <class Class>
[[gnu::always_inline]] inline bool copy_if_free_of(char* to, std::string_view text) {
    using namespace byte_scan;
    const char* const from = text.data();
    const std::size_t size = text.size();
    if (size > width) {
        for (std::size_t at = 0; at + width < size; at += width) {
            if (matches<Class>(copy<Bytes>(to + at, from + at)) != 0) return false;
        }
        return matches<Class>(copy<Bytes>(to + size - width, from + size - width)) == 0;
    }
    std::uint64_t low = 0;
    std::uint64_t high = 0;
    if (size >= 8) {
        low = copy<std::uint64_t>(to, from);
        high = copy<std::uint64_t>(to + size - 8, from + size - 8);
    } else if (size >= 4) {
        low = copy<std::uint32_t>(to, from);
        low = high = low << 32 | copy<std::uint32_t>(to + size - 4, from + size - 4);
    } else if (size != 0) {
        constexpr std::uint64_t letters = 0x6161616161;  // In no class.
        low = letters << 8 | copy<std::uint8_t>(to, from);
        low = low << 8 | copy<std::uint8_t>(to + size / 2, from + size / 2);
        low = high = low << 8 | copy<std::uint8_t>(to + size - 1, from + size - 1);
    } else {
        return true;
    }
    return matches<Class>(std::bit_cast<Bytes>(Words{low, high})) == 0;
}

}  // namespace lathe::tree
