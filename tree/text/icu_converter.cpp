// ICU converts to and from UTF-16, and counts in 32 bits, so it gets a piece at a time.
#include <unicode/ucnv.h>
#include <unicode/utf16.h>

#include <algorithm>
#include <new>
#include <utility>

#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/converter.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t piece_size = 4096;
constexpr std::size_t least_room = 64;

bool succeeded(UErrorCode status) {
    if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
    return status <= U_ZERO_ERROR;
}

class IcuDecoder final : public Converter {
public:
    explicit IcuDecoder(icu::LocalUConverterPointer converter) : converter_(std::move(converter)) {}

    bool convert(std::string_view& input, TextBuffer& out) override {
        while (!input.empty()) {
            const bool is_last = input.size() <= piece_size;
            const char* source = input.data();
            const bool is_valid = read(source, source + std::min(input.size(), piece_size), is_last);
            input.remove_prefix(static_cast<std::size_t>(source - input.data()));
            if (!write(out, is_last) || !is_valid) return false;
            if (!is_last) Budget::check();
        }
        return true;
    }

    void finish(TextBuffer& /*out*/) override {
        ucnv_reset(converter_.getAlias());
        units_.clear();
    }

private:
    // Only by being told of the end does ICU report a character that is cut short.
    bool read(const char*& source, const char* end, bool is_last) {
        UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
        while (status == U_BUFFER_OVERFLOW_ERROR) {
            status = U_ZERO_ERROR;
            const std::size_t room = static_cast<std::size_t>(end - source) + least_room;
            UChar* target = units_.spare(room);
            ucnv_toUnicode(converter_.getAlias(), &target, target + room, &source, end, nullptr,
                           static_cast<UBool>(is_last), &status);
            units_.commit(static_cast<std::size_t>(target - units_.end()));
        }
        return succeeded(status);
    }

    // In UTF-7 and its like a piece may end between two surrogates, so the first waits for the next piece.
    bool write(TextBuffer& out, bool is_last) {
        const bool waits = !is_last && !units_.empty() && U16_IS_LEAD(units_.back());
        const std::size_t size = units_.size() - (waits ? 1 : 0);
        for (std::size_t at = 0; at < size;) {
            char32_t c = 0;
            U16_NEXT(units_, at, size, c);
            if (U_IS_SURROGATE(c)) {
                units_.clear();
                return false;
            }
            out.commit(encode_utf8(c, out.spare(4)));
        }
        if (waits) units_[0] = units_.back();
        units_.truncate(waits ? 1 : 0);
        return true;
    }

    icu::LocalUConverterPointer converter_;
    Buffer<UChar> units_;
};

class IcuEncoder final : public Converter {
public:
    explicit IcuEncoder(icu::LocalUConverterPointer converter) : converter_(std::move(converter)) {}

    bool convert(std::string_view& input, TextBuffer& out) override {
        while (!input.empty()) {
            units_.clear();
            const char* at = input.data();
            while (at != input.data() + input.size() && units_.size() < piece_size) add_units(decode_utf8(at));
            const UChar* source = units_.begin();
            if (!write(source, false, out)) {
                const auto taken = std::count_if(std::as_const(units_).begin(), source,
                                                 [](UChar unit) { return !U16_IS_TRAIL(unit); });
                input.remove_prefix(skip_characters(input, static_cast<std::size_t>(taken)));
                return false;
            }
            input.remove_prefix(static_cast<std::size_t>(at - input.data()));
        }
        return true;
    }

    void finish(TextBuffer& out) override {
        units_.clear();
        const UChar* source = units_.spare(1);  // ICU wants a source even when it is empty.
        write(source, true, out);
        ucnv_reset(converter_.getAlias());
    }

private:
    void add_units(char32_t c) {
        if (c < 0x10000) return units_.push_back(static_cast<UChar>(c));
        units_.push_back(U16_LEAD(c));
        units_.push_back(U16_TRAIL(c));
    }

    bool write(const UChar*& source, bool is_last, TextBuffer& out) {
        UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
        while (status == U_BUFFER_OVERFLOW_ERROR) {
            status = U_ZERO_ERROR;
            const std::size_t room = 2 * units_.size() + least_room;
            char* target = out.spare(room);
            ucnv_fromUnicode(converter_.getAlias(), &target, target + room, &source, units_.end(), nullptr,
                             static_cast<UBool>(is_last), &status);
            out.commit(static_cast<std::size_t>(target - out.end()));
        }
        return succeeded(status);
    }

    icu::LocalUConverterPointer converter_;
    Buffer<UChar> units_;
};

}  // namespace

std::unique_ptr<Converter> open_icu_converter(const std::string& name, Converter::Direction direction) {
    UErrorCode status = U_ZERO_ERROR;
    icu::LocalUConverterPointer converter(ucnv_open(name.c_str(), &status));
    ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
    ucnv_setFromUCallBack(converter.getAlias(), UCNV_FROM_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
    if (!succeeded(status)) return nullptr;
    if (direction == Converter::Direction::decode) return std::make_unique<IcuDecoder>(std::move(converter));
    return std::make_unique<IcuEncoder>(std::move(converter));
}

}  // namespace lathe::tree
