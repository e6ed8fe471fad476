// --depfile: one rule, in the syntax that Make and Ninja share, that makes the outputs depend on every file read.
#pragma once

#include <mutex>
#include <set>
#include <span>
#include <string>
#include <string_view>

namespace lathe::cli {

// Safe to use from several threads.
class Dependencies {
public:
    void add_read(std::string_view path);
    void add_written(std::string_view path);
    // Throws if a name cannot be written in that syntax.
    std::string rule_for(std::span<const std::string> targets) const;

private:
    mutable std::mutex mutex_;
    std::set<std::string> read_;
    std::set<std::string> written_;
};

}  // namespace lathe::cli
