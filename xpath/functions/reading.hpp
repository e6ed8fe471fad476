// Reading as doc() and unparsed-text() do, for the functions and instructions that are defined by them.
#pragma once

#include <optional>
#include <string_view>

#include "xpath/context/function.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::xpath {

// Throws failure_to_read_document().
Value read_document(Reference reference, const Site& site, Environment& env);
// FODC0002 or FODC0005.
Diagnostic failure_to_read_document(const Error& error, std::string_view href, const Site& site);

// `href` is resolved against the call's static base URI. The result is valid UTF-8 without a byte-order mark, lasts for
// the run and is the same each time. Throws FOUT1170, FOUT1190 or FOUT1200.
// The caller's row needs property::reads_run.
std::string_view read_text(const Call& call, std::string_view href, std::optional<std::string_view> encoding,
                           bool xml_characters_only);

}  // namespace lathe::xpath
