// XPath that is given as a string while running.
#pragma once

#include <string_view>

#include "xpath/context/expr.hpp"

namespace lathe::xpath {

class DynamicExpression {
public:
    // Compiles `text` with the names in scope at `site`, or finds it compiled earlier in the run.
    DynamicExpression(std::string_view text, const Site& site, Environment& env);

    // Null if the text compiled.
    const Error* error() const;
    // Throws error() if there is one. Local variables are read from the running frame, which must be the site's.
    // Text can evaluate itself, and it is for the caller to limit that.
    Value evaluate(const Context& context) const;

private:
    struct Compiled;
    const Compiled* compiled_;
};

}  // namespace lathe::xpath
