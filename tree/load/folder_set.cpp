#include "tree/load/folder_set.hpp"

#include <algorithm>

#include "tree/load/file.hpp"

namespace lathe::tree {

FolderSet::FolderSet(std::span<const std::string> folders) {
    for (const std::string& folder : folders) {
        if (folder.empty()) continue;
        std::string real = real_path(folder).path;
        everything_ |= real.size() == 1;
        if (!real.empty()) folders_.push_back(std::move(real));
    }
}

bool FolderSet::contains(const std::string& path) const {
    if (everything_ || folders_.empty()) return everything_;
    const std::string real = real_path(path).path;
    return std::ranges::any_of(folders_, [&](const std::string& folder) {
        return real.starts_with(folder) && (real.size() == folder.size() || real[folder.size()] == '/');
    });
}

std::vector<std::string> FolderSet::shared_with(const FolderSet& other) const {
    std::vector<std::string> shared;
    for (const std::string& folder : folders_) {
        if (other.contains(folder)) shared.push_back(folder);
    }
    for (const std::string& folder : other.folders_) {
        if (contains(folder) && std::ranges::count(shared, folder) == 0) shared.push_back(folder);
    }
    return shared;
}

std::string FolderSet::describe() const {
    std::string text;
    for (const std::string& folder : folders_) text.append(text.empty() ? "only in " : ", ").append(folder);
    return text.empty() ? "in no folder" : text;
}

}  // namespace lathe::tree
