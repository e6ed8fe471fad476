// Runs another program as a filter, without a shell. On Linux it cannot open a socket.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tree/memory/buffer.hpp"

namespace lathe::tree {

struct Command {
    std::vector<std::string> arguments;    // The first is sought on PATH.
    std::vector<std::string> environment;  // NAME=value, in the place of this process's own of that name.
    std::string folder;                    // To run in; empty for the current one.
    std::string_view input;
};

struct CommandResult {
    bool succeeded;
    TextBuffer output;
    TextBuffer messages;
};

// Nothing if the program is not installed. Throws Error.
std::optional<CommandResult> run_offline(Command command);

}  // namespace lathe::tree
