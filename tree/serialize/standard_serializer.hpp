// The methods of Serialization 3.1 that write nodes: checks the parameters, and puts filters and an emitter together.
#pragma once

#include <memory>

#include "tree/serialize/serializer.hpp"

namespace lathe::tree {

// As make_serializer(), with `method` in place of that of the settings.
std::unique_ptr<Receiver> make_standard_serializer(const OutputSettings& settings, const ExpandedName& method,
                                                   ByteSink& sink, const WarningHandler* on_warning);

// XSLT 3.0 §26. `first_element` is null if there is none, or if text precedes it.
ExpandedName default_method(const Name* first_element);

}  // namespace lathe::tree
