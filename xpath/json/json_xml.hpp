// The XML representation of JSON (Functions and Operators §17.4.2), in both directions. Neither recurses.
#pragma once

#include <string_view>

#include "lathe/receiver.hpp"
#include "tree/node.hpp"
#include "xpath/json/json_reader.hpp"

namespace lathe::xpath {

// Sends one element, without end_document().
void send_json_as_xml(std::string_view text, const JsonOptions& options, Receiver& receiver);

// Throws FOJS0006 or FOJS0007, with a note on the node at fault.
void append_xml_as_json(tree::Node node, bool indents, tree::TextBuffer& out);

}  // namespace lathe::xpath
