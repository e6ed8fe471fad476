// The serialization parameters of XSLT and XQuery Serialization 3.1 §3, by name: one table sets a member of
// OutputSettings from a parameter's value as it is written in an attribute. Errors have no place.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "tree/memory/function_ref.hpp"
#include "tree/node.hpp"
#include "tree/serialize/character_map.hpp"
#include "tree/serialize/serializer.hpp"

namespace lathe::tree {

inline constexpr std::string_view serialization_namespace = "http://www.w3.org/2010/xslt-xquery-serialization";

// The namespace of a prefix. The empty prefix asks for the default namespace.
using PrefixResolver = FunctionRef<std::optional<std::string_view>(std::string_view prefix)>;

enum class ParameterType : std::uint8_t { boolean, string, decimal, method, names };

// Visits every parameter but use-character-maps, which has no value in an attribute.
void for_each_serialization_parameter(FunctionRef<void(std::string_view name, ParameterType type)> visit);

// False if there is no such parameter. Throws SEPM0016 for a value that it cannot have. A list of names is added to,
// as several xsl:output declarations do. Without `resolve`, a name in a namespace must have the form Q{uri}local.
bool set_serialization_parameter(OutputSettings& settings, std::string_view name, std::string_view value,
                                 const PrefixResolver* resolve = nullptr);
// The same for a value that stands on `element`, with the prefixes in scope there.
bool set_serialization_parameter(OutputSettings& settings, std::string_view name, std::string_view value, Node element);

// Gives it its default again, if there is such a parameter.
void reset_serialization_parameter(OutputSettings& settings, std::string_view name);
// What only XSLT 3.0 §26 has: build-tree, and the item-separator `#absent`. False for anything else.
bool set_xslt_parameter(OutputSettings& settings, std::string_view name, std::string_view value);

// Whether it is an output:serialization-parameters element.
bool holds_serialization_parameters(Node node);
// §3.1. Sets those that such an element has. Throws SEPM0017, SEPM0018 or SEPM0019.
void read_serialization_parameters(Node element, OutputSettings& settings);

// The character of a string of one.
std::optional<char32_t> only_character(std::string_view text);

}  // namespace lathe::tree
