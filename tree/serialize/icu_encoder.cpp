// Legacy output encodings through ICU. References are substituted before conversion, because ICU's own escaping
// silently drops default-ignorable characters such as the soft hyphen.
#include <unicode/ucnv.h>
#include <unicode/uset.h>
#include <unicode/utf16.h>

#include <array>
#include <new>
#include <string>

#include "lathe/error.hpp"
#include "tree/serialize/encoder.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

void check(UErrorCode status) {
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    if (status > U_ZERO_ERROR)
        throw Error(ErrorCode::output_method, std::string("cannot encode the result: ") + u_errorName(status));
}

class IcuEncoder final : public Encoder {
public:
    explicit IcuEncoder(icu::LocalUConverterPointer converter)
        : converter_(std::move(converter)), repertoire_(uset_openEmpty()) {
        if (repertoire_.getAlias() == nullptr) throw std::bad_alloc();
        UErrorCode status = U_ZERO_ERROR;
        ucnv_getUnicodeSet(converter_.getAlias(), repertoire_.getAlias(), UCNV_ROUNDTRIP_SET, &status);
        ucnv_setFromUCallBack(converter_.getAlias(), UCNV_FROM_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
        check(status);
        for (std::size_t c = 0; c < has_low_.size(); ++c) has_low_[c] = in_repertoire(static_cast<char32_t>(c));
    }

    bool can_encode(char32_t c) const override { return c < has_low_.size() ? has_low_[c] : in_repertoire(c); }

    void encode(std::string_view text, bool last, TextBuffer& out) override {
        units_.clear();
        units_.spare(1);  // ICU wants a source even when it is empty.
        for (const char* at = text.data(); at < text.data() + text.size();) add_units(decode_utf8(at));
        const UChar* source = units_.begin();
        UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
        while (status == U_BUFFER_OVERFLOW_ERROR) {
            status = U_ZERO_ERROR;
            const std::size_t room = units_.size() + 16;
            char* const begin = out.spare(room);
            char* to = begin;
            ucnv_fromUnicode(converter_.getAlias(), &to, begin + room, &source, units_.end(), nullptr,
                             static_cast<UBool>(last), &status);
            out.commit(static_cast<std::size_t>(to - begin));
        }
        check(status);
    }

private:
    bool in_repertoire(char32_t c) const { return uset_contains(repertoire_.getAlias(), static_cast<UChar32>(c)) != 0; }

    void add_units(char32_t c) {
        if (!can_encode(c)) {
            reference_.clear();
            append_decimal_reference(c, reference_);
            for (const char ascii : reference_) units_.push_back(static_cast<UChar>(ascii));
        } else if (c < 0x10000) {
            units_.push_back(static_cast<UChar>(c));
        } else {
            units_.push_back(U16_LEAD(c));
            units_.push_back(U16_TRAIL(c));
        }
    }

    icu::LocalUConverterPointer converter_;
    icu::LocalUSetPointer repertoire_;
    std::array<bool, 256> has_low_{};
    Buffer<UChar> units_;
    TextBuffer reference_;
};

}  // namespace

std::unique_ptr<Encoder> make_icu_encoder(std::string_view encoding) {
    UErrorCode status = U_ZERO_ERROR;
    icu::LocalUConverterPointer converter(ucnv_open(std::string(encoding).c_str(), &status));
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    if (status > U_ZERO_ERROR) return nullptr;
    return std::make_unique<IcuEncoder>(std::move(converter));
}

}  // namespace lathe::tree
