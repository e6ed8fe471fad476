// Takes the place of html_input.cpp in a build without gumbo.
#include "tree/load/html_input.hpp"

namespace lathe::tree {

std::unique_ptr<Document> parse_html(const Input& input, const ParseSettings& /*settings*/) {
    throw Error(ErrorCode::unsupported,
                "this Lathe was built without HTML input; install gumbo (Debian: libgumbo-dev) and configure the "
                "build with -Dhtml=enabled",
                {.file = input.uri});
}

}  // namespace lathe::tree
