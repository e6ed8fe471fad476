// The namespaces of Functions and Operators §1.2, with the prefixes that it gives them.
#pragma once

#include <array>
#include <string_view>

#include "lathe/receiver.hpp"
#include "xpath/items/kind.hpp"

namespace lathe::xpath {

inline constexpr std::string_view functions_namespace = "http://www.w3.org/2005/xpath-functions";
inline constexpr std::string_view errors_namespace = "http://www.w3.org/2005/xqt-errors";

inline constexpr auto conventional_namespaces = std::to_array<NamespaceBinding>({
    {"fn", functions_namespace},
    {"xs", schema_namespace},
    {"math", "http://www.w3.org/2005/xpath-functions/math"},
    {"map", "http://www.w3.org/2005/xpath-functions/map"},
    {"array", "http://www.w3.org/2005/xpath-functions/array"},
    {"err", errors_namespace},
});

// Empty for any other namespace.
constexpr std::string_view conventional_prefix(std::string_view uri) {
    for (const NamespaceBinding& binding : conventional_namespaces) {
        if (binding.uri == uri) return binding.prefix;
    }
    return {};
}

}  // namespace lathe::xpath
