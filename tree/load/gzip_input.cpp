#include "tree/load/gzip_input.hpp"

#include <dlfcn.h>
#include <zlib.h>

#include <algorithm>
#include <limits>

#include "tree/memory/budget.hpp"

namespace lathe::tree {
namespace {

// Real documents shrink to a tenth or a fiftieth, and the format allows a thousandth.
constexpr std::uint64_t free_unpacking_factor = 250;

// Linking it would cost every process its loading.
struct Zlib {
    template <class Function>
    void find(Function*& function, const char* name) const {
        function = library != nullptr ? reinterpret_cast<Function*>(dlsym(library, name)) : nullptr;
    }
    Zlib() {
        find(start, "inflateInit2_");
        find(step, "inflate");
        find(restart, "inflateReset");
        find(end, "inflateEnd");
    }

#ifdef __APPLE__
    void* library = dlopen("libz.1.dylib", RTLD_NOW | RTLD_LOCAL);
#else
    void* library = dlopen("libz.so.1", RTLD_NOW | RTLD_LOCAL);
#endif
    decltype(&inflateInit2_) start;
    decltype(&inflate) step;
    decltype(&inflateReset) restart;
    decltype(&inflateEnd) end;
};

const Zlib& zlib() {
    static const Zlib loaded;
    return loaded;
}

class GzipSource final : public ByteSource {
public:
    GzipSource(OpenInput packed, const Limits& limits)
        : packed_(std::move(packed)), allowance_(limits.max_entity_expansion) {
        if (zlib().start == nullptr)
            fail("the file is compressed with gzip, and zlib is not installed; unpack it first",
                 ErrorCode::unsupported);
        constexpr int gzip_only = 16;
        if (zlib().start(&stream_, MAX_WBITS + gzip_only, ZLIB_VERSION, sizeof stream_) != Z_OK) throw std::bad_alloc();
    }
    ~GzipSource() override { zlib().end(&stream_); }

    std::size_t read(std::span<char> room) override {
        std::size_t count = 0;
        while (count < room.size() && !has_ended_) {
            Budget::check();
            count += unpack(room.subspan(count, std::min(room.size() - count, largest_step)));
        }
        return count;
    }

private:
    static constexpr std::size_t largest_step = std::size_t{1} << 20;

    // A file may be several members, one after another. Like gzip, this ignores what else follows the last.
    std::size_t unpack(std::span<char> room) {
        if (stream_.avail_in < 2) fetch();
        if (std::exchange(is_between_members_, false)) {
            has_ended_ = !is_gzip({reinterpret_cast<const char*>(stream_.next_in), stream_.avail_in});
            if (has_ended_) return 0;
            zlib().restart(&stream_);
        }
        stream_.next_out = reinterpret_cast<Bytef*>(room.data());
        stream_.avail_out = static_cast<uInt>(room.size());
        const int status = zlib().step(&stream_, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR) throw std::bad_alloc();
        if (status == Z_BUF_ERROR) fail("the compressed file ends too early");
        if (status != Z_OK && status != Z_STREAM_END)
            fail(std::string("the compressed file is damaged: ") + (stream_.msg != nullptr ? stream_.msg : "bad data"));
        is_between_members_ = status == Z_STREAM_END;
        const std::size_t count = room.size() - stream_.avail_out;
        unpacked_ += count;
        if (unpacked_ > allowance_ && (unpacked_ - allowance_) / free_unpacking_factor > fetched_) {
            fail("the compressed file unpacks to more than " + std::to_string(allowance_) + " bytes beyond " +
                     std::to_string(free_unpacking_factor) + " times its size; if it is trusted, use --huge",
                 ErrorCode::limit_exceeded);
        }
        return count;
    }

    void fetch() {
        if (stream_.avail_in != 0) bytes_[0] = static_cast<char>(*stream_.next_in);
        const std::size_t count = packed_.read(std::span(bytes_).subspan(stream_.avail_in));
        stream_.next_in = reinterpret_cast<Bytef*>(bytes_.data());
        stream_.avail_in += static_cast<uInt>(count);
        fetched_ += count;
    }

    [[noreturn]] void fail(std::string message, ErrorCode code = ErrorCode::malformed_xml) const {
        throw Error(code, std::move(message), {.file = packed_.uri});
    }

    OpenInput packed_;
    std::uint64_t allowance_;
    z_stream stream_{};
    std::array<char, std::size_t{32} << 10> bytes_{};
    std::uint64_t fetched_ = 0;
    std::uint64_t unpacked_ = 0;
    bool is_between_members_ = false;
    bool has_ended_ = false;
};

}  // namespace

void unpack_if_gzip(OpenInput& input, const Limits& limits) {
    if (!is_gzip(input.peek(2))) return;
    std::string uri = input.uri;
    auto source = std::make_unique<GzipSource>(std::move(input), limits);
    input = OpenInput(std::move(uri), std::move(source));
}

}  // namespace lathe::tree
