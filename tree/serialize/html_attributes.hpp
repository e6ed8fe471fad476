// Attributes under the html output method (XSLT 1.0 §16.2): minimized booleans, escaped URIs, `<` and `&{`.
#pragma once

#include <span>
#include <string>

#include "lathe/receiver.hpp"
#include "tree/serialize/output_buffer.hpp"

namespace lathe::tree {

void write_html_attributes(OutputBuffer& out, const Name& element, std::span<const Attribute> attributes, bool compat);
// Whether HTML 4 gives this attribute a URI as its value.
bool is_uri_attribute(std::string_view element, const Name& attribute);
// Encodes what is beyond ASCII, and its controls too unless they are to be kept.
std::string percent_encode_for_html(std::string_view uri, bool keeps_controls = false);

}  // namespace lathe::tree
