// A fast string hash for in-memory tables. Its values are never stored or shown.
#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace lathe::tree {

inline std::uint64_t mix(std::uint64_t left, std::uint64_t right) {
    const auto product = static_cast<__uint128_t>(left ^ 0x9E3779B97F4A7C15) * (right ^ 0xD6E8FEB86659FD93);
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
}

inline std::uint64_t hash_text(std::string_view text, std::uint64_t seed = 0) {
    const auto load = [&]<class Word>(Word word, std::size_t at) -> std::uint64_t {
        std::memcpy(&word, text.data() + at, sizeof word);
        return word;
    };
    const std::size_t size = text.size();
    seed += size;
    if (size >= 8) {
        for (std::size_t at = 0; at + 8 < size; at += 8) seed = mix(load(std::uint64_t{}, at), seed);
        return mix(load(std::uint64_t{}, size - 8), seed);
    }
    if (size >= 4) return mix(load(std::uint32_t{}, 0) << 32 | load(std::uint32_t{}, size - 4), seed);
    if (size == 0) return seed;
    constexpr std::uint8_t byte = 0;
    return mix(load(byte, 0) << 16 | load(byte, size / 2) << 8 | load(byte, size - 1), seed);
}

struct TextHash {
    using is_transparent = void;
    using is_avalanching = void;
    std::size_t operator()(std::string_view text) const { return hash_text(text); }
};

}  // namespace lathe::tree
