#include "paths.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <unordered_map>

#include "exit_status.hpp"

namespace lathe::cli {
namespace {

// Without `.` and `..`, so that no result lands outside its folder.
std::vector<std::string> absolute_paths(std::span<const std::string> inputs) {
    const std::filesystem::path here = std::filesystem::current_path();
    std::vector<std::string> paths;
    paths.reserve(inputs.size());
    for (const std::string& input : inputs) {
        if (input == "-") {
            throw Failure(ExitStatus::bad_option_value, "standard input has no name for --output-dir; use --output");
        }
        paths.push_back((here / input).lexically_normal());
    }
    return paths;
}

// With its final slash.
std::size_t common_folder_length(std::span<const std::string> paths) {
    std::string_view common = paths.front();
    for (const std::string& path : paths) common = {common.begin(), std::ranges::mismatch(common, path).in1};
    return common.rfind('/') + 1;
}

std::string_view without_suffix(std::string_view path) {
    const std::size_t dot = path.rfind('.');
    return dot != std::string_view::npos && dot > path.rfind('/') + 1 ? path.substr(0, dot) : path;
}

}  // namespace

bool is_stream(const std::string& path) {
    struct stat status{};
    return path == "-" || (::stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode));
}

bool is_folder(const std::string& path) {
    struct stat status{};
    return path != "-" && ::stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

std::optional<FileIdentity> identity_of(const std::string& path) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
    return FileIdentity{status.st_dev, status.st_ino};
}

std::vector<std::string> result_paths(std::span<const std::string> inputs, const std::string& folder,
                                      std::optional<std::string_view> suffix) {
    const std::vector<std::string> paths = absolute_paths(inputs);
    const std::size_t common = common_folder_length(paths);
    std::vector<std::string> results;
    std::unordered_map<std::string, std::size_t> owners;
    for (std::size_t i = 0; i < paths.size(); ++i) {
        const std::string_view name = std::string_view(paths[i]).substr(common);
        std::string result = folder.ends_with('/') ? folder : folder + '/';
        result.append(suffix ? without_suffix(name) : name).append(suffix.value_or(""));
        if (const auto [owner, is_new] = owners.emplace(result, i); !is_new) {
            throw Failure(ExitStatus::bad_option_value,
                          inputs[owner->second] + " and " + inputs[i] + " would both be written to " + result);
        }
        results.push_back(std::move(result));
    }
    return results;
}

}  // namespace lathe::cli
