#include "tree/load/folder_listing.hpp"

#include <dirent.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <functional>
#include <memory>
#include <utility>

#include "tree/load/file.hpp"
#include "tree/memory/arena.hpp"
#include "tree/memory/budget.hpp"
#include "tree/memory/flat_tables.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

class FolderWalker {
public:
    explicit FolderWalker(const FolderWalk& walk) : walk_(walk) {}

    void run(const std::string& folder) {
        enter(folder);
        while (!pending_.empty()) {
            Budget::check();
            const std::string path(pending_.back());
            pending_.pop_back();
            visit(path);
        }
    }

private:
    void visit(const std::string& path) {
        struct stat status{};
        if (lstat(path.c_str(), &status) != 0) fail_to_read(path);
        if (S_ISLNK(status.st_mode)) {
            if (!walk_.may_follow(path)) return walk_.on_file(path);
            if (stat(path.c_str(), &status) != 0) return;
        }
        if (S_ISREG(status.st_mode)) walk_.on_file(path);
        if (S_ISDIR(status.st_mode) && walk_.recurse) enter(path);
    }

    void enter(const std::string& folder) {
        struct Closer {
            void operator()(DIR* open) const { closedir(open); }
        };
        const std::unique_ptr<DIR, Closer> entries(opendir(folder.c_str()));
        struct stat status{};
        if (entries == nullptr || fstat(dirfd(entries.get()), &status) != 0) fail_to_read(folder);
        if (!entered_.emplace(status.st_dev, status.st_ino).second) return;
        walk_.on_folder(folder);

        const std::size_t begin = pending_.size();
        while (true) {
            errno = 0;
            const dirent* const entry = readdir(entries.get());
            if (entry == nullptr) break;
            const std::string_view name = entry->d_name;
            if (name != "." && name != "..")
                pending_.push_back(paths_.copy(plain_path(folder + '/' + std::string(name))));
        }
        if (errno != 0) fail_to_read(folder);
        std::sort(pending_.begin() + begin, pending_.end(), std::greater());
    }

    const FolderWalk& walk_;
    Arena paths_;
    Buffer<std::string_view> pending_;  // The next is last.
    FlatSet<std::pair<dev_t, ino_t>> entered_;
};

}  // namespace

bool is_folder(const std::string& path) {
    struct stat status{};
    return stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

void walk_folder(const std::string& folder, const FolderWalk& walk) { FolderWalker(walk).run(folder); }

}  // namespace lathe::tree
