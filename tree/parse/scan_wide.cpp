// The kernels that check whole vectors of UTF-8 at once: with AVX2 where an x86-64 processor has it, and with NEON.
#include "tree/parse/scan.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#define LATHE_WIDE [[gnu::target("avx2")]]
#elif defined(LATHE_NEON)
#define LATHE_WIDE
#endif

#ifdef LATHE_WIDE

namespace lathe::tree {
namespace {

#if defined(__x86_64__)
constexpr std::size_t wide_size = 32;
#else
constexpr std::size_t wide_size = block_size;
#endif
using Wide = unsigned char __attribute__((vector_size(wide_size)));
using WideTest = decltype(Wide{} == 0);

LATHE_WIDE Wide load_wide(const char* at) {
    Wide block;
    std::memcpy(&block, at, sizeof block);
    return block;
}

LATHE_WIDE std::uint32_t wide_bits(WideTest test) {
#if defined(__x86_64__)
    return static_cast<std::uint32_t>(_mm256_movemask_epi8(reinterpret_cast<__m256i>(test)));
#else
    return bits(test);
#endif
}

template <class Vector>
LATHE_WIDE bool has_top_bit(Vector vector) {
#if defined(__x86_64__)
    return _mm256_movemask_epi8(reinterpret_cast<__m256i>(vector)) != 0;
#else
    return vmaxvq_u8(std::bit_cast<uint8x16_t>(vector)) >= 0x80;
#endif
}

LATHE_WIDE WideTest forbidden_controls(Wide block) {
    return (block <= 0x1F) & ~((block == '\t') | (block == '\n') | (block == '\r'));
}

// Whether each byte is wrong after the three before it (Unicode, table 3-7), or ends U+FFFE or U+FFFF.
LATHE_WIDE WideTest wrong_sequences(const char* at) {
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
LATHE_WIDE TextCheck check_text_wide(std::string_view text) {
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
        if (has_top_bit(low | high) || static_cast<unsigned char>(at[-1]) >= 0x80) {
            wrong |= wrong_sequences(at) | wrong_sequences(at + wide_size);
        }
        if (has_top_bit(wrong)) break;
    }
    has_return = has_return || has_top_bit(returns);
#if defined(__x86_64__)
    // GCC 12 can leave this out after a call that returns a vector, and all later SSE code is then a third slower.
    _mm256_zeroupper();
#endif
    for (--at; is_continuation_byte(*at);) --at;
    const TextCheck tail = portable_kernels().check_text(between(at, end));
    return {static_cast<std::size_t>(at - begin) + tail.valid, has_return || tail.has_carriage_return};
}

LATHE_WIDE const char* find_any_wide(const char* at, char first, char second, char third) {
    for (;; at += wide_size) {
        const Wide block = load_wide(at);
        const std::uint32_t found =
            wide_bits((block == static_cast<unsigned char>(first)) | (block == static_cast<unsigned char>(second)) |
                      (block == static_cast<unsigned char>(third)) | (block == 0));
        if (found != 0) return at + first_bit(found);
    }
}

constexpr ScanKernels wide_scans{check_text_wide, find_any_wide};

}  // namespace

const ScanKernels* wide_kernels() {
#if defined(__x86_64__)
    if (!__builtin_cpu_supports("avx2")) return nullptr;
#endif
    return &wide_scans;
}

}  // namespace lathe::tree

#else

const lathe::tree::ScanKernels* lathe::tree::wide_kernels() { return nullptr; }

#endif
