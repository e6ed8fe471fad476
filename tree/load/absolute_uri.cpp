#include "tree/load/absolute_uri.hpp"

#include "tree/load/file.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {

std::string absolute_uri(std::string_view uri, std::string_view working_folder) {
    if (uri.empty() || is_url(uri)) return std::string(uri);
    std::string path = plain_path(uri);
    // In a URL `..` takes off the name before it, but the system leaves a link by the folder that it leads to.
    const std::size_t climb = path.rfind("/../");
    if (climb != std::string::npos && path.find_first_not_of("./") < climb) {
        const std::string folder = real_path(path.substr(0, climb + 3)).path;
        if (!folder.empty()) path = plain_path(folder + path.substr(climb + 3));
    }
    const std::string folder = "file://" + to_reference(plain_path(std::string(working_folder) + '/'));
    return resolve_uri(to_reference(path), folder);
}

}  // namespace lathe::tree
