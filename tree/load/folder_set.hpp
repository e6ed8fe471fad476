// The files below some folders: what one list of an access policy grants.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace lathe::tree {

class FolderSet {
public:
    // Resolves the folders now, so that a later change of the working folder does not move them. One that is empty
    // or cannot be resolved grants nothing.
    explicit FolderSet(std::span<const std::string> folders);

    bool is_everything() const { return everything_; }
    // Whether the file that `path` leads to lies in the set. It need not exist.
    bool contains(const std::string& path) const;
    // The folders whose files lie in both sets.
    std::vector<std::string> shared_with(const FolderSet& other) const;
    const std::vector<std::string>& folders() const { return folders_; }
    // For messages: "only in /a, /b" or "in no folder".
    std::string describe() const;

private:
    std::vector<std::string> folders_;
    bool everything_ = false;
};

}  // namespace lathe::tree
