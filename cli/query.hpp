// --xpath: one expression, asked of each file or of none.
#pragma once

#include <optional>

#include "context.hpp"
#include "operand.hpp"

namespace lathe::cli {

// Its const members are safe to use from several threads.
class Query {
public:
    explicit Query(const Context& context);

    // Prints the value, or with --explain the expression's tree. `file` is null if there is none.
    void answer(const Operand* file, Console& console) const;

private:
    const Context& context_;
    XPathOptions options_;
};

}  // namespace lathe::cli
