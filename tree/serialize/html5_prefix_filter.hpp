// HTML5 parsers know XHTML, SVG and MathML elements only by their local names. This filter takes their prefixes away
// and declares the default namespace in their place: the prefix normalization of XSLT and XQuery Serialization 3.0.
#pragma once

#include <memory>

#include "lathe/receiver.hpp"

namespace lathe::tree {

// Whether it is that of XHTML, SVG or MathML.
bool is_html5_namespace(std::string_view uri);

// With `as_html`, XHTML elements are passed on as being in no namespace, which is how the html method knows its own.
std::unique_ptr<Receiver> make_html5_prefix_filter(bool as_html, std::unique_ptr<Receiver> next);

}  // namespace lathe::tree
