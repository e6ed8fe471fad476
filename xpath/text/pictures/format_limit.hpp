// A bound for formats, pictures and patterns. Each can make far more text and tables than its own length.
#pragma once

#include <string>
#include <string_view>

#include "lathe/error.hpp"

namespace lathe::xpath {

inline constexpr std::size_t longest_format = 10'000;

// Throws Error, without a place.
inline void check_format_size(std::string_view format, std::string_view what) {
    if (format.size() <= longest_format) return;
    throw Error(ErrorCode::limit_exceeded, std::string(what) + " is longer than the limit of 10,000 bytes");
}

}  // namespace lathe::xpath
