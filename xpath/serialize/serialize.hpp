// XSLT and XQuery Serialization 3.1 for any sequence. Nothing here recurses, and errors have no place.
#pragma once

#include <optional>
#include <string>

#include "tree/serialize/serializer.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

// Whether the method is json or adaptive.
bool writes_items(const tree::OutputSettings& settings);

// Writes the sequence by any of the six methods, and commits the sink. `settings.serialization_3` is set.
void serialize(Value sequence, const tree::OutputSettings& settings, ByteSink& sink,
               const WarningHandler* on_warning = nullptr);

// Sequence normalization (§2), without end_document(). Throws SENR0001.
void send_normalized(Value sequence, const std::optional<std::string>& item_separator, Receiver& receiver);

// Gives what has not been set the value that it has when the result is a string: the xml method, no indentation, and
// no declaration unless another parameter needs one.
void complete_for_string(tree::OutputSettings& settings);

}  // namespace lathe::xpath
