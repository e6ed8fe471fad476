// Typed values for a stylesheet's parameters and an expression's variables. A string is never read as XPath.
#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "lathe/node.hpp"
#include "lathe/sequence.hpp"

namespace lathe {

/// Asks for a parameter's value to be computed by XPath, with the source's root as context node. For XSLT 3.0 it is
/// XPath 3.1, in which the prefixes xs, fn, math, map and array need no declaration.
struct Expression {
    explicit Expression(std::string xpath) : text(std::move(xpath)) {}
    std::string text;
};

struct Parameter {
    using Value = std::variant<std::string, double, bool, NodeSet, Expression>;

    /// `text` is copied. The documents of nodes must outlive the call that the parameter is given to.
    Parameter(std::string key, std::string_view text) : name(std::move(key)), value(std::string(text)) {}
    template <class Number>
        requires std::floating_point<Number> || (std::integral<Number> && sizeof(Number) > 1)
    Parameter(std::string key, Number number) : name(std::move(key)), value(static_cast<double>(number)) {}
    template <std::same_as<bool> Boolean>
    Parameter(std::string key, Boolean truth) : name(std::move(key)), value(truth) {}
    Parameter(std::string key, NodeSet nodes) : name(std::move(key)), value(std::move(nodes)) {}
    Parameter(std::string key, Node node) : name(std::move(key)), value(NodeSet{node}) {}
    Parameter(std::string key, Expression expression) : name(std::move(key)), value(std::move(expression)) {}
    /// For XPath 3.1 and XSLT 3.0. There a number above is an xs:double, and for a stylesheet text is xs:untypedAtomic.
    template <std::same_as<Sequence> Items>
    Parameter(std::string key, Items items) : name(std::move(key)), sequence(std::move(items)) {}
    Parameter(std::string key, std::nullptr_t) = delete;

    /// `local`, `{uri}local`, `Q{uri}local`, or `prefix:local` with a prefix that the stylesheet element declares.
    std::string name;
    Value value;
    std::optional<Sequence> sequence{};  ///< If it is set, it counts and `value` does not.
};

}  // namespace lathe
