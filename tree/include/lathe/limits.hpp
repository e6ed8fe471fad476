// Bounds on the work that input can cause. Passing one is an Error with ErrorCode::limit_exceeded.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace lathe {

struct Limits {
    /// How deeply elements of a parsed document may nest.
    std::uint32_t max_element_depth = 100'000;
    /// Bytes that entity references may expand to, beyond ten times the size of the input.
    std::uint64_t max_entity_expansion = 10'000'000;
    /// How deeply templates and functions may call each other.
    std::uint32_t max_template_depth = 250'000;
    /// How many calls in tail position, which take no stack, may follow each other.
    std::uint64_t max_tail_calls = 20'000'000;
    /// How many variables and parameters may be live at once.
    std::uint64_t max_variables = 50'000'000;

    // These hold for each call that is given them: one parse, compilation, transformation or evaluation.

    /// Time by the clock.
    std::optional<std::chrono::milliseconds> max_time{};
    /// Bytes held at once, the source document included. Absent: a transformation or evaluation may hold 3 GiB plus
    /// 64 times its input, and other calls any amount.
    std::optional<std::uint64_t> max_memory{};
    /// Bytes of all serialized results and messages together.
    std::optional<std::uint64_t> max_output{};
};

}  // namespace lathe
