// Functions as rows of a table: a name, a signature, what the optimiser may assume, and the code.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "xpath/context/expr.hpp"
#include "xpath/context/properties.hpp"

namespace lathe::xpath {

struct Term;
using Operands = std::span<const Expr* const>;

// A call in progress. Each accessor evaluates its argument again, so ask once.
struct Call {
    const Context& context;
    Operands arguments;
    const Site& site;
    const void* data;  // Function::data.

    Environment& env() const { return context.env; }
    std::size_t size() const { return arguments.size(); }
    Value value(std::size_t index) const { return arguments[index]->value(context); }
    bool boolean(std::size_t index) const { return arguments[index]->boolean(context); }
    double number(std::size_t index) const { return arguments[index]->number(context); }
    std::string_view string(std::size_t index) const { return arguments[index]->string(context); }
    Nodes nodes(std::size_t index) const { return arguments[index]->nodes(context); }
    Node first(std::size_t index) const { return arguments[index]->first(context); }
    void warn(std::string_view message) const { context.env.warn(site, message); }
};

// A call being compiled.
struct Binding {
    const Term& term;
    Operands arguments;
    const StaticContext& context;
    Storage& storage;

    // The argument's value if it is a string literal.
    std::optional<std::string_view> literal(std::size_t index) const;
};

// The types of a function at the level of XPath 3.1. Its arguments are converted to them before the call.
struct Signature {
    enum class Default : std::uint8_t { none, context_item, context_string };

    std::span<const SequenceType> parameters;
    SequenceType result;
    std::size_t least_arity;
    bool is_variadic = false;               // The last parameter is repeated.
    Default last_argument = Default::none;  // What stands for the last one where it is left out.

    const SequenceType& parameter(std::size_t index) const {
        return parameters[std::min(index, parameters.size() - 1)];
    }
};

struct Function {
    std::string_view uri;
    std::string_view local;
    // A letter for each parameter: boolean, number, string, Nodes, any value, or `q` for any sequence of XPath 3.1.
    // Those after `?` are optional, a final `*` repeats the last, and a final `.` makes the context node the default of
    // the one optional parameter.
    std::string_view parameters;
    Type result;
    // An Error thrown without a place gets the call's.
    Value (*call)(const Call&);
    // What the result depends on besides the arguments, and what else a call does. With none of these set, a call may
    // be evaluated early, once, or never.
    Properties properties = 0;
    // Optional: makes a faster expression for one call, or returns null. Used only when optimising.
    Expr* (*specialize)(const Binding&) = nullptr;
    const void* data = nullptr;
    const Signature* signature = nullptr;  // If set, it takes the place of `parameters` and `result`.

    bool accepts(std::size_t argument_count) const;
    char parameter(std::size_t index) const;
};

// The 27 functions of XPath 1.0 §4.
const Function* find_core_function(std::string_view local);
void for_each_core_function(tree::FunctionRef<void(const Function&)> visit);

}  // namespace lathe::xpath
