// Reading text as unparsed-text() does, for the functions that are defined by it.
#pragma once

#include <optional>
#include <string_view>

#include "xpath/context/function.hpp"

namespace lathe::xpath {

// `href` is resolved against the call's static base URI. The result is valid UTF-8 without a byte-order mark, lasts for
// the run and is the same each time. Throws FOUT1170, FOUT1190 or FOUT1200.
// The caller's row needs property::reads_run.
std::string_view read_text(const Call& call, std::string_view href, std::optional<std::string_view> encoding,
                           bool xml_characters_only);

}  // namespace lathe::xpath
