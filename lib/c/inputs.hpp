// What is to be parsed, compiled or transformed.
#pragma once

#include <string_view>

#include "lib/c/options.hpp"

namespace lathe::c {

// lathe_input, checked: exactly one of `path`, `bytes` and `value` is set.
struct Input : lathe_input {
    explicit Input(const lathe_input* given);

    std::string_view memory() const { return {bytes, length}; }
    ParseOptions parse_options(const Options& options, const Resources& fallback = {}) const;
    Sequence parse_json(const ParseOptions& options) const;
};

}  // namespace lathe::c
