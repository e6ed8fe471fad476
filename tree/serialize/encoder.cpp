#include "tree/serialize/encoder.hpp"

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <initializer_list>

#include "lathe/error.hpp"
#include "tree/serialize/byte_scan.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

void append_decimal_reference(char32_t c, TextBuffer& out) {
    constexpr std::size_t most_digits = 7;
    out.append("&#");
    char* const digits = out.spare(most_digits);
    const char* const end = std::to_chars(digits, digits + most_digits, static_cast<std::uint32_t>(c)).ptr;
    out.commit(static_cast<std::size_t>(end - digits));
    out.push_back(';');
}

// The encodings whose bytes are the first code points of Unicode.
class PrefixEncoder final : public Encoder {
public:
    explicit PrefixEncoder(char32_t highest) : highest_(highest) {}

    std::size_t encodable_length(std::string_view text) override {
        for (std::size_t at = 0;;) {
            at += length_before<NonAscii>(text.substr(at));
            if (at >= text.size()) return text.size();
            const char* next = text.data() + at;
            if (decode_utf8(next) > highest_) return at;
            at = static_cast<std::size_t>(next - text.data());
        }
    }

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

    std::size_t encodable_length(std::string_view text) override { return text.size(); }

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

class SkippingEncoder final : public Encoder {
public:
    explicit SkippingEncoder(std::unique_ptr<Encoder> skipped) : skipped_(std::move(skipped)) {}

    std::size_t encodable_length(std::string_view text) override { return skipped_->encodable_length(text); }

    void encode(std::string_view text, bool /*last*/, TextBuffer& out) override {
        split_by_encoding(
            this, text, [&](std::string_view run) { out.append(run); },
            [&](char32_t lacking) { append_decimal_reference(lacking, out); });
    }

private:
    std::unique_ptr<Encoder> skipped_;
};

constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

// Every other encoding. References pass through the converter too, since it may have a state, or not extend ASCII.
class ConvertingEncoder final : public Encoder {
public:
    ConvertingEncoder(std::string_view label, std::unique_ptr<Repertoire> repertoire,
                      std::unique_ptr<Converter> converter)
        : label_(label), repertoire_(std::move(repertoire)), converter_(std::move(converter)) {}

    std::size_t encodable_length(std::string_view text) override { return repertoire_->length_within(text); }

    void encode(std::string_view text, bool last, TextBuffer& out) override {
        escaped_.clear();
        while (true) {
            const std::size_t length = repertoire_->length_within(text, previous_);
            escaped_.append(text.substr(0, length));
            if (length == text.size()) break;
            const char* at = text.data() + length;
            escape(decode_utf8(at));
            text.remove_prefix(static_cast<std::size_t>(at - text.data()));
        }
        if (!text.empty()) previous_ = character_before(text.data() + text.size());
        // A converter may fail to see a pair that two calls share.
        for (std::string_view rest = escaped_.view(); !converter_->convert(rest, out);) {
            TextBuffer reference;
            append_decimal_reference(character_before(rest.data()), reference);
            std::string_view written = reference.view();
            if (!converter_->convert(written, out)) refuse(character_before(rest.data()));
        }
        if (last) converter_->finish(out);
    }

private:
    static char32_t character_before(const char* at) {
        while (is_continuation_byte(*--at)) {
        }
        return decode_utf8(at);
    }

    // Some national variants of ASCII and EBCDIC lack what markup, or a reference itself, is made of.
    void escape(char32_t c) {
        constexpr std::string_view markup = "<>/=\"?!-&; \n";
        const auto ascii = static_cast<char>(c);
        if (c < 0x80 && (is_letter(ascii) || markup.find(ascii) != std::string_view::npos)) refuse(c);
        const std::size_t begin = escaped_.size();
        append_decimal_reference(c, escaped_);
        const std::string_view reference = escaped_.view().substr(begin);
        if (repertoire_->length_within(reference) != reference.size()) refuse(c);
        previous_ = 0;
    }

    [[noreturn]] void refuse(char32_t c) const {
        throw Error(ErrorCode::output_method,
                    describe_lack(label_, c) +
                        ", and no character reference can stand for it; use encoding=\"UTF-8\" in xsl:output");
    }

    std::string label_;
    std::unique_ptr<Repertoire> repertoire_;
    std::unique_ptr<Converter> converter_;
    char32_t previous_ = 0;
    TextBuffer escaped_;
};

bool is_one_of(std::string_view encoding, std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(names, [&](std::string_view name) { return equal_ignoring_ascii_case(encoding, name); });
}

}  // namespace

bool is_encoding_name(std::string_view name) {
    const auto is_allowed = [](char c) { return is_letter(c) || is_digit(c) || c == '.' || c == '_' || c == '-'; };
    return !name.empty() && is_letter(name.front()) && std::ranges::all_of(name, is_allowed);
}

bool names_utf8(std::string_view encoding) { return is_one_of(encoding, {"UTF-8", "UTF8"}); }

std::unique_ptr<Encoder> make_encoder(std::string_view encoding, Fidelity least) {
    using enum Utf16Encoder::Form;
    if (is_one_of(encoding, {"ISO-8859-1", "ISO_8859-1", "ISO8859-1", "ISO-LATIN-1", "LATIN1"}))
        return std::make_unique<PrefixEncoder>(0xFF);
    if (is_one_of(encoding, {"US-ASCII", "ASCII"})) return std::make_unique<PrefixEncoder>(0x7F);
    if (is_one_of(encoding, {"UTF-16", "UTF16"})) return std::make_unique<Utf16Encoder>(marked);
    if (is_one_of(encoding, {"UTF-16LE"})) return std::make_unique<Utf16Encoder>(little_endian);
    if (is_one_of(encoding, {"UTF-16BE"})) return std::make_unique<Utf16Encoder>(big_endian);
    auto repertoire = Repertoire::open(encoding, least);
    auto converter = open_converter(encoding, Converter::Direction::encode);
    if (repertoire == nullptr || converter == nullptr) return nullptr;
    return std::make_unique<ConvertingEncoder>(encoding, std::move(repertoire), std::move(converter));
}

std::unique_ptr<Encoder> make_skipping_encoder(std::unique_ptr<Encoder> encoder) {
    return std::make_unique<SkippingEncoder>(std::move(encoder));
}

std::string code_point_name(char32_t c) {
    std::array<char, 16> number{};
    const int size = std::snprintf(number.data(), number.size(), "U+%04X", static_cast<unsigned>(c));
    return {number.data(), static_cast<std::size_t>(size)};
}

std::string describe_lack(std::string_view encoding, char32_t c) {
    return "the output encoding " + std::string(encoding) + " lacks the character " + code_point_name(c);
}

}  // namespace lathe::tree
