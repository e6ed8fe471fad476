// The fragment identifiers of references to documents (XSLT 3.0 §20.1), which are XPointers.
#pragma once

#include <algorithm>
#include <string_view>
#include <utility>

#include "xpath/context/environment.hpp"

namespace lathe::engine {

// What stands before and after the '#'.
inline std::pair<std::string_view, std::string_view> split_fragment(std::string_view reference) {
    const std::size_t hash = std::min(reference.find('#'), reference.size());
    return {reference.substr(0, hash), reference.substr(std::min(hash + 1, reference.size()))};
}

// `root` itself if `fragment` is empty. Throws XTDE1160, without a place.
xpath::Nodes select_by_fragment(tree::Node root, std::string_view fragment, xpath::Environment& env);

}  // namespace lathe::engine
