// Casts between atomic types (Functions and Operators §19). Errors have no place.
#pragma once

#include <optional>
#include <string_view>

#include "tree/memory/arena.hpp"
#include "xpath/items/value.hpp"

namespace lathe::xpath {

// The prefixes in scope, for casts to xs:QName.
class Namespaces {
public:
    // `prefix` is not empty.
    virtual std::optional<std::string_view> namespace_uri(std::string_view prefix) const = 0;
    // Of elements and types.
    virtual std::string_view default_namespace() const { return {}; }

protected:
    ~Namespaces() = default;
};

// `namespaces` may be null unless `target` is xs:QName.
Value cast(Value atomic, Kind target, tree::Arena& arena, const Namespaces* namespaces = nullptr);
// Unset where cast() would throw.
Value try_cast(Value atomic, Kind target, tree::Arena& arena, const Namespaces* namespaces = nullptr);

// A string as xs:double reads it.
std::optional<double> parse_double(std::string_view text);
// What fn:number() gives for an atomic value.
double number_or_nan(Value atomic);

// Leading and trailing white space removed, and each run within made one space. It may be a view of `text`.
std::string_view collapse_space(std::string_view text, tree::Arena& arena);

}  // namespace lathe::xpath
