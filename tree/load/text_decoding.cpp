#include "tree/load/text_decoding.hpp"

#include <unicode/utf8.h>

#include <algorithm>
#include <cstring>
#include <string>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/parse/entity_file.hpp"
#include "tree/parse/scan.hpp"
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

// Of padded text.
std::size_t valid_prefix_length(std::string_view text, bool xml_characters_only) {
    std::string_view rest = text;
    while (true) {
        rest.remove_prefix(best_kernels().check_text(rest).valid);
        const std::size_t length = text.size() - rest.size();
        if (rest.empty() || xml_characters_only || take_character(rest) == invalid) return length;
    }
}

// Empty if the padded bytes have no declaration that can be read as ASCII.
std::string_view encoding_declared_in(const Source& bytes) {
    for (const FileRole role : {FileRole::document, FileRole::entity}) {
        try {
            const std::string_view name = parse_xml_declaration(bytes, role).encoding;
            const Encoding known = encoding_named(name);
            return known >= Encoding::utf16be && known <= Encoding::utf32le ? std::string_view() : name;
        } catch (const Error&) {
            continue;  // Text need not be well-formed.
        }
    }
    return {};
}

// XML 1.0 production 81.
bool is_encoding_name(std::string_view name) {
    const auto is_letter = [](char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; };
    const auto is_allowed = [&](char c) { return is_letter(c) || is_digit(c) || c == '.' || c == '_' || c == '-'; };
    return !name.empty() && is_letter(name.front()) && std::ranges::all_of(name, is_allowed);
}

void require_known_encoding(std::string_view name) {
    TextBuffer unused;
    if (is_encoding_name(name) && convert_to_utf8({}, name, unused) != Conversion::unknown_encoding) return;
    raise_error("FOUT1190",
                "the encoding " + in_quotes(name) + " is unknown; use a registered name such as UTF-8 or ISO-8859-1");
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

std::string_view padded(TextBuffer& text) {
    std::memset(text.spare(scan_padding), 0, scan_padding);
    return text.view();
}

std::string_view decode_unparsed_text(const Source& bytes, std::optional<std::string_view> encoding,
                                      bool xml_characters_only, TextBuffer& converted) {
    if (encoding) require_known_encoding(*encoding);
    const Signature signature = signature_of(bytes.text);
    const bool is_signed = signature.mark_length != 0 || (!encoding && signature.encoding != Encoding::utf8);
    const std::string_view known = is_signed ? signature.name : (encoding ? *encoding : encoding_declared_in(bytes));
    const std::string name(known.empty() ? "UTF-8" : known);

    std::string_view text = bytes.text.substr(signature.mark_length);
    bool is_converted = true;
    if (encoding_named(name) != Encoding::utf8) {
        require_known_encoding(name);
        is_converted = convert_to_utf8(text, name, converted) == Conversion::done;
        text = padded(converted);
    }
    const std::size_t valid = valid_prefix_length(text, xml_characters_only);
    if (is_converted && valid == text.size()) return text;

    std::string_view rest = text.substr(valid);
    const bool is_character = !rest.empty() && take_character(rest) != invalid;
    throw Error(Diagnostic{
        .code = ErrorCode::cannot_read,
        .message = is_character ? "a string cannot hold the character here, which XML does not allow"
                                : "the bytes here are not valid " + name + "; name the encoding that the file is in",
        .location = locate(Source{bytes.uri, text.substr(0, valid)}, valid),
        .w3c_code = is_character || !known.empty() ? "FOUT1190" : "FOUT1200"});
}

bool starts_as_xml(std::string_view bytes) {
    constexpr std::size_t enough = 40;
    const Signature signature = signature_of(bytes);
    TextBuffer start;
    convert_to_utf8(bytes.substr(signature.mark_length, enough), signature.name, start);
    return start.view().starts_with("<?xml") || start.view().starts_with("<!DOCTYPE");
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
