#include "tree/parse/encoding.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "tree/parse/block.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/converter.hpp"

namespace lathe::tree {
namespace {

using namespace std::string_view_literals;

struct Alias {
    std::string_view name;  // Lower-case letters and digits only.
    Encoding encoding;
};
constexpr auto aliases = std::to_array<Alias>({
    {"utf8", Encoding::utf8},          {"iso88591", Encoding::latin1},      {"usascii", Encoding::ascii},
    {"ascii", Encoding::ascii},        {"latin1", Encoding::latin1},        {"isolatin1", Encoding::latin1},
    {"l1", Encoding::latin1},          {"utf16", Encoding::utf16be},        {"utf16be", Encoding::utf16be},
    {"utf16le", Encoding::utf16le},    {"unicode", Encoding::utf16le},      {"ucs2", Encoding::utf16be},
    {"ucs2be", Encoding::utf16be},     {"ucs2le", Encoding::utf16le},       {"iso10646ucs2", Encoding::utf16be},
    {"utf32", Encoding::utf32be},      {"utf32be", Encoding::utf32be},      {"utf32le", Encoding::utf32le},
    {"ucs4", Encoding::utf32be},       {"ucs4be", Encoding::utf32be},       {"ucs4le", Encoding::utf32le},
    {"cp65001", Encoding::utf8},       {"iso10646ucs4", Encoding::utf32be}, {"iso10646", Encoding::utf32be},
    {"csucs4", Encoding::utf32be},     {"csunicode", Encoding::utf16le},    {"unicodelittle", Encoding::utf16le},
    {"unicodebig", Encoding::utf16be},
});

struct Pattern {
    std::string_view bytes;
    Signature signature;
};
constexpr auto patterns = std::to_array<Pattern>({
    {"\xEF\xBB\xBF"sv, {Encoding::utf8, 3, "UTF-8"}},
    {"\0\0\xFE\xFF"sv, {Encoding::utf32be, 4, "UTF-32BE"}},
    {"\xFF\xFE\0\0"sv, {Encoding::utf32le, 4, "UTF-32LE"}},
    {"\xFE\xFF"sv, {Encoding::utf16be, 2, "UTF-16BE"}},
    {"\xFF\xFE"sv, {Encoding::utf16le, 2, "UTF-16LE"}},
    {"\0\0\0<"sv, {Encoding::utf32be, 0, "UTF-32BE"}},
    {"<\0\0\0"sv, {Encoding::utf32le, 0, "UTF-32LE"}},
    {"\0<"sv, {Encoding::utf16be, 0, "UTF-16BE"}},
    {"<\0"sv, {Encoding::utf16le, 0, "UTF-16LE"}},
    {"\x4C\x6F\xA7\x94"sv, {Encoding::other, 0, "IBM037"}},
});

void append_character(char32_t c, TextBuffer& out) { out.commit(encode_utf8(c, out.spare(4))); }

std::size_t ascii_length(std::string_view bytes) {
    std::size_t at = 0;
    while (at + block_size <= bytes.size() && bits(load<Block>(bytes.data() + at) >= 0x80) == 0) at += block_size;
    while (at < bytes.size() && static_cast<unsigned char>(bytes[at]) < 0x80) ++at;
    return at;
}

Conversion convert_bytes(std::string_view bytes, Encoding encoding, TextBuffer& out) {
    while (true) {
        const std::size_t run = ascii_length(bytes);
        out.append(bytes.substr(0, run));
        if (run == bytes.size()) return Conversion::done;
        if (encoding == Encoding::ascii) return Conversion::invalid_bytes;
        append_character(static_cast<unsigned char>(bytes[run]), out);
        bytes.remove_prefix(run + 1);
    }
}

template <std::size_t unit_size, bool big_endian>
Conversion convert_units(std::string_view bytes, TextBuffer& out) {
    const auto take = [&] {
        char32_t unit = 0;
        for (std::size_t i = 0; i < unit_size; ++i) {
            unit = unit << 8 | static_cast<unsigned char>(bytes[big_endian ? i : unit_size - 1 - i]);
        }
        bytes.remove_prefix(unit_size);
        return unit;
    };
    while (bytes.size() >= unit_size) {
        char32_t c = take();
        if (c < 0x80) {
            out.push_back(static_cast<char>(c));
            continue;
        }
        if (unit_size == 2 && c - 0xD800 < 0x400 && bytes.size() >= unit_size) {
            const char32_t low = take() - 0xDC00;
            if (low < 0x400) c = 0x10000 + ((c - 0xD800) << 10) + low;
        }
        if (c > 0x10FFFF || c - 0xD800 < 0x800) return Conversion::invalid_bytes;
        append_character(c, out);
    }
    return bytes.empty() ? Conversion::done : Conversion::invalid_bytes;
}

Conversion convert_by_label(std::string_view bytes, std::string_view label, TextBuffer& out, bool* as_windows) {
    const auto decoder = open_converter(label, Converter::Direction::decode);
    if (decoder == nullptr) return Conversion::unknown_encoding;
    const std::size_t begin = out.size();
    if (decoder->convert_all(bytes, out)) return Conversion::done;

    const auto windows_decoder = open_windows_decoder(label);
    if (windows_decoder == nullptr) return Conversion::invalid_bytes;
    out.truncate(begin);
    if (!windows_decoder->convert_all(bytes, out)) return Conversion::invalid_bytes;
    if (as_windows != nullptr) *as_windows = true;
    return Conversion::done;
}

}  // namespace

Encoding encoding_named(std::string_view name) {
    const auto* alias = std::ranges::find(aliases, label_key(name), &Alias::name);
    return alias != aliases.end() ? alias->encoding : Encoding::other;
}

Signature signature_of(std::string_view bytes) {
    if (bytes.size() < 2 || (bytes[0] == '<' && bytes[1] != 0)) return {};
    for (const Pattern& pattern : patterns) {
        if (bytes.starts_with(pattern.bytes)) return pattern.signature;
    }
    return {};
}

Conversion convert_to_utf8(std::string_view bytes, std::string_view encoding, TextBuffer& out, bool* as_windows) {
    switch (const Encoding known = encoding_named(encoding)) {
    case Encoding::utf8: out.append(bytes); return Conversion::done;
    case Encoding::ascii:
    case Encoding::latin1: return convert_bytes(bytes, known, out);
    case Encoding::utf16be: return convert_units<2, true>(bytes, out);
    case Encoding::utf16le: return convert_units<2, false>(bytes, out);
    case Encoding::utf32be: return convert_units<4, true>(bytes, out);
    case Encoding::utf32le: return convert_units<4, false>(bytes, out);
    default: return convert_by_label(bytes, encoding, out, as_windows);
    }
}

}  // namespace lathe::tree
