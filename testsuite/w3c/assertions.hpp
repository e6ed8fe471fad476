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

// `code` is as the attribute of an assertion has it.
bool is_error(const lathe::Error& error, std::string code);

// Whether two pieces of XML are the same, whatever the order of attributes and the declarations of namespaces.
bool is_same_markup(const std::string& left, const std::string& right, bool with_prefixes = true);
// Any XML declaration goes, with the line ends after it.
std::string without_declaration(std::string markup);

// These give one line of a limited length.
std::string one_line(std::string_view text);
std::string describe(const Outcome& outcome);
std::string describe(Element assertion);

}  // namespace w3c
