// Values on their way into a call and out of it. In C++ the caller keeps a call's documents alive for its result; in C
// the result does that itself, since a garbage collector frees handles in any order.
#pragma once

#include <string_view>
#include <vector>

#include "lathe/parameter.hpp"
#include "lib/c/handles.hpp"

namespace lathe::c {

// Throws if the value is NULL or its lease is over.
const lathe_value& usable(const lathe_value* value, std::string_view name);

inline lathe_value value_of(const Document& document) { return {.items = document, .home = document}; }

// The values that one call is given. They must outlive this.
class GivenValues {
public:
    const Sequence& add(const lathe_value* value, std::string_view name);
    // `list` may be NULL.
    std::vector<Parameter> add_parameters(const lathe_parameter* list, Level level);

    // A new handle on `items`, which may refer to anything that was given.
    lathe_value* result(const Sequence& items, Level level) const;

private:
    Parameter add_parameter(const lathe_parameter& parameter, Level level);

    std::vector<const lathe_value*> values_;
};

}  // namespace lathe::c
