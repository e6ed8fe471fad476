// What the program needs to know about the paths on its command line.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace lathe::cli {

// Standard input, a pipe or a device: something that can be read only once.
bool is_stream(const std::string& path);
bool is_folder(const std::string& path);

// The name in `folder` of each input's result: its path below the deepest folder that holds all the inputs, with
// `suffix`, if any, in place of its own. Throws Failure if two inputs would share a result.
std::vector<std::string> result_paths(std::span<const std::string> inputs, const std::string& folder,
                                      std::optional<std::string_view> suffix);

// A regular file's device and number. Replacing the file changes them.
using FileIdentity = std::pair<std::uint64_t, std::uint64_t>;
std::optional<FileIdentity> identity_of(const std::string& path);

}  // namespace lathe::cli
