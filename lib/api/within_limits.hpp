// The frame around every public call that takes Limits.
#pragma once

#include <string>
#include <string_view>
#include <vector>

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

// In XPath 3.1 and XSLT 3.0, an error from below the language gets the code for a limit or for any other error.
template <class Work>
auto with_w3c_codes(bool has_codes, const Work& work) try {
    return work();
} catch (const Error& error) {
    if (!has_codes || !error.w3c_code().empty() || error.code() == ErrorCode::invalid_argument) throw;
    std::vector<Diagnostic> diagnostics = error.diagnostics();
    diagnostics.front().w3c_code = error.code() == ErrorCode::limit_exceeded ? "XPDY0130" : "FOER0000";
    throw Error(std::move(diagnostics));
}

}  // namespace lathe::api
