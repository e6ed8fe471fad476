// The collations whose URIs have parameters. Each function takes what follows the `?`, and throws FOCH0002.
#pragma once

#include <memory>
#include <string_view>

#include "xpath/text/collation.hpp"

namespace lathe::xpath {

// Functions and Operators §5.3.3.
std::unique_ptr<const Collation> make_uca_collation(std::string_view query);
// http://saxon.sf.net/collation.
std::unique_ptr<const Collation> make_saxon_collation(std::string_view query);

}  // namespace lathe::xpath
