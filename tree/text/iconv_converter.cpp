#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <new>

#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/converter.hpp"

namespace lathe::tree {
namespace {

using IconvHandle = std::unique_ptr<void, int (*)(iconv_t)>;

class IconvConverter final : public Converter {
public:
    IconvConverter(IconvHandle descriptor, Direction direction)
        : descriptor_(std::move(descriptor)), direction_(direction) {}

    bool convert(std::string_view& input, TextBuffer& out) override {
        while (!input.empty()) {
            const bool is_last = input.size() <= piece_size;
            // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): iconv only reads it.
            char* source = const_cast<char*>(input.data());
            std::size_t left = std::min(input.size(), piece_size);
            const int fault = call(&source, &left, 4 * left + least_room, out);
            const auto taken = static_cast<std::size_t>(source - input.data());
            input.remove_prefix(taken);
            // A piece may end within a character.
            const bool goes_on = fault == 0 || fault == E2BIG || (fault == EINVAL && !is_last && taken != 0);
            if (!goes_on) {
                input.remove_prefix(direction_ == Direction::encode ? skip_characters(input, 1)
                                                                    : std::min<std::size_t>(input.size(), 1));
                return false;
            }
            if (!is_last) Budget::check();
        }
        return true;
    }

    void finish(TextBuffer& out) override { call(nullptr, nullptr, least_room, out); }

private:
    static constexpr std::size_t piece_size = 4096;
    static constexpr std::size_t least_room = 64;
    // Some releases of glibc write a few bytes past the room that they are given (CVE-2024-2961).
    static constexpr std::size_t slack = 16;

    // Returns 0 or the error number.
    int call(char** source, std::size_t* left, std::size_t room, TextBuffer& out) {
        char* target = out.spare(room + slack);
        const bool failed = iconv(descriptor_.get(), source, left, &target, &room) == static_cast<std::size_t>(-1);
        out.commit(static_cast<std::size_t>(target - out.end()));
        return failed ? errno : 0;
    }

    IconvHandle descriptor_;
    Direction direction_;
};

}  // namespace

std::unique_ptr<Converter> open_iconv_converter(const std::string& name, Converter::Direction direction) {
    iconv_t opened = direction == Converter::Direction::decode ? iconv_open("UTF-8", name.c_str())
                                                               : iconv_open(name.c_str(), "UTF-8");
    if (reinterpret_cast<std::intptr_t>(opened) != -1)
        return std::make_unique<IconvConverter>(IconvHandle(opened, &iconv_close), direction);
    if (errno == ENOMEM) throw std::bad_alloc();
    return nullptr;
}

}  // namespace lathe::tree
