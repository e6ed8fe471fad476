#include "tree/load/text_decoding.hpp"

#include <unicode/utf8.h>

#include <algorithm>
#include <string>

#include "tree/parse/encoding.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

constexpr char32_t invalid = ~char32_t{0};

// Takes one character, or the bytes that fail to be one, from the front.
char32_t take_character(std::string_view& text) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
    const auto available = static_cast<std::int32_t>(std::min<std::size_t>(text.size(), 4));
    std::int32_t length = 0;
    UChar32 c = 0;
    U8_NEXT(bytes, length, available, c);
    text.remove_prefix(static_cast<std::size_t>(length));
    return c < 0 ? invalid : static_cast<char32_t>(c);
}

std::size_t xml_prefix_length(std::string_view text) {
    std::string_view rest = text;
    while (!rest.empty()) {
        const std::size_t offset = text.size() - rest.size();
        if (!is_xml_character(take_character(rest))) return offset;
    }
    return text.size();
}

// The text after the place is not UTF-8, so it is left out of the excerpt.
[[noreturn]] void fail_after(std::string_view valid, const Input& input, std::string message) {
    throw Error(ErrorCode::malformed_xml, std::move(message), locate(Source{input.uri, valid}, valid.size()));
}

}  // namespace

TextBuffer decode_text(const Input& input, std::string_view encoding) {
    std::string_view bytes = input.bytes.view();
    if (const Signature signature = signature_of(bytes); signature.mark_length != 0) {
        encoding = signature.name;
        bytes.remove_prefix(signature.mark_length);
    }
    TextBuffer text;
    const Conversion outcome = convert_to_utf8(bytes, encoding, text);
    if (outcome == Conversion::unknown_encoding) {
        throw Error(ErrorCode::cannot_read, "cannot read " + input.uri + ": the encoding \"" + std::string(encoding) +
                                                "\" is unknown; use a registered name such as UTF-8 or ISO-8859-1");
    }
    if (outcome == Conversion::invalid_bytes) {
        fail_after(text.view(), input,
                   "the bytes here are not valid " + std::string(encoding) + "; name the encoding that the file is in");
    }
    return text;
}

TextBuffer decode_included_text(const Input& input, std::string_view encoding) {
    TextBuffer text = decode_text(input, encoding.empty() ? "UTF-8" : encoding);
    const std::size_t valid = xml_prefix_length(text.view());
    if (valid == text.size()) return text;
    std::string_view rest = text.view().substr(valid);
    fail_after(
        text.view().substr(0, valid), input,
        take_character(rest) == invalid
            ? "the bytes here are not valid UTF-8; give the xi:include an attribute such as encoding=\"ISO-8859-1\""
            : "included text cannot hold this control character, which XML does not allow; remove it");
}

bool is_utf8(std::string_view bytes) {
    while (!bytes.empty()) {
        if (take_character(bytes) == invalid) return false;
    }
    return true;
}

void append_xml_characters(std::string_view text, TextBuffer& out) {
    while (true) {
        const std::size_t valid = xml_prefix_length(text);
        out.append(text.substr(0, valid));
        text.remove_prefix(valid);
        if (text.empty()) return;
        if (take_character(text) == invalid) out.append("\uFFFD");
    }
}

}  // namespace lathe::tree
