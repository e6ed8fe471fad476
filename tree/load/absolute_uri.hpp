// The one absolute URI of a resource, as XPath 3.1 shows it.
#pragma once

#include <string>
#include <string_view>

namespace lathe::tree {

// A plain path as a file: URL; a URL, or nothing, unchanged. `working_folder` is a real path.
std::string absolute_uri(std::string_view uri, std::string_view working_folder);

}  // namespace lathe::tree
