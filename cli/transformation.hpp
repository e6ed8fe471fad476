// One stylesheet applied to one file or to none, with the result sent where the options say.
#pragma once

#include <optional>
#include <string_view>

#include "operand.hpp"

namespace lathe::cli {

struct Transformation {
    const Context& context;
    Console& console;
    const Stylesheet& stylesheet;
    Operand* file;            // Null if there is none.
    std::string_view output;  // Empty for standard output.

    // `parsed` is the file, if it has been parsed already. Returns false if --svrl finds the file invalid. Throws
    // Failure.
    [[nodiscard]] bool run(Stylesheet::Source parsed = std::nullopt) const;
};

}  // namespace lathe::cli
