// Chooses the serializer of a result: a built-in one, or one of the methods registered with the program.
#pragma once

#include <memory>

#include "lib/runtime/program.hpp"

namespace lathe::engine {

// As tree::make_serializer().
std::unique_ptr<Receiver> make_serializer(const Program& program, const tree::OutputSettings& settings, ByteSink& sink,
                                          const WarningHandler* on_warning);

}  // namespace lathe::engine
