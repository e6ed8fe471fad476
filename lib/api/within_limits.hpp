// The frame around every public call that takes Limits.
#pragma once

#include <string>
#include <string_view>

#include "tree/memory/budget.hpp"

namespace lathe::api {

// Runs `work` on a budget. If that or memory runs out, the Error names `file`.
template <class Work>
auto within_limits(const Limits& limits, tree::Budget::Job job, std::string_view file, const Work& work,
                   const tree::FunctionRef<bool()>* is_cancelled = nullptr) {
    return tree::reporting_exhaustion(
        [&] {
            const tree::Budget budget(limits, job, is_cancelled);
            return work();
        },
        [&](Error& error) { error = Error(error.code(), error.message(), {std::string(file)}); });
}

// For parsing or compiling with `options`, from `path` if it is a file.
template <class Options, class Work>
auto read_within_limits(const Options& options, std::string_view path, const Work& work) {
    return within_limits(options.limits, tree::Budget::Job::reading, options.uri.empty() ? path : options.uri, work);
}

}  // namespace lathe::api
