#include "lib/exslt/charset.hpp"

#include <unicode/ucnv.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>

#include "tree/text/characters.hpp"

namespace lathe::exslt {
namespace {

using Converter = std::unique_ptr<UConverter, decltype([](UConverter* converter) { ucnv_close(converter); })>;

bool is_utf8(std::string_view encoding) { return tree::equal_ignoring_ascii_case(encoding, "UTF-8"); }

// ICU would take an empty name for the locale's encoding, and others for options or the path of a table.
Converter open_converter(std::string_view encoding) {
    if (encoding.empty() || encoding.find_first_of(",/\\") != std::string_view::npos) return nullptr;
    UErrorCode status = U_ZERO_ERROR;
    Converter converter(ucnv_open(std::string(encoding).c_str(), &status));
    ucnv_setToUCallBack(converter.get(), UCNV_TO_U_CALLBACK_SKIP, nullptr, nullptr, nullptr, &status);
    ucnv_setSubstString(converter.get(), u"?", 1, &status);
    return converter;
}

std::optional<std::string> convert(std::string_view input, std::string_view from, std::string_view to) {
    const Converter source = open_converter(from);
    const Converter target = open_converter(to);
    if (!source || !target) return std::nullopt;
    std::string output;
    std::array<char, 1024> block;
    std::array<UChar, 256> pivot;
    UChar* pivot_read = pivot.data();
    UChar* pivot_written = pivot.data();
    const char* read = input.data();
    for (UErrorCode status = U_BUFFER_OVERFLOW_ERROR; !input.empty() && status == U_BUFFER_OVERFLOW_ERROR;) {
        status = U_ZERO_ERROR;
        char* written = block.data();
        ucnv_convertEx(target.get(), source.get(), &written, block.data() + block.size(), &read,
                       input.data() + input.size(), pivot.data(), &pivot_read, &pivot_written,
                       pivot.data() + pivot.size(), false, true, &status);
        output.append(block.data(), written);
    }
    return output;
}

}  // namespace

std::optional<char> read_hex_byte(std::string_view text) {
    unsigned char byte = 0;
    if (text.size() < 2 || std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2) return {};
    return static_cast<char>(byte);
}

std::string valid_utf8_of(std::string_view bytes) {
    std::string text;
    for (std::size_t at = 0; at < bytes.size();) {
        const std::size_t begin = at;
        UChar32 character = 0;
        U8_NEXT(bytes.data(), at, bytes.size(), character);
        if (character >= 0) text += bytes.substr(begin, at - begin);
    }
    return text;
}

std::optional<std::string> encode(std::string_view text, std::string_view encoding) {
    return is_utf8(encoding) ? std::string(text) : convert(text, "UTF-8", encoding);
}

std::optional<std::string> decode(std::string_view bytes, std::string_view encoding) {
    return is_utf8(encoding) ? valid_utf8_of(bytes) : convert(bytes, encoding, "UTF-8");
}

}  // namespace lathe::exslt
