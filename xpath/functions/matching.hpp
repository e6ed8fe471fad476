// Regular expressions in a run.
#pragma once

#include <string_view>

#include "xpath/context/environment.hpp"
#include "xpath/text/regex_cache.hpp"

namespace lathe::xpath {

RegexCache& regex_cache(Environment& env);

// In XPath's syntax. `cache` may be null. Throws FORX0001 or FORX0002, without a place.
Regex compile_regex(std::string_view pattern, std::string_view flags, RegexCache* cache);

}  // namespace lathe::xpath
