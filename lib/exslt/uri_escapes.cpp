// str:encode-uri and str:decode-uri.
#include <algorithm>
#include <string>

#include "lib/exslt/charset.hpp"
#include "lib/exslt/modules.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/text/characters.hpp"

namespace lathe::exslt {
namespace {

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
std::optional<char> read_escape(std::string_view text) {
    return text.starts_with('%') ? read_hex_byte(text.substr(1)) : std::nullopt;
}

void append_escape(char byte, tree::TextBuffer& out) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    out.push_back('%');
    out.push_back(digits[static_cast<unsigned char>(byte) >> 4]);
    out.push_back(digits[static_cast<unsigned char>(byte) & 15]);
}

// Whether the first character of `text` is written as it is (RFC 2396 §2, RFC 2732).
bool is_kept(std::string_view text, bool escape_reserved, bool as_libexslt) {
    const char c = text.front();
    if (tree::is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_among(c, "-_.!~*'()")) return true;
    if (c == '%') return !as_libexslt && read_escape(text);
    return (c == '@' && as_libexslt) || (!escape_reserved && is_among(c, ";/?:@&=+$,[]"));
}

// EXSLT gives the empty string for an unknown encoding, which is easy to overlook.
bool check_encoding(const Call& call, const Charset& charset, std::string_view encoding) {
    if (charset) return true;
    call.warn("the encoding '" + std::string(encoding) + "' is unknown, so the result is empty");
    return false;
}

tree::TextBuffer unescape(std::string_view text) {
    tree::TextBuffer bytes;
    while (!text.empty()) {
        const std::optional<char> escaped = read_escape(text);
        bytes.push_back(escaped.value_or(text.front()));
        text.remove_prefix(escaped ? 3 : 1);
    }
    return bytes;
}

// libexslt gives up on bytes that are not UTF-8, and lets control characters through.
std::string_view decode_as_libexslt(Environment& env, std::string_view text) {
    const tree::TextBuffer unescaped = unescape(text);
    const std::string_view bytes = unescaped.view().substr(0, unescaped.view().find('\0'));
    return tree::is_utf8(bytes) ? env.scratch.copy(bytes) : std::string_view{};
}

}  // namespace

Value encode_uri(const Call& call) {
    std::string_view text = call.string(0);
    const bool escape_reserved = call.boolean(1);
    const std::string_view encoding = call.size() > 2 ? call.string(2) : "UTF-8";
    Charset charset(encoding);
    if (!check_encoding(call, charset, encoding)) return Value::of_string({});
    xpath::TextBuilder result(call.env());
    while (!text.empty()) {
        std::size_t size = 1;
        if (!is_ascii(text.front())) {
            size = static_cast<std::size_t>(std::ranges::find_if(text, is_ascii) - text.begin());
            for (const char byte : charset.encode(text.substr(0, size))) append_escape(byte, result.buffer());
        } else if (is_kept(text, escape_reserved, follows_libexslt(call.env()))) {
            result.buffer().push_back(text.front());
        } else {
            append_escape(text.front(), result.buffer());
        }
        text.remove_prefix(size);
    }
    return Value::of_string(result.finish());
}

Value decode_uri(const Call& call) {
    std::string_view text = call.string(0);
    const std::string_view encoding = call.size() > 1 ? call.string(1) : "UTF-8";
    Charset charset(encoding);
    if (!check_encoding(call, charset, encoding)) return Value::of_string({});
    if (encoding == "UTF-8" && follows_libexslt(call.env()))
        return Value::of_string(decode_as_libexslt(call.env(), text));
    // Each stretch of ASCII is decoded whole, as the second byte of a Shift_JIS character may be an unescaped letter.
    xpath::TextBuilder result(call.env());
    while (!text.empty()) {
        const std::string_view::const_iterator ascii_end = std::ranges::find_if_not(text, is_ascii);
        const std::string_view::const_iterator other_end = std::find_if(ascii_end, text.end(), is_ascii);
        tree::append_xml_characters(charset.decode(unescape({text.begin(), ascii_end}).view()).view(), result.buffer());
        result.append({ascii_end, other_end});
        text = {other_end, text.end()};
    }
    return Value::of_string(result.finish());
}

}  // namespace lathe::exslt
