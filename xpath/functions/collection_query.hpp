// The query of a collection's URI, in Saxon's form: `folder?select=*.xml;recurse=yes`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/text/regex.hpp"

namespace lathe::xpath {

struct CollectionQuery {
    enum class OnError : std::uint8_t { fail, warn, ignore };

    // `text` is what follows the question mark. An unknown keyword is ignored; a wrong value is FODC0004.
    explicit CollectionQuery(std::string_view text);

    std::optional<Regex> names;  // Matches the last names of the files that are wanted.
    bool recurse = false;
    bool strip_space = false;
    std::optional<bool> xinclude;
    OnError on_error = OnError::fail;
    std::string content_type;
};

}  // namespace lathe::xpath
