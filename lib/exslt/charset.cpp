#include "lib/exslt/charset.hpp"

#include <unicode/utf8.h>

#include <charconv>

#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::exslt {
namespace {

using Direction = tree::Converter::Direction;

bool is_utf8(std::string_view encoding) { return tree::equal_ignoring_ascii_case(encoding, "UTF-8"); }

tree::TextBuffer convert(tree::Converter& converter, std::string_view input) {
    tree::TextBuffer out;
    while (!converter.convert(input, out)) tree::Budget::check();
    converter.finish(out);
    return out;
}

// `bytes` without the sequences that are not UTF-8.
tree::TextBuffer valid_utf8_of(std::string_view bytes) {
    tree::TextBuffer text;
    for (std::size_t at = 0; at < bytes.size();) {
        const std::size_t begin = at;
        UChar32 character = 0;
        U8_NEXT(bytes.data(), at, bytes.size(), character);
        if (character >= 0) text.append(bytes.substr(begin, at - begin));
    }
    return text;
}

}  // namespace

std::optional<char> read_hex_byte(std::string_view text) {
    unsigned char byte = 0;
    if (text.size() < 2 || std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2) return {};
    return static_cast<char>(byte);
}

Charset::Charset(std::string_view label) : is_utf8_(is_utf8(label)) {
    if (is_utf8_) return;
    repertoire_ = tree::Repertoire::open(label, tree::Fidelity::similar);
    encoder_ = tree::open_converter(label, Direction::encode);
    decoder_ = tree::open_converter(label, Direction::decode);
}

tree::TextBuffer Charset::encode(std::string_view text) {
    if (is_utf8_) return tree::TextBuffer(text);
    tree::TextBuffer known;
    while (!text.empty()) {
        const std::size_t length = repertoire_->length_within(text);
        known.append(text.substr(0, length));
        text.remove_prefix(length);
        if (!text.empty()) known.push_back('?');
        text.remove_prefix(tree::skip_characters(text, 1));
    }
    return convert(*encoder_, known.view());
}

tree::TextBuffer Charset::decode(std::string_view bytes) {
    return is_utf8_ ? valid_utf8_of(bytes) : valid_utf8_of(convert(*decoder_, bytes).view());
}

}  // namespace lathe::exslt
