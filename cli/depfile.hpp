// --depfile: one rule, in the syntax that Make and Ninja share, that makes the outputs depend on every file read.
#pragma once

#include <mutex>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/shared_resources.hpp"

namespace lathe::cli {

// Safe to use from several threads.
class Dependencies {
public:
    void add_read(std::string_view path);
    void add_written(std::string_view path);
    // Writes the file `path`. A file that was read, and that Make and Ninja cannot both be told of by its name, is
    // named by a symbolic link beside `path`. Throws if that does not help.
    void write_rule(std::span<const std::string> targets, const std::string& path, const Resources& resources) const;

private:
    std::vector<std::string> prerequisites() const;

    mutable std::mutex mutex_;
    std::set<std::string> read_;
    std::set<std::string> written_;
};

}  // namespace lathe::cli
