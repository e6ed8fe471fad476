#include "tree/text/repertoire.hpp"

#include <unicode/uchar.h>

#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr Fidelity untried{};

}  // namespace

std::unique_ptr<Repertoire> Repertoire::open(std::string_view label, Fidelity least) {
    auto encoder = open_converter(label, Converter::Direction::encode);
    auto decoder = open_converter(label, Converter::Direction::decode);
    if (encoder == nullptr || decoder == nullptr) return nullptr;
    return std::make_unique<Repertoire>(std::move(encoder), std::move(decoder), least);
}

inline bool Repertoire::has(char32_t c) {
    const std::size_t page = c / page_size;
    while (page_numbers_.size() <= page) page_numbers_.push_back(0);
    if (page_numbers_[page] == 0) {
        pages_.push_back({});
        page_numbers_[page] = static_cast<std::uint16_t>(pages_.size());
    }
    Fidelity& known = pages_[page_numbers_[page] - 1U][c % page_size];
    if (known == untried) [[unlikely]] {
        std::array<char, 4> text{};
        known = try_out({text.data(), encode_utf8(c, text.data())});
    }
    return known >= least_;
}

bool Repertoire::has_pair(char32_t first, char32_t second) {
    if (first == 0 || u_getCombiningClass(static_cast<UChar32>(second)) == 0) return false;
    std::array<char, 8> text{};
    std::size_t size = encode_utf8(first, text.data());
    size += encode_utf8(second, text.data() + size);
    return try_out({text.data(), size}) == Fidelity::exact;
}

Fidelity Repertoire::try_out(std::string_view text) {
    bytes_.clear();
    read_back_.clear();
    if (!encoder_->convert_all(text, bytes_) || !decoder_->convert_all(bytes_.view(), read_back_))
        return Fidelity::missing;
    // Shift_JIS has the yen sign and the overline at the bytes of \ and ~, but everyone writes those for both.
    if (read_back_.view() == text || (text.size() == 1 && bytes_.view() == text)) return Fidelity::exact;
    if (read_back_.empty()) return Fidelity::lost;
    const char* first = read_back_.data();
    return u_isISOControl(static_cast<UChar32>(decode_utf8(first))) != 0 ? Fidelity::lost : Fidelity::similar;
}

std::size_t Repertoire::length_within(std::string_view text, char32_t previous) {
    for (const char* at = text.data(); at != text.data() + text.size();) {
        const char* const begin = at;
        const char32_t c = decode_utf8(at);
        if (!has(c) && !has_pair(previous, c)) return static_cast<std::size_t>(begin - text.data());
        previous = c;
    }
    return text.size();
}

}  // namespace lathe::tree
