// From the syntax of a sequence type to the type.
#pragma once

#include "tree/memory/arena.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {

// A static error with a code, which resolving turns into a term of Op::failure.
struct StaticError {
    std::string_view w3c_code;
    std::string message;
    const Term* place;
};

// These throw StaticError. Types view the term's text and the arena.

// Sets the term's `uri`. A name without a prefix is in `default_uri`.
void resolve_name(Term& term, const Namespaces& namespaces, std::string_view default_uri);
// Sets the `static_type` of a term of Op::type.
void resolve_type(Term& type, const Namespaces& namespaces, tree::Arena& arena);
// The same for what follows `cast as`. A list type becomes its members' type, which may then occur many times.
void resolve_cast_target(Term& type, const Namespaces& namespaces);

}  // namespace lathe::xpath
