// The POSIX calls under reading and writing, with interruptions and short transfers dealt with.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "tree/parse/byte_source.hpp"

namespace lathe::tree {

// Owns a file descriptor, or -1.
class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor() { close(); }

    explicit operator bool() const { return number_ >= 0; }
    int number() const { return number_; }
    // False, with errno set, if the system reports a late write error.
    bool close();

private:
    int number_;
};

// Leaves errno set if it fails. A new file gets the mode that the umask allows.
Descriptor open_file(const std::string& path, int flags);
bool file_exists(const std::string& path);

// These throw Error. Files are copied, never mapped, so one that changes meanwhile cannot cause a fault. The bytes
// are followed by input_padding of spare room.
TextBuffer read_file(const std::string& path);
TextBuffer read_to_end(int descriptor, std::string_view name);
// The same a part at a time. The descriptor stays the caller's, and `on_progress`, which may be null, outlives them.
std::unique_ptr<ByteSource> open_source(const std::string& path, const ProgressHandler* on_progress);
std::unique_ptr<ByteSource> open_descriptor(int descriptor, std::string name,
                                            const ProgressHandler* on_progress = nullptr);
void write_all(int descriptor, std::string_view bytes, std::string_view name);

// Throw the Error for errno.
[[noreturn]] void fail_to_read(std::string_view name);
[[noreturn]] void fail_to_write(std::string_view name);

struct RealPath {
    std::string path;           // Absolute; empty, with errno set, if it cannot be told.
    bool through_proc = false;  // A link under /proc was followed, so the path may stand for an open descriptor.
};
// Resolves `.`, `..` and symbolic links as the system would. Unlike realpath() it allows the end to be missing, and
// follows a link to what does not exist yet.
RealPath real_path(std::string_view path);

}  // namespace lathe::tree
