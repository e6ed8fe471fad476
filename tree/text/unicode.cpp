#include "tree/text/unicode.hpp"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/normalizer2.h>

#include <algorithm>
#include <array>
#include <limits>

#include "lathe/error.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

bool is_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

// An exception must not pass through ICU.
class Sink final : public icu::ByteSink {
public:
    explicit Sink(TextBuffer& out) : out_(out) {}
    void Append(const char* bytes, std::int32_t size) override {
        try {
            if (!failure) out_.append({bytes, static_cast<std::size_t>(size)});
        } catch (...) {
            failure = std::current_exception();
        }
    }
    std::exception_ptr failure;

private:
    TextBuffer& out_;
};

template <class Convert>
void append_converted(std::string_view text, TextBuffer& out, const Convert& convert) {
    if (text.size() > std::numeric_limits<std::int32_t>::max())
        throw Error(ErrorCode::limit_exceeded, "a string whose case or form is changed may have at most 2 GiB");
    Sink sink(out);
    UErrorCode status = U_ZERO_ERROR;
    convert(icu::StringPiece(text.data(), static_cast<std::int32_t>(text.size())), sink, status);
    if (sink.failure) std::rethrow_exception(sink.failure);
    if (U_FAILURE(status) != 0) throw std::bad_alloc();
}

}  // namespace

void append_in_case(std::string_view text, Case to, TextBuffer& out) {
    if (is_ascii(text)) {
        const char first = to == Case::upper ? 'a' : 'A';
        std::ranges::transform(text, out.spare(text.size()),
                               [first](char c) { return c >= first && c <= first + 25 ? c ^ 0x20 : c; });
        return out.commit(text.size());
    }
    append_converted(text, out, [to](icu::StringPiece piece, Sink& sink, UErrorCode& status) {
        (to == Case::upper ? icu::CaseMap::utf8ToUpper("", 0, piece, sink, nullptr, status)
                           : icu::CaseMap::utf8ToLower("", 0, piece, sink, nullptr, status));
    });
}

std::optional<NormalForm> find_normal_form(std::string_view name) {
    constexpr auto names = std::to_array<std::string_view>({"NFC", "NFD", "NFKC", "NFKD", "fully-normalized"});
    const auto* const found =
        std::ranges::find_if(names, [&](std::string_view each) { return equal_ignoring_ascii_case(each, name); });
    return found != names.end() ? std::optional(static_cast<NormalForm>(found - names.begin())) : std::nullopt;
}

// Functions and Operators §5.4.6: a fully normalized string does not start with a composing character.
void append_normalized(std::string_view text, NormalForm form, TextBuffer& out) {
    if (is_ascii(text)) return out.append(text);
    append_converted(text, out, [&](icu::StringPiece piece, Sink& sink, UErrorCode& status) {
        const bool compatible = form == NormalForm::nfkc || form == NormalForm::nfkd;
        const bool decomposes = form == NormalForm::nfd || form == NormalForm::nfkd;
        const icu::Normalizer2* const normalizer = icu::Normalizer2::getInstance(
            nullptr, compatible ? "nfkc" : "nfc", decomposes ? UNORM2_DECOMPOSE : UNORM2_COMPOSE, status);
        if (normalizer == nullptr) return;
        const char* first = text.data();
        if (form == NormalForm::fully_normalized &&
            normalizer->hasBoundaryBefore(static_cast<UChar32>(decode_utf8(first))) == 0)
            sink.Append(" ", 1);
        normalizer->normalizeUTF8(0, piece, sink, nullptr, status);
    });
}

}  // namespace lathe::tree
