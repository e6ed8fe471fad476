// What an expression's names mean. The host language supplies it, and it lives as long as the compiled expression,
// because functions such as key() and dyn:evaluate() resolve names while running.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lathe/error.hpp"
#include "xpath/departures.hpp"
#include "xpath/value.hpp"

namespace lathe::xpath {

struct Function;

struct Variable {
    bool global = false;
    std::uint32_t slot = 0;
    Type type = Type::unknown;
    bool outside_loop = false;  // The expression is in a loop that the variable is declared outside.
    Value constant{};           // Set if the value is known when compiling.
};

class StaticContext {
public:
    // `prefix` is not empty: XPath has no default namespace.
    virtual std::optional<std::string_view> namespace_uri(std::string_view prefix) const = 0;
    virtual std::optional<Variable> find_variable(std::string_view uri, std::string_view local) const = 0;
    virtual const Function* find_function(std::string_view uri, std::string_view local) const = 0;
    // The table that every document of a run extends. Names that it lacks, or all if null, are compared as text.
    virtual const tree::NameTable* names() const = 0;
    // The place of a part of the expression's text.
    virtual Location locate(std::uint32_t offset, std::uint32_t length) const = 0;

    // The node of the host document that holds the expression, if there is one.
    virtual Node host_node() const { return {}; }

    // What a reference to an undeclared variable calls, with the variable's namespace URI and written name. Null if
    // such a reference is an error.
    virtual const Function* undeclared_variable() const { return nullptr; }

    // The context that the host language made, where this one only stands in for it.
    virtual const StaticContext& host_context() const { return *this; }

    Departures departures{};
    bool optimize = true;

protected:
    ~StaticContext() = default;
};

// A part of an expression, for errors and warnings.
struct Site {
    const StaticContext* context = nullptr;
    std::uint32_t offset = 0;
    std::uint32_t length = 0;

    Location location() const { return context != nullptr ? context->locate(offset, length) : Location{}; }
    [[noreturn]] void fail(std::string message, ErrorCode code = ErrorCode::evaluation) const;
    // Gives an error this place, unless it has one.
    void place(Error& error) const;
    [[noreturn]] void rethrow(Error error) const;
};

}  // namespace lathe::xpath
