// xsl:output (XSLT 1.0 §16), and the attributes that it shares with the instructions that write a document.
#pragma once

#include <string>
#include <string_view>

#include "tree/node.hpp"
#include "tree/serialize/serializer.hpp"

namespace lathe::engine {

class Program;

// These return what is wrong with the value, or nothing. Prefixes are those of `element`. An attribute in a namespace
// is kept for registered methods; other unknown names are ignored.
std::string set_output_attribute(tree::OutputSettings& settings, const Name& attribute, std::string_view value,
                                 tree::Node element);
// Replaces `settings` by those of the xsl:output with this name.
std::string set_output_format(tree::OutputSettings& settings, std::string_view qname, tree::Node element,
                              const Program& program);

bool is_extension_attribute(const Name& name);
// Whether a registered method could want an attribute in a namespace. Only then is it evaluated, since stylesheets
// carry such attributes for other processors.
bool is_template_for_method(tree::Node attribute, const Program& program);

}  // namespace lathe::engine
