#include "depfile.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <system_error>

#include "console.hpp"
#include "lathe/error.hpp"
#include "paths.hpp"

namespace lathe::cli {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const std::string& path, const std::string& reason) {
    throw Error(ErrorCode::cannot_write, "a depfile cannot name this file: " + reason, {path});
}

void require_one_word(const std::string& path) {
    if (path.find_first_of("\n\r\t;|=") == std::string::npos && !path.ends_with('\\')) return;
    refuse(path, "Make and Ninja have no shared way to write a line break, a tab, ';', '|', '=' or a final '\\'");
}

// To Make these are a home folder, a member of an archive, a group of targets and so on, however they are escaped.
bool misleads_make(std::string_view path) {
    while (path.starts_with("./")) path.remove_prefix(2);
    return path.starts_with('~') || path.ends_with(')') || path.ends_with('&') || path.ends_with(' ') ||
           path.ends_with(':');
}

// Ninja 1.11 ends a name at each of these, and keeps a backslash before it.
bool misleads_ninja(const std::string& path) {
    const auto is_control = [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7F'; };
    return path.find_first_of("&'\"<>^`*?") != std::string::npos || std::ranges::any_of(path, is_control);
}

// Besides, Make expands wildcards and has keywords, and the two read backslashes differently.
bool needs_link(const std::string& path) {
    constexpr auto keywords =
        std::to_array<std::string_view>({"define", "export", "override", "private", "undefine", "unexport"});
    return misleads_ninja(path) || misleads_make(path) || path.find_first_of("[\\") != std::string::npos ||
           std::ranges::find(keywords, path) != keywords.end();
}

std::string escape(const std::string& path, std::string_view special) {
    std::string escaped;
    std::size_t backslashes = 0;
    for (const char character : path) {
        if (special.find(character) != std::string_view::npos) escaped.append(backslashes + 1, '\\');
        if (character == '$') escaped += '$';
        escaped += character;
        backslashes = character == '\\' ? backslashes + 1 : 0;
    }
    return escaped;
}

// Only Make goes by the target; Ninja, with `deps = gcc`, knows it already.
std::string escape_target(const std::string& path) {
    require_one_word(path);
    if (misleads_make(path)) refuse(path, "Make cannot be told of a target that begins with '~' or ends as this does");
    return escape(path, " #:%*?[");
}

// The same from run to run, and different for each file (FNV-1a).
std::string link_name(const std::string& target) {
    std::uint64_t hash = 0xCBF29CE484222325;
    for (const char c : target) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3;
    return ".lathe-link-" + std::to_string(hash);
}

void make_link(const std::string& link, const std::string& target) {
    std::error_code failure;
    fs::create_symlink(target, link, failure);
    std::error_code ignored;
    if (failure && fs::read_symlink(link, ignored) != target)
        refuse(target, "it needs the link " + link + ", which cannot be made: " + failure.message());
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

void Dependencies::write_rule(std::span<const std::string> targets, const std::string& path,
                              const Resources& resources) const {
    std::string rule;
    for (const std::string& target : targets) rule.append(rule.empty() ? "" : " ").append(escape_target(target));
    rule += ':';
    const std::string folder = path.substr(0, path.rfind('/') + 1);
    std::map<std::string, std::string> links;
    // The policy judges where the depfile leads, so only a plain file vouches for its folder.
    const bool can_link = !is_stream(path) && !fs::is_symlink(path) && !needs_link(folder + 'x');
    std::string only_for_make;
    for (std::string name : prerequisites()) {
        require_one_word(name);
        if (needs_link(name) && can_link) {
            std::string target = fs::absolute(name);
            name = folder + link_name(target);
            require_one_word(name);
            links.emplace(name, std::move(target));
        } else if (needs_link(name)) {
            if (misleads_make(name)) refuse(name, "it needs a link, which cannot be made beside this depfile");
            only_for_make = name;
        }
        rule.append(" \\\n  ").append(escape(name, " #:*?["));
    }
    if (!only_for_make.empty()) {
        write_standard_error(fit_for_terminal("lathe: warning: Ninja may misread the name " + only_for_make +
                                              " and rebuild every time; put the depfile in a plainly named folder\n"));
    }
    const auto file = resources.create_file(path);
    file->write(rule + '\n');
    file->commit();
    for (const auto& [link, target] : links) make_link(link, target);
}

std::vector<std::string> Dependencies::prerequisites() const {
    const std::scoped_lock lock(mutex_);
    std::vector<std::string> paths;
    for (const std::string& path : read_) {
        // A file that the run also wrote would make a cycle. A collection's folder changes as its files come and go.
        if (!written_.contains(path) && (!is_stream(path) || is_folder(path))) paths.push_back(path);
    }
    return paths;
}

}  // namespace lathe::cli
