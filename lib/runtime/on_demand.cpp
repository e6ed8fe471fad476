#include "lib/runtime/on_demand.hpp"

#include <algorithm>

#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

// An evaluation that has been put off, with all that it depends on.
struct Pending : Deferred {
    Node node;
    std::uint32_t position;
    std::uint32_t size;
    const Value* item;
    Value* frame;
    Node current;
    const Situation* situation;  // Null unless it is read.
    std::uint32_t open_tries;
    std::uint64_t rank;  // XSLT 1.0: the place in document order of the tree that it may make.
    mutable Value result{};
    mutable Node only_node{};  // What `result` views, if it is one node.
};

const Pending& pending_of(Value deferred) { return *static_cast<const Pending*>(deferred.data()); }

Value value_of(const OnDemand::Input& input, const Transformer& run) {
    return (input.is_global ? run.globals : run.frame)[input.slot];
}

bool is_sure_to_be_nodes(Value value) {
    return (is_deferred(value) ? code_of(value)->type : value.type()) == xpath::Type::nodes;
}

bool is_at_hand(Value value) {
    return value.is_set() || (is_deferred(value) && code_of(value) != nullptr && pending_of(value).result.is_set());
}

// Frees what the evaluation left, unless the result needs it.
Value kept_with(const Pending& pending, Value result, Transformer::Mark before, Transformer& run) {
    const bool made_temporaries = run.mark().temporaries != before.temporaries;
    if (result.is_node() && !made_temporaries) {
        pending.only_node = result.node();
        result = result.moved_to(&pending.only_node);
    } else if (!xpath::is_self_contained(result) && (made_temporaries || run.mark().scratch != before.scratch)) {
        run.pin(&pending);
        return result;
    }
    run.rewind(before);
    return result;
}

Value evaluate(const Pending& pending, Transformer& run) {
    if (run.stream != nullptr) run.stream->keep_caches_for(pending.node);
    const Transformer::Mark before = run.mark();
    Value* const outer_frame = std::exchange(run.frame, pending.frame);
    const Node outer_node = std::exchange(run.current, pending.current);
    std::optional<Situation> outer_situation;
    if (pending.situation != nullptr) outer_situation = std::exchange(run.situation, *pending.situation);
    Value result;
    try {
        const Context focus{pending.node, pending.position, pending.size, run, pending.item};
        run.with_stack([&] { result = pending.code->operand->value(focus); }, run.program.stack_per_call);
    } catch (const Error&) {
        run.error_reach = std::min(run.error_reach, pending.open_tries);
        throw;
    }
    if (pending.code->type == xpath::Type::fragment && result.type() == xpath::Type::fragment)
        run.set_rank(*result.fragment_root().document, pending.rank);
    if (outer_situation) run.situation = *outer_situation;
    run.frame = outer_frame;
    run.current = outer_node;
    return kept_with(pending, result, before, run);
}

}  // namespace

Value OnDemand::value(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (!run.may_put_off) return operand->value(context);
    bool waits = is_costly;
    for (const Input& input : inputs) {
        const Value given = value_of(input, run);
        if (input.must_be_nodes && !is_sure_to_be_nodes(given)) return operand->value(context);
        waits = waits || !is_at_hand(given);
    }
    if (!waits) {
        if (!may_fail) return operand->value(context);
        // It calls nothing of the stylesheet's, and will fail again if it is read.
        Value result;
        if (!run.Environment::attempt([&] { result = operand->value(context); })) return result;
    }
    return Value().moved_to(
        run.scratch.make<Pending>(Deferred{this}, context.node, context.position, context.size, context.item, run.frame,
                                  run.current, reads_situation ? run.scratch.make<Situation>(run.situation) : nullptr,
                                  run.open_tries, type == xpath::Type::fragment ? run.next_temporary_rank() : 0));
}

Value Transformer::force(Value& slot) {
    if (code_of(slot) == nullptr) raise_deferred(slot);
    const Pending& pending = pending_of(slot);
    if (!pending.result.is_set()) pending.result = evaluate(pending, *this);
    return slot = pending.result;
}

// A few evaluations move down still pending, with their inputs, so that a loop does not pay for an argument that it
// never reads. More would be a chain that grows with the loop.
bool rewind_keeping_parameters(Transformer& run, Transformer::Mark mark, std::vector<Value>& parameters, Node node) {
    constexpr std::size_t most_moved = 8;
    struct Moved {
        Pending pending;
        std::size_t place;  // In `live`, like the next.
        std::size_t first;  // Its context node, its current node, then its inputs.
    };
    std::vector<Moved> moved;
    std::vector<Value>& live = parameters;
    const std::size_t count = parameters.size();
    for (std::size_t at = 0; at < live.size(); ++at) {
        if (!is_deferred(live[at]) || !run.scratch.allocated_since(mark.scratch, live[at].data())) continue;
        const OnDemand* const code = code_of(live[at]);
        if (code == nullptr) return false;
        const Pending& pending = pending_of(live[at]);
        if (pending.result.is_set() || moved.size() == most_moved || code->creates_nodes || code->reads_situation) {
            if (run.attempt([&] { run.force(live[at]); })) return false;
            continue;
        }
        moved.push_back({pending, at, live.size()});
        for (const Node* focus : {&pending.node, &pending.current})
            live.push_back(Value::of_nodes({focus, *focus ? 1U : 0U}));
        for (const OnDemand::Input& input : code->inputs)
            live.push_back(input.is_global ? Value() : pending.frame[input.slot]);
    }
    run.rewind_keeping(mark, live, node);
    // Inputs first.
    std::ranges::reverse(moved);
    for (Moved& each : moved) {
        const OnDemand& code = *each.pending.code;
        Value* const frame = each.pending.frame = run.scratch.allocate_array<Value>(code.frame_size);
        std::size_t at = each.first + 2;
        for (const OnDemand::Input& input : code.inputs) {
            if (!input.is_global) frame[input.slot] = live[at];
            ++at;
        }
        live[each.place] = Value().moved_to(run.scratch.make<Pending>(each.pending));
    }
    live.resize(count);
    return true;
}

}  // namespace lathe::engine
