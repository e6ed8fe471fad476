// The kernels for x86-64 processors with AVX2.
#include "tree/parse/scan.hpp"

#if defined(__x86_64__)

#include <immintrin.h>

namespace lathe::tree {
namespace {

constexpr std::size_t wide_size = 32;
using Wide = unsigned char __attribute__((vector_size(wide_size)));
using WideTest = decltype(Wide{} == 0);

[[gnu::target("avx2")]] Wide load_wide(const char* at) {
    Wide block;
    std::memcpy(&block, at, sizeof block);
    return block;
}

// The top bit of each byte.
template <class Vector>
[[gnu::target("avx2")]] std::uint32_t top_bits(Vector vector) {
    return static_cast<std::uint32_t>(_mm256_movemask_epi8(reinterpret_cast<__m256i>(vector)));
}

[[gnu::target("avx2")]] WideTest forbidden_controls(Wide block) {
    return (block <= 0x1F) & ~((block == '\t') | (block == '\n') | (block == '\r'));
}

// Whether each byte is wrong after the three before it (Unicode, table 3-7), or ends U+FFFE or U+FFFF.
[[gnu::target("avx2")]] WideTest wrong_sequences(const char* at) {
    const Wide byte = load_wide(at);
    const Wide back1 = load_wide(at - 1);
    const Wide back2 = load_wide(at - 2);
    const WideTest must_continue = (back1 >= 0xC0) | (back2 >= 0xE0) | (load_wide(at - 3) >= 0xF0);
    const WideTest bad_lead = ((byte & 0xFE) == 0xC0) | (byte >= 0xF5);
    const WideTest overlong = ((back1 == 0xE0) & (byte <= 0x9F)) | ((back1 == 0xF0) & (byte <= 0x8F));
    const WideTest out_of_range = ((back1 == 0xED) & (byte >= 0xA0)) | ((back1 == 0xF4) & (byte >= 0x90));
    const WideTest noncharacter = (back2 == 0xEF) & (back1 == 0xBF) & (byte >= 0xBE);
    return (must_continue ^ ((byte & 0xC0) == 0x80)) | bad_lead | overlong | out_of_range | noncharacter;
}

// Passes over whole chunks that are right. The portable kernel then takes the tail, or finds the fault.
[[gnu::target("avx2")]] TextCheck check_text_wide(std::string_view text) {
    const char* const begin = text.data();
    const char* const end = begin + text.size();
    const char* at = begin;
    bool has_return = false;
    for (std::size_t length = 1; at < begin + 3; at += length) {
        length = xml_character_length(at);
        if (length == 0) return portable_kernels().check_text(text);
        has_return = has_return || *at == '\r';
    }
    WideTest returns{};
    for (; static_cast<std::size_t>(end - at) >= 2 * wide_size; at += 2 * wide_size) {
        const Wide low = load_wide(at);
        const Wide high = load_wide(at + wide_size);
        returns |= (low == '\r') | (high == '\r');
        WideTest wrong = forbidden_controls(low) | forbidden_controls(high);
        if ((top_bits(low | high) | (static_cast<unsigned char>(at[-1]) & 0x80U)) != 0) {
            wrong |= wrong_sequences(at) | wrong_sequences(at + wide_size);
        }
        if (top_bits(wrong) != 0) break;
    }
    has_return = has_return || top_bits(returns) != 0;
    // GCC 12 can leave this out after a call that returns a vector, and all later SSE code is then a third slower.
    _mm256_zeroupper();
    for (--at; is_continuation_byte(*at);) --at;
    const TextCheck tail = portable_kernels().check_text(between(at, end));
    return {static_cast<std::size_t>(at - begin) + tail.valid, has_return || tail.has_carriage_return};
}

[[gnu::target("avx2")]] const char* find_any_wide(const char* at, char first, char second, char third) {
    for (;; at += wide_size) {
        const Wide block = load_wide(at);
        const std::uint32_t found =
            top_bits((block == static_cast<unsigned char>(first)) | (block == static_cast<unsigned char>(second)) |
                     (block == static_cast<unsigned char>(third)) | (block == 0));
        if (found != 0) return at + first_bit(found);
    }
}

constexpr ScanKernels avx2{check_text_wide, find_any_wide};

}  // namespace

const ScanKernels* avx2_kernels() { return __builtin_cpu_supports("avx2") ? &avx2 : nullptr; }

}  // namespace lathe::tree

#else

const lathe::tree::ScanKernels* lathe::tree::avx2_kernels() { return nullptr; }

#endif
