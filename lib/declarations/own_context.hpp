// Keys and accumulators are evaluated on demand, and must not depend on who asks (XSLT 3.0 §5.3.4).
#pragma once

#include <tuple>

#include "lib/compile/generator.hpp"

namespace lathe::engine {

// The size of a frame for all the code that has been made.
inline std::uint32_t slots_used_by(Generator& generator) {
    generator.reserve_slots();
    return generator.state.next_slot;
}

template <class Code, class Make>
const Code& code_on_demand(const Lazy<Code>& code, const Program& package, Transformer& run, const Make& make) {
    if (code.get() == nullptr) run.stack.run(run.program.stack_per_call, [&] { package.make_once(code, make); });
    return *code.get();
}

// Runs `job` with a new frame and the initial dynamic context. It counts as a call of a function, since `job` may ask
// for the same of a tree that it makes.
template <class Job>
void in_own_context(Transformer& run, std::uint32_t frame_size, const xpath::Site& site, const Job& job) {
    if (run.function_depth >= run.max_function_depth) {
        site.raise("XPDY0130", "keys and accumulators need each other to a depth beyond the limit of " +
                                   std::to_string(run.max_function_depth));
    }
    const Transformer::Mark mark = run.mark();
    const std::tuple outer(run.frame, run.situation, run.current_rule, run.function_depth);
    run.frame = run.scratch.allocate_array<Value>(frame_size);
    run.situation = {};
    run.current_rule = nullptr;
    ++run.function_depth;
    run.with_stack(job, run.program.stack_per_call);
    std::tie(run.frame, run.situation, run.current_rule, run.function_depth) = outer;
    run.rewind(mark);
}

// What a function's argument names among `known`. Throws the error `w3c_code` if it names nothing.
template <class T>
const T& named_by_argument(std::string_view name, const NameMap<T*>* known, std::string_view what,
                           std::string_view w3c_code, const xpath::Site& site) {
    const Program& program = program_of(*site.context);
    const NameId id = find_name(program, site.context->host_node(), name);
    const T* const found = known != nullptr && id != tree::no_name ? known->get(id) : nullptr;
    if (found != nullptr) return *found;
    site.raise(w3c_code, none_named(what, name, known != nullptr ? *known : NameMap<T*>(), *program.names));
}

}  // namespace lathe::engine
