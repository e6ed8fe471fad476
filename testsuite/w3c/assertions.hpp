// The assertions of W3C's catalog format, on what a case gave.
#pragma once

#include <optional>
#include <string>

#include "testsuite/w3c/catalog.hpp"

namespace w3c {

struct Outcome {
    lathe::Sequence result{};
    std::optional<lathe::Error> error{};
};

// `options` are those of the case, for the expressions in assertions. Throws for an assertion that it does not know.
bool holds(Element assertion, const Outcome& outcome, const lathe::XPathOptions& options);

std::string describe(const Outcome& outcome);

}  // namespace w3c
