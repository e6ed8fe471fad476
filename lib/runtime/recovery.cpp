// Going on after a dynamic error (XSLT 3.0 §2.14, §8.3).
#include <tuple>

#include "lib/runtime/on_demand.hpp"

namespace lathe::engine {
namespace {

// An Error, less its notes, in a form that owns nothing.
struct DeferredError : Deferred {
    ErrorCode code;
    std::string_view w3c_code;
    std::string_view message;
    std::string_view file;
    std::string_view excerpt;
    std::array<std::uint32_t, 4> place;
    std::uint32_t reach;
    Value code_given;
    Value value_given;
};

}  // namespace

std::optional<Error> Transformer::attempt(tree::FunctionRef<void()> job) {
    const std::tuple state(situation, current_rule, function_result, output_uri, open_tries, depth_, live_variables_);
    const Output::Checkpoint checkpoint = output.checkpoint();
    const std::size_t unwound = unwound_.size();
    std::optional<Error> error = Environment::attempt(job);
    if (!error) return error;
    std::tie(situation, current_rule, function_result, output_uri, open_tries, depth_, live_variables_) = state;
    output.go_back_to(checkpoint);
    // What is rethrown or deferred keeps no template stack, but it keeps a place.
    if (unwound_.size() > unwound && error->location().file.empty() && error->location().line == 0)
        add_call_stack(*error, {}, std::span(unwound_).subspan(unwound, 1));
    unwound_.resize(unwound);
    tail_ = {};
    caught_reach = std::exchange(error_reach, any_try);
    return error;
}

Value Transformer::defer(const Error& error, Value code, Value value) {
    const Location& at = error.location();
    return Value().moved_to(scratch.make<DeferredError>(
        Deferred{nullptr}, error.code(), scratch.copy(error.w3c_code()), scratch.copy(error.message()),
        scratch.copy(at.file), scratch.copy(at.excerpt), std::array{at.line, at.column, at.excerpt_column, at.width},
        std::min(caught_reach, open_tries), code, value));
}

void Transformer::raise_deferred(Value failure) {
    const auto& error = *static_cast<const DeferredError*>(failure.data());
    const auto [line, column, excerpt_column, width] = error.place;
    error_reach = error.reach;
    error_code = error.code_given;
    error_value = error.value_given;
    throw Error(Diagnostic{
        .code = error.code,
        .message = std::string(error.message),
        .location = {std::string(error.file), line, column, std::string(error.excerpt), excerpt_column, width},
        .w3c_code = std::string(error.w3c_code)});
}

}  // namespace lathe::engine
