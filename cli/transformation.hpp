// One stylesheet applied to one file, with the result sent where the options say.
#pragma once

#include <optional>
#include <string_view>

#include "operand.hpp"

namespace lathe::cli {

struct Transformation {
    const Context& context;
    Console& console;
    const Stylesheet& stylesheet;
    Operand& file;
    std::string_view output;  // Empty for standard output.

    // `parsed` is the file, if it has been parsed already. Throws Failure.
    void run(std::optional<Document> parsed = std::nullopt) const;
};

}  // namespace lathe::cli
