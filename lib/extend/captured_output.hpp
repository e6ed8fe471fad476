// Secondary outputs that go to the caller's memory.
#pragma once

#include <memory>
#include <string>

#include "lathe/byte_sink.hpp"
#include "lib/engine.hpp"

namespace lathe::engine {

// Null unless the run captures its secondary outputs. As with a file, only a complete output is stored.
std::unique_ptr<ByteSink> capture_output(const RunSettings& settings, const std::string& path, bool append);

}  // namespace lathe::engine
