// URI references and file paths. A document's URI is either a URL or a plain path, kept as the user gave it so that
// messages and relative outputs read naturally. In a plain path `%`, `#` and `?` are ordinary characters, and a plain
// path never starts like a URL. Nothing here touches the file system.
#pragma once

#include <string>
#include <string_view>

#include "tree/node.hpp"

namespace lathe::tree {

// Whether it starts with a scheme.
bool is_url(std::string_view uri);
// Whether it is an IRI reference, as far as its scheme, escapes and fragment show. The first allows the characters of a
// Legacy Extended IRI, and the second of those only the space.
bool is_extended_reference(std::string_view text);
bool is_uri_reference(std::string_view text);
// Whether it is a hierarchical URL without a fragment.
bool can_be_base(std::string_view text);

// RFC 3986 §5.2. Against a plain path the result is a plain path, with the reference's escapes decoded.
std::string resolve_uri(std::string_view reference, std::string_view base);
// The same for a result that a stylesheet will see: always a URI reference, with the escapes that it needs.
std::string resolve_to_reference(std::string_view reference, std::string_view base);
// A reference that gives `target` when resolved against `base`; relative if the two start from one place.
std::string relative_reference(std::string_view target, std::string_view base);

// The URI of the entity that holds the node, changed by any xml:base in scope.
std::string base_uri(Node node);
// The same as a URI reference, where `absolute` gives the URL of an entity.
std::string base_reference(Node node, FunctionRef<std::string(std::string_view uri)> absolute);

// A path without its `.` and empty segments. `..` stays, since what it means depends on symbolic links.
std::string plain_path(std::string_view path);
// A file: URL of this machine as a plain path, and anything else unchanged.
std::string localize(std::string uri);
// What a person names as a file or folder: a URL if it has "://" or is a file: URL, and else a path, colons or not.
std::string locate_name(std::string_view name);
// A plain path as a URI reference, and a URL unchanged.
std::string to_reference(std::string_view uri);

// Leaves alone what is not an escape, and %00, which no path can hold.
std::string percent_decode(std::string_view text);
// Escapes controls, spaces, bytes beyond ASCII, and the characters of `others`.
std::string percent_encode(std::string_view text, std::string_view others);

// Up to and with the last slash, and what follows it.
inline std::string_view folder_of(std::string_view path) { return path.substr(0, path.rfind('/') + 1); }
inline std::string_view last_name_of(std::string_view path) { return path.substr(path.rfind('/') + 1); }
bool has_parent_segment(std::string_view path);

}  // namespace lathe::tree
