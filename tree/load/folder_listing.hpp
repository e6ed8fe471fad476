// The files in a folder, for collection().
#pragma once

#include <string>
#include <string_view>

#include "tree/memory/function_ref.hpp"

namespace lathe::tree {

bool is_folder(const std::string& path);

struct FolderWalk {
    bool recurse = false;
    // A symbolic link that it refuses counts as a file, so that nothing is learnt of where it leads.
    FunctionRef<bool(const std::string& path)> may_follow;
    FunctionRef<void(const std::string& path)> on_folder;
    FunctionRef<void(const std::string& path)> on_file;
};

// Visits plain files by the bytes of their names, with those of a subfolder in its place. A folder that links lead to
// more than once is entered once. Throws Error.
void walk_folder(const std::string& folder, const FolderWalk& walk);

}  // namespace lathe::tree
