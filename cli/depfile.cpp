#include "depfile.hpp"

#include "lathe/error.hpp"
#include "paths.hpp"

namespace lathe::cli {
namespace {

std::string escape(const std::string& path) {
    if (path.find_first_of("\n\r\t;|=") != std::string::npos || path.ends_with('\\')) {
        throw Error(ErrorCode::cannot_write,
                    "a depfile cannot name this file: Make and Ninja have no shared way to write a line break, a tab, "
                    "';', '|', '=' or a final '\\'",
                    {path});
    }
    std::string escaped;
    std::size_t backslashes = 0;
    for (const char character : path) {
        if (character == ' ') escaped.append(backslashes + 1, '\\');
        if (character == '#' || character == ':') escaped += '\\';
        if (character == '$') escaped += '$';
        escaped += character;
        backslashes = character == '\\' ? backslashes + 1 : 0;
    }
    return escaped;
}

}  // namespace

void Dependencies::add_read(std::string_view path) {
    const std::scoped_lock lock(mutex_);
    read_.emplace(path);
}

void Dependencies::add_written(std::string_view path) {
    const std::scoped_lock lock(mutex_);
    written_.emplace(path);
}

std::string Dependencies::rule_for(std::span<const std::string> targets) const {
    const std::scoped_lock lock(mutex_);
    std::string rule;
    for (const std::string& target : targets) rule.append(rule.empty() ? "" : " ").append(escape(target));
    rule += ':';
    for (const std::string& path : read_) {
        // A file that the run also wrote would make a cycle.
        if (!written_.contains(path) && !is_stream(path)) rule.append(" \\\n  ").append(escape(path));
    }
    return rule + '\n';
}

}  // namespace lathe::cli
