// The portable kernels, and the choice among kernels.
#include "tree/parse/scan.hpp"

#include <algorithm>

namespace lathe::tree {
namespace {

TextCheck check_text(std::string_view text) {
    const char* at = text.data();
    BlockTest returns{};
    while (true) {
        const auto block = load<Block>(at);
        const BlockTest is_return = block == '\r';
        returns |= is_return;
        const std::uint32_t unusual = bits(~((block - ' ' < 0x60) | (block == '\n') | (block == '\t') | is_return));
        if (unusual == 0) {
            at += block_size;
            continue;
        }
        at += first_bit(unusual);
        do {
            const std::size_t length = xml_character_length(at);
            if (length == 0) return {static_cast<std::size_t>(at - text.data()), bits(returns) != 0};
            at += length;
        } while (static_cast<unsigned char>(*at) >= 0x80);
    }
}

const char* find_any_of(const char* at, char first, char second, char third) {
    const auto is = [](Block block, char c) { return block == static_cast<unsigned char>(c); };
    for (;; at += block_size) {
        const auto block = load<Block>(at);
        const std::uint32_t found = bits(is(block, first) | is(block, second) | is(block, third) | is(block, 0));
        if (found != 0) return at + first_bit(found);
    }
}

constexpr ScanKernels portable{check_text, find_any_of};

}  // namespace

const ScanKernels& portable_kernels() { return portable; }

const ScanKernels& best_kernels() {
    const ScanKernels* wide = wide_kernels();
    return wide != nullptr ? *wide : portable;
}

std::size_t xml_character_length(const char* at) {
    const auto lead = static_cast<unsigned char>(*at);
    if (lead < 0x80) return is_xml_character(lead) ? 1 : 0;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
    if (!std::all_of(at + 1, at + length, is_continuation_byte)) return 0;
    const char32_t c = decode_utf8(at);
    const char32_t smallest = length == 4 ? 0x10000 : (length == 3 ? 0x800 : 0x80);
    return c >= smallest && is_xml_character(c) ? length : 0;
}

const char* skip_wide_name_characters(const char* at) {
    for (const char* next = at;; at = next) {
        const char32_t c = decode_utf8(next);
        if (c != ':' && !is_name_character(c)) return at;
    }
}

}  // namespace lathe::tree
