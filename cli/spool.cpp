#include "spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "lathe/error.hpp"

namespace lathe::cli {
namespace {

constexpr std::size_t most_in_memory = std::size_t{1} << 20;
constexpr std::size_t copy_size = std::size_t{128} << 10;

// Returns -1 if it fails.
int open_nameless_file() {
    const char* const wanted = std::getenv("TMPDIR");
    const std::string folder = wanted != nullptr && *wanted != '\0' ? wanted : "/tmp";
    int file = -1;
#ifdef O_TMPFILE
    file = ::open(folder.c_str(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
#endif
    if (file < 0) {
        std::string name = folder + "/.lathe-XXXXXX";
        file = ::mkostemp(name.data(), O_CLOEXEC);
        if (file >= 0) ::unlink(name.c_str());
    }
    // The results that wait behind a slow file must leave descriptors for its work.
    if (file >= 0 && file > ::sysconf(_SC_OPEN_MAX) / 2) ::close(std::exchange(file, -1));
    return file;
}

}  // namespace

void Spool::append(std::string_view bytes) {
    if (!file_has_failed_ && (file_ >= 0 || latest_.size() + bytes.size() > most_in_memory)) {
        if (file_ < 0) file_ = open_nameless_file();
        if (!latest_.empty()) std::string(move_to_file(latest_)).swap(latest_);
        bytes = move_to_file(bytes);
    }
    latest_ += bytes;
}

std::string_view Spool::move_to_file(std::string_view bytes) {
    while (!bytes.empty() && !file_has_failed_) {
        const ssize_t count = file_ >= 0 ? ::write(file_, bytes.data(), bytes.size()) : 0;
        if (count > 0) {
            in_file_ += static_cast<std::uint64_t>(count);
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else {
            file_has_failed_ = count == 0 || errno != EINTR;
        }
    }
    return bytes;
}

void Spool::copy_to(ByteSink& sink) const {
    std::string piece(std::min<std::uint64_t>(in_file_, copy_size), '\0');
    for (std::uint64_t done = 0; done < in_file_;) {
        const ssize_t count = ::pread(file_, piece.data(), piece.size(), static_cast<off_t>(done));
        if (count > 0) {
            sink.write({piece.data(), static_cast<std::size_t>(count)});
            done += static_cast<std::uint64_t>(count);
        } else if (count == 0 || errno != EINTR) {
            throw Error(ErrorCode::cannot_write, "cannot read the result back from its temporary file: " +
                                                     std::generic_category().message(count == 0 ? EIO : errno));
        }
    }
    sink.write(latest_);
}

void Spool::clear() {
    if (file_ >= 0) ::close(std::exchange(file_, -1));
    in_file_ = 0;
    latest_.clear();
}

}  // namespace lathe::cli
