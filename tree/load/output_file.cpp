#include "tree/load/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <tuple>
#include <utility>

#include "lathe/error.hpp"
#include "tree/load/file.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

class StandardOutput final : public ByteSink {
public:
    void write(std::string_view bytes) override { write_all(STDOUT_FILENO, bytes, "to standard output"); }
};

// A device or pipe.
class Stream final : public ByteSink {
public:
    explicit Stream(std::string path) : path_(std::move(path)), file_(open_file(path_, O_WRONLY)) {
        if (!file_) fail_to_write(path_);
    }
    void write(std::string_view bytes) override { write_all(file_.number(), bytes, path_); }
    void commit() override {
        if (!file_.close()) fail_to_write(path_);
    }

private:
    std::string path_;
    Descriptor file_;
};

void overwrite(const std::string& path, std::string_view bytes) {
    Descriptor file = open_file(path, O_WRONLY);
    if (!file) fail_to_write(path);
    const auto size = static_cast<off_t>(bytes.size());
#ifdef FALLOC_FL_KEEP_SIZE
    // A full disk shows here, while the old contents are whole.
    const bool reserved = fallocate(file.number(), FALLOC_FL_KEEP_SIZE, 0, size) == 0;
    if (!reserved && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)) fail_to_write(path);
#endif
    write_all(file.number(), bytes, path);
    if (ftruncate(file.number(), size) != 0 || !file.close()) fail_to_write(path);
}

// A file that may be written but not replaced. The result waits in memory until it is complete.
class OverwrittenFile final : public ByteSink {
public:
    explicit OverwrittenFile(std::string path) : path_(std::move(path)) {}
    void write(std::string_view bytes) override { bytes_.append(bytes); }
    void commit() override { overwrite(path_, bytes_.view()); }

private:
    std::string path_;
    TextBuffer bytes_;
};

// The addition waits in memory until it is complete.
class FileEnd final : public ByteSink {
public:
    explicit FileEnd(std::string path) : path_(std::move(path)) {}
    void write(std::string_view bytes) override { bytes_.append(bytes); }
    void commit() override {
        Descriptor file = open_file(path_, O_WRONLY | O_APPEND);
        if (!file) fail_to_write(path_);
        const off_t old_size = lseek(file.number(), 0, SEEK_END);
        try {
            write_all(file.number(), bytes_.view(), path_);
        } catch (...) {
            if (old_size >= 0) std::ignore = ftruncate(file.number(), old_size);
            throw;
        }
        if (!file.close()) fail_to_write(path_);
    }

private:
    std::string path_;
    TextBuffer bytes_;
};

class ReplacedFile final : public ByteSink {
public:
    // `folder` is the innermost one of `target` that exists. `name` is for messages.
    ReplacedFile(std::string name, std::string target, std::string folder)
        : name_(std::move(name)), target_(std::move(target)), folder_(std::move(folder)) {}
    ~ReplacedFile() override {
        if (!temporary_.empty()) unlink(temporary_.c_str());
    }

    // Both leave errno set if they fail.
    bool open() {
#ifdef O_TMPFILE
        // A nameless file can be given a name only through /proc.
        if (file_exists("/proc/self/fd")) file_ = open_file(folder_ + '.', O_TMPFILE | O_WRONLY);
        if (file_) return true;
#endif
        return claim_temporary_name([&](const std::string& name) {
            file_ = open_file(name, O_WRONLY | O_CREAT | O_EXCL);
            return static_cast<bool>(file_);
        });
    }
    bool take_owner_and_mode(const struct stat& old) {
        replaces_ = true;
        return fchown(file_.number(), old.st_uid, old.st_gid) == 0 && fchmod(file_.number(), old.st_mode & 0777) == 0;
    }

    void write(std::string_view bytes) override { write_all(file_.number(), bytes, name_); }

    void commit() override {
        make_folders();
        if (temporary_.empty()) {
            if (!replaces_ && link_as(target_)) return;
            if (!claim_temporary_name([&](const std::string& name) { return link_as(name); })) fail_to_write(name_);
        }
        if (!file_.close()) fail_to_write(name_);
        if (std::rename(temporary_.c_str(), target_.c_str()) == 0) {
            temporary_.clear();
        } else if (errno == EBUSY) {
            overwrite(target_, read_file(temporary_).view());  // The file is a mount point, as in a container.
        } else {
            fail_to_write(name_);
        }
    }

private:
    template <class Create>
    bool claim_temporary_name(const Create& create) {
        const std::string stem = folder_ + ".lathe-" + std::to_string(getpid()) + '-';
        for (unsigned attempt = 0;; ++attempt) {
            std::string name = stem + std::to_string(attempt);
            if (create(name)) {
                temporary_ = std::move(name);
                return true;
            }
            if (errno != EEXIST) return false;
        }
    }

    bool link_as(const std::string& name) const {
        const std::string self = "/proc/self/fd/" + std::to_string(file_.number());
        return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
    }

    void make_folders() const {
        for (auto end = target_.find('/', folder_.size()); end != std::string::npos; end = target_.find('/', end + 1)) {
            if (mkdir(target_.substr(0, end).c_str(), 0777) != 0 && errno != EEXIST) fail_to_write(name_);
        }
    }

    std::string name_;
    std::string target_;
    std::string folder_;
    std::string temporary_;  // Empty while the file has no name of its own.
    Descriptor file_;
    bool replaces_ = false;
};

std::unique_ptr<ByteSink> open_existing(const std::string& name, const RealPath& target, const struct stat& old) {
    if (!S_ISREG(old.st_mode)) return std::make_unique<Stream>(name);
    if (faccessat(AT_FDCWD, name.c_str(), W_OK, AT_EACCESS) != 0) fail_to_write(name);
    if (!target.through_proc) {
        auto file = std::make_unique<ReplacedFile>(name, target.path, std::string(folder_of(target.path)));
        if (file->open() && file->take_owner_and_mode(old)) return file;
        if (errno == ENOSPC || errno == EDQUOT) fail_to_write(name);
    }
    return std::make_unique<OverwrittenFile>(name);
}

std::unique_ptr<ByteSink> open_new(const std::string& name, const std::string& target, bool make_folders) {
    std::string folder(folder_of(target));
    while (folder.size() > 1 && !file_exists(folder)) {
        if (!make_folders) {
            throw Error(ErrorCode::access_denied, "cannot write " + name + ": the folder " + folder +
                                                      " is missing, and making folders is forbidden (--nomkdir)");
        }
        folder.resize(folder_of(std::string_view(folder).substr(0, folder.size() - 1)).size());
    }
    auto file = std::make_unique<ReplacedFile>(name, target, std::move(folder));
    if (!file->open()) fail_to_write(name);
    return file;
}

RealPath real_output_path(const std::string& path) {
    RealPath real = real_path(path);
    if (real.path.empty()) fail_to_write(path);
    return real;
}

}  // namespace

std::unique_ptr<ByteSink> open_output_file(const std::string& path, bool make_folders) {
    if (path.ends_with('/')) throw Error(ErrorCode::cannot_write, "cannot write " + path + ": it names a folder");
    struct stat status{};
    if (lstat(path.c_str(), &status) == 0) {
        if (!S_ISLNK(status.st_mode)) return open_existing(path, {path}, status);
        if (stat(path.c_str(), &status) == 0) return open_existing(path, real_output_path(path), status);
        if (errno != ENOENT) fail_to_write(path);
    } else if (errno != ENOENT) {
        fail_to_write(path);
    } else if (file_exists(std::string(folder_of(path)) + '.')) {
        return open_new(path, path, make_folders);
    }
    // Folders are made along the real path, so that `missing/..` cannot make one outside what the policy saw.
    const std::string target = real_output_path(path).path;
    if (stat(target.c_str(), &status) == 0) return open_existing(target, {target}, status);
    return open_new(path, target, make_folders);
}

std::unique_ptr<ByteSink> open_file_end(const std::string& path) { return std::make_unique<FileEnd>(path); }

std::unique_ptr<ByteSink> open_standard_output() { return std::make_unique<StandardOutput>(); }

}  // namespace lathe::tree
