// Outputs that lose nothing. A regular file is written under no name, or a temporary one, and takes its place in one
// step at commit(); until then the old file is untouched and no folder is made. Devices and pipes are written directly.
#pragma once

#include <memory>
#include <string>

#include "lathe/byte_sink.hpp"

namespace lathe::tree {

// Applies no policy. Throws Error.
std::unique_ptr<ByteSink> open_output_file(const std::string& path, bool make_folders);
// Adds to a file that exists, at commit().
std::unique_ptr<ByteSink> open_file_end(const std::string& path);
std::unique_ptr<ByteSink> open_standard_output();

}  // namespace lathe::tree
