// The tree that libxml2 2.9.14 builds. It never moves or copies an element: a start tag closes the innermost elements
// that it cannot be in, an end tag closes all that rank no higher, and html, head, body and p are implied.
#pragma once

#include "tree/html/draft.hpp"

namespace lathe::tree::html {

void construct_compat_tree(Draft& draft);

}  // namespace lathe::tree::html
