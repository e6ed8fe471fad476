// The parser's only calls to ICU.
#include <unicode/ucnv.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <string>

#include "tree/parse/encoding.hpp"

namespace lathe::tree {
namespace {

struct CloseConverter {
    void operator()(UConverter* converter) const { ucnv_close(converter); }
};
using Converter = std::unique_ptr<UConverter, CloseConverter>;

// Null if ICU has no such encoding.
Converter open_converter(const std::string& name) {
    UErrorCode status = U_ZERO_ERROR;
    Converter converter(ucnv_open(name.c_str(), &status));
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    if (converter == nullptr) return nullptr;
    ucnv_setToUCallBack(converter.get(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
    ucnv_setFromUCallBack(converter.get(), UCNV_FROM_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
    return converter;
}

// What ICU had decoded, but not yet written, when it met a fault. It tells the fault's place.
void append_pending(UConverter& to, const UChar* begin, const UChar* end, TextBuffer& out) {
    const auto room = static_cast<std::size_t>(end - begin) * 3 + 4;
    char* target = out.spare(room);
    UErrorCode status = U_ZERO_ERROR;
    ucnv_fromUnicode(&to, &target, target + room, &begin, end, nullptr, 0, &status);
    out.commit(static_cast<std::size_t>(target - out.end()));
}

}  // namespace

Conversion convert_with_icu(std::string_view bytes, std::string_view encoding, TextBuffer& out) {
    const Converter from = encoding.empty() ? nullptr : open_converter(std::string(encoding));
    const Converter to = open_converter("UTF-8");
    if (from == nullptr || to == nullptr) return Conversion::unknown_encoding;

    // ICU counts in 32 bits, so it gets a piece at a time.
    constexpr std::size_t piece = std::size_t{1} << 14;
    std::array<UChar, 1024> pivot{};
    UChar* pivot_read = pivot.data();
    UChar* pivot_written = pivot.data();
    while (!bytes.empty()) {
        const char* source = bytes.data();
        const char* const source_end = source + std::min(bytes.size(), piece);
        const auto is_last = static_cast<UBool>(bytes.size() <= piece);
        UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
        while (status == U_BUFFER_OVERFLOW_ERROR) {
            status = U_ZERO_ERROR;
            char* target = out.spare(piece);
            ucnv_convertEx(to.get(), from.get(), &target, target + piece, &source, source_end, pivot.data(),
                           &pivot_read, &pivot_written, pivot.data() + pivot.size(), 0, is_last, &status);
            out.commit(static_cast<std::size_t>(target - out.end()));
        }
        if (U_FAILURE(status) != 0) {
            append_pending(*to, pivot_read, pivot_written, out);
            return Conversion::invalid_bytes;
        }
        bytes.remove_prefix(std::min(bytes.size(), piece));
    }
    return Conversion::done;
}

}  // namespace lathe::tree
