// Documents that are compressed with gzip (RFC 1952), whatever their names. zlib is loaded when the first is met.
#pragma once

#include "tree/parse/byte_source.hpp"

namespace lathe::tree {

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

// Nothing has been read from `input` yet. Afterwards it gives the unpacked bytes, within the limit on expansion.
void unpack_if_gzip(OpenInput& input, const Limits& limits);

}  // namespace lathe::tree
