// Sixteen bytes at a time, in the vector instructions that every processor of the target has. The compiler turns
// these operations into SSE2 or NEON, or into plain code where there is neither.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__) && defined(__AARCH64EL__)
#include <arm_neon.h>
#define LATHE_NEON
#endif

namespace lathe::tree {

inline constexpr std::size_t block_size = 16;
using Block = unsigned char __attribute__((vector_size(block_size)));
// What comparing blocks gives: each byte is all ones or all zeros.
using BlockTest = decltype(Block{} == 0);

template <class T>
T load(const void* at) {
    T value;
    std::memcpy(&value, at, sizeof value);
    return value;
}

// Bit n tells whether the test holds for byte n.
inline std::uint32_t portable_bits(BlockTest test) {
    const auto gather = [](const char* half) {
        auto word = load<std::uint64_t>(half);
        if constexpr (std::endian::native == std::endian::big) word = __builtin_bswap64(word);
        return static_cast<std::uint32_t>(((word & 0x8040201008040201) * 0x0101010101010101) >> 56);
    };
    const char* bytes = reinterpret_cast<const char*>(&test);
    return gather(bytes) | gather(bytes + 8) << 8;
}

inline std::uint32_t bits(BlockTest test) {
#if defined(__SSE2__)
    return static_cast<std::uint32_t>(_mm_movemask_epi8(std::bit_cast<__m128i>(test)));
#elif defined(LATHE_NEON)
    constexpr Block weights{1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    auto sums = std::bit_cast<uint8x16_t>(std::bit_cast<Block>(test) & weights);
    for (int turn = 0; turn < 3; ++turn) sums = vpaddq_u8(sums, sums);
    return vgetq_lane_u16(vreinterpretq_u16_u8(sums), 0);
#else
    return portable_bits(test);
#endif
}

// `set` must not be 0.
inline std::size_t first_bit(std::uint32_t set) { return static_cast<unsigned>(__builtin_ctz(set)); }

}  // namespace lathe::tree
