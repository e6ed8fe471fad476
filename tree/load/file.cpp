#include "tree/load/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <system_error>

#include "tree/memory/budget.hpp"
#include "tree/parse/parser.hpp"

namespace lathe::tree {
namespace {

constexpr std::uint64_t max_input_size = std::uint64_t{1} << 32;
constexpr std::size_t stream_block = std::size_t{64} * 1024;
constexpr int max_links = 40;

// Whether a failed transfer is worth repeating. An inherited descriptor may be non-blocking.
bool may_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    pollfd request{.fd = descriptor, .events = event, .revents = 0};
    Budget::check();
    return poll(&request, 1, Budget::patience()) >= 0 || errno == EINTR;
}

// A pipe's writer may never come, or never write.
void wait_for_input(int descriptor) {
    pollfd request{.fd = descriptor, .events = POLLIN, .revents = 0};
    int ready = 0;
    while (Budget::watched() != nullptr && (ready == 0 || (ready < 0 && errno == EINTR))) {
        Budget::check();
        ready = poll(&request, 1, Budget::patience());
    }
}

void check_size(std::uint64_t size, std::string_view name) {
    if (size < max_input_size) return;
    throw Error(ErrorCode::limit_exceeded,
                "cannot read " + std::string(name) + ": a document must be smaller than 4 GiB; split it into several");
}

[[noreturn]] void fail(ErrorCode code, const char* action, std::string_view name) {
    const std::string cause = std::generic_category().message(errno);
    throw Error(code, action + std::string(name) + ": " + cause);
}

class FileSource final : public ByteSource {
public:
    FileSource(int descriptor, std::string name, const ProgressHandler* on_progress, Descriptor owned = Descriptor())
        : descriptor_(descriptor), name_(std::move(name)), on_progress_(on_progress), owned_(std::move(owned)) {
        struct stat status{};
        if (fstat(descriptor, &status) != 0) fail_to_read(name_);
        if (S_ISREG(status.st_mode)) size_ = status.st_size;
    }

    std::size_t read(std::span<char> room) override {
        std::size_t filled = 0;
        while (filled < room.size()) {
            if (!size_) wait_for_input(descriptor_);
            const ssize_t count = ::read(descriptor_, room.data() + filled, room.size() - filled);
            if (count < 0 && !may_retry(descriptor_, POLLIN)) fail_to_read(name_);
            if (count < 0) continue;
            filled += static_cast<std::size_t>(count);
            done_ += static_cast<std::size_t>(count);
            if (count == 0 || done_ == size_) break;
        }
        if (on_progress_ != nullptr) (*on_progress_)(done_, size_);
        return filled;
    }
    std::optional<std::uint64_t> size() const override { return size_; }

private:
    int descriptor_;
    std::string name_;
    const ProgressHandler* on_progress_;
    Descriptor owned_;
    std::optional<std::uint64_t> size_;
    std::uint64_t done_ = 0;
};

}  // namespace

bool Descriptor::close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0 || errno == EINTR; }

Descriptor open_file(const std::string& path, int flags) {
    while (true) {
        const int number = open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY, 0666);
        if (number < 0 && errno == EINTR) continue;
        Descriptor file(number);
        if (number < 0 || number > STDERR_FILENO) return file;
        // A standard stream is closed, and what the program writes to it must not land in this file.
        return Descriptor(fcntl(number, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    }
}

bool file_exists(const std::string& path) {
    struct stat status{};
    return stat(path.c_str(), &status) == 0;
}

TextBuffer read_file(const std::string& path) {
    const Descriptor file = open_file(path, Budget::watched() != nullptr ? O_RDONLY | O_NONBLOCK : O_RDONLY);
    if (!file) fail_to_read(path);
    return read_to_end(file.number(), path);
}

TextBuffer read_to_end(int descriptor, std::string_view name) {
    struct stat status{};
    if (fstat(descriptor, &status) != 0) fail_to_read(name);
    const std::size_t expected = S_ISREG(status.st_mode) ? static_cast<std::size_t>(status.st_size) : 0;
    check_size(expected, name);
    Budget::note_input(expected);

    TextBuffer bytes;
    while (true) {
        // Asking for a byte more than a file should have finds its end without another call.
        const std::size_t wanted = bytes.size() < expected ? expected - bytes.size() + 1 : stream_block;
        if (!S_ISREG(status.st_mode)) wait_for_input(descriptor);
        const ssize_t count = read(descriptor, bytes.spare(wanted + input_padding), wanted);
        if (count < 0) {
            if (may_retry(descriptor, POLLIN)) continue;
            fail_to_read(name);
        }
        bytes.commit(static_cast<std::size_t>(count));
        if (count == 0 || bytes.size() == expected) return bytes;
        check_size(bytes.size() + stream_block + input_padding, name);
    }
}

std::unique_ptr<ByteSource> open_source(const std::string& path, const ProgressHandler* on_progress) {
    Descriptor file = open_file(path, Budget::watched() != nullptr ? O_RDONLY | O_NONBLOCK : O_RDONLY);
    if (!file) fail_to_read(path);
    const int number = file.number();
    return std::make_unique<FileSource>(number, path, on_progress, std::move(file));
}

std::unique_ptr<ByteSource> open_descriptor(int descriptor, std::string name, const ProgressHandler* on_progress) {
    return std::make_unique<FileSource>(descriptor, std::move(name), on_progress);
}

void write_all(int descriptor, std::string_view bytes, std::string_view name) {
    while (!bytes.empty()) {
        const ssize_t count = write(descriptor, bytes.data(), bytes.size());
        if (count >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (!may_retry(descriptor, POLLOUT)) {
            fail_to_write(name);
        }
    }
}

void fail_to_read(std::string_view name) { fail(ErrorCode::cannot_read, "cannot read ", name); }
void fail_to_write(std::string_view name) { fail(ErrorCode::cannot_write, "cannot write ", name); }

RealPath real_path(std::string_view path) {
    if (path == "/") return {"/"};
    std::string buffer(PATH_MAX, '\0');
    RealPath result;
    std::string& done = result.path;  // Without a final slash, so the root is empty.
    if (!path.starts_with('/')) {
        if (getcwd(buffer.data(), buffer.size()) == nullptr) return {};
        done.assign(buffer, 0, buffer.find('\0'));
        if (done == "/") done.clear();
    }
    std::string rest = std::string(path) + '/';
    for (int links = 0; !rest.empty();) {
        const std::string name = rest.substr(0, rest.find('/'));
        rest.erase(0, name.size() + 1);
        if (name == ".." && !done.empty()) done.resize(done.rfind('/'));
        if (name.empty() || name == "." || name == "..") continue;

        done.append("/").append(name);
        const ssize_t length = readlink(done.c_str(), buffer.data(), buffer.size());
        if (length < 0) {
            if (errno != EINVAL && errno != ENOENT && errno != ENOTDIR) return {};
            continue;
        }
        if (++links > max_links) {
            errno = ELOOP;
            return {};
        }
        result.through_proc |= done.starts_with("/proc/");
        rest.insert(0, buffer.substr(0, static_cast<std::size_t>(length)) + '/');
        done.resize(buffer[0] == '/' ? 0 : done.rfind('/'));
    }
    if (done.empty()) done.push_back('/');
    return result;
}

}  // namespace lathe::tree
