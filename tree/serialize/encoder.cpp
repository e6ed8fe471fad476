#include "tree/serialize/encoder.hpp"

#include <algorithm>
#include <charconv>
#include <initializer_list>

#include "tree/serialize/byte_scan.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

// The encodings whose bytes are the first code points of Unicode.
class PrefixEncoder final : public Encoder {
public:
    explicit PrefixEncoder(char32_t highest) : highest_(highest) {}

    bool can_encode(char32_t c) const override { return c <= highest_; }

    void encode(std::string_view text, bool /*last*/, TextBuffer& out) override {
        while (true) {
            const std::size_t ascii = length_before<NonAscii>(text);
            out.append(text.substr(0, ascii));
            if (ascii == text.size()) return;
            const char* at = text.data() + ascii;
            const char32_t c = decode_utf8(at);
            if (c <= highest_) {
                out.push_back(static_cast<char>(c));
            } else {
                append_decimal_reference(c, out);
            }
            text.remove_prefix(static_cast<std::size_t>(at - text.data()));
        }
    }

private:
    char32_t highest_;
};

class Utf16Encoder final : public Encoder {
public:
    enum class Form : std::uint8_t { marked, little_endian, big_endian };

    explicit Utf16Encoder(Form form)
        : needs_mark_(form == Form::marked), high_byte_(form == Form::big_endian ? 0 : 1) {}

    bool can_encode(char32_t /*c*/) const override { return true; }

    void encode(std::string_view text, bool /*last*/, TextBuffer& out) override {
        char* const begin = out.spare(2 * text.size() + 2);
        char* to = begin;
        const auto put = [&to, high = high_byte_](char32_t unit) {
            to[high] = static_cast<char>(unit >> 8);
            to[1 - high] = static_cast<char>(unit);
            to += 2;
        };
        if (std::exchange(needs_mark_, false)) put(0xFEFF);
        for (const char* at = text.data(); at < text.data() + text.size();) {
            const char32_t c = decode_utf8(at);
            if (c < 0x10000) {
                put(c);
            } else {
                put(0xD800 + ((c - 0x10000) >> 10));
                put(0xDC00 + (c & 0x3FF));
            }
        }
        out.commit(static_cast<std::size_t>(to - begin));
    }

private:
    bool needs_mark_;
    int high_byte_;
};

bool is_one_of(std::string_view encoding, std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(names, [&](std::string_view name) { return equal_ignoring_ascii_case(encoding, name); });
}

// XML 1.0 production 81. ICU would read options and file paths out of other names.
bool is_encoding_name(std::string_view name) {
    const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
    const auto is_allowed = [&](char c) { return is_letter(c) || is_digit(c) || c == '.' || c == '_' || c == '-'; };
    return !name.empty() && is_letter(name.front()) && std::ranges::all_of(name, is_allowed);
}

}  // namespace

bool names_utf8(std::string_view encoding) { return is_one_of(encoding, {"UTF-8", "UTF8"}); }

std::unique_ptr<Encoder> make_encoder(std::string_view encoding) {
    using enum Utf16Encoder::Form;
    if (is_one_of(encoding, {"ISO-8859-1", "ISO_8859-1", "ISO8859-1", "ISO-LATIN-1", "LATIN1"}))
        return std::make_unique<PrefixEncoder>(0xFF);
    if (is_one_of(encoding, {"US-ASCII", "ASCII"})) return std::make_unique<PrefixEncoder>(0x7F);
    if (is_one_of(encoding, {"UTF-16", "UTF16"})) return std::make_unique<Utf16Encoder>(marked);
    if (is_one_of(encoding, {"UTF-16LE"})) return std::make_unique<Utf16Encoder>(little_endian);
    if (is_one_of(encoding, {"UTF-16BE"})) return std::make_unique<Utf16Encoder>(big_endian);
    return is_encoding_name(encoding) ? make_icu_encoder(encoding) : nullptr;
}

void append_decimal_reference(char32_t c, TextBuffer& out) {
    constexpr std::size_t most_digits = 7;
    out.append("&#");
    char* const digits = out.spare(most_digits);
    const char* const end = std::to_chars(digits, digits + most_digits, static_cast<std::uint32_t>(c)).ptr;
    out.commit(static_cast<std::size_t>(end - digits));
    out.push_back(';');
}

}  // namespace lathe::tree
