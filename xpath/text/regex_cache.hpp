// The regular expressions that one run has compiled from strings, and the workspace of its searches.
#pragma once

#include <map>
#include <string>

#include "xpath/text/regex.hpp"

namespace lathe::xpath {

class RegexCache {
public:
    Regex get(std::string_view pattern, RegexOptions options);
    RegexWorkspace& workspace() { return workspace_; }

private:
    std::map<RegexOptions, std::map<std::string, Regex, std::less<>>> compiled_;
    std::size_t memory_size_ = 0;
    RegexWorkspace workspace_;
};

}  // namespace lathe::xpath
