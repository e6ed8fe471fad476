// What expressions and functions of XPath 3.1 do with sequences in a run: build them, atomize them, loop over them.
// Errors have no place.
#pragma once

#include <span>
#include <string_view>

#include "xpath/context/environment.hpp"

namespace lathe::xpath {

// Builds a sequence on top of Environment::item_stack. Expressions may be evaluated between additions.
class SequenceBuilder {
public:
    explicit SequenceBuilder(Environment& env) : env_(env), begin_(env.item_stack.size()) {}
    void add(Value sequence) { sequence.count() == 1 ? env_.item_stack.push_back(sequence) : add_all(sequence); }
    // Valid until the next addition or evaluation.
    std::span<Value> items() { return {env_.item_stack.begin() + begin_, env_.item_stack.end()}; }
    void discard() { env_.item_stack.truncate(begin_); }
    // Moves the items to the scratch space.
    Value finish();

private:
    void add_all(Value sequence);

    Environment& env_;
    std::size_t begin_;
};

// From this length on, append_items() adds to a sequence where it lies, so a recursion that does so stays linear.
inline constexpr std::size_t long_sequence = 128;
Value append_items(Value first, Value second, Environment& env);
// The same in bytes, for concat().
inline constexpr std::size_t long_text = 2048;

// Frees the garbage of a loop whose turns leave results behind. What is live is moved down only when the scratch
// space has grown to a multiple of it, so the cost stays in proportion to the loop's own.
class Collector {
public:
    explicit Collector(Environment& env)
        : env_(env), start_(env.mark()), checked_(start_), earlier_collections_(env.collections) {}
    // `live` is all that the caller has of what was made since the collector was.
    void keep_only(std::span<Value> live) {
        if (env_.bytes_since(checked_) > least_garbage) [[unlikely]]
            check(live);
    }
    void keep_only(Value& live) { keep_only({&live, 1}); }

private:
    static constexpr std::size_t least_garbage = std::size_t{128} << 10;
    void check(std::span<Value> live);

    Environment& env_;
    Environment::Mark start_;
    Environment::Mark checked_;
    std::size_t earlier_collections_;
    std::size_t survivors_ = 0;
};

// The results of `turn(item, position)` for each item, one after another.
template <class Turn>
Value concatenate_results(Value sequence, Environment& env, const Turn& turn) {
    if (sequence.count() == 1) return turn(sequence, std::size_t{1});
    SequenceBuilder results(env);
    Collector collector(env);
    std::size_t position = 0;
    for (const Value item : Items(sequence)) {
        env.poll();
        results.add(turn(item, ++position));
        collector.keep_only(results.items());
    }
    return results.finish();
}

// `item` outlives the result.
inline Context focus_on(const Value& item, std::uint32_t position, std::uint32_t size, Environment& env) {
    return item.is_node() ? Context{item.node(), position, size, env} : Context{{}, position, size, env, &item};
}
// A length as a focus holds it. Throws if it is too great.
std::uint32_t focus_size(std::size_t count);
// These throw XPDY0002 if there is no focus.
void require_focus(const Context& context);
Value context_item(const Context& context);

Value atomize_other(Value sequence, Environment& env);
// XPath 3.1 §2.4.2.
inline Value atomize(Value sequence, Environment& env) {
    return sequence.is(kinds::atomics) ? sequence : atomize_other(sequence, env);
}
// Throws XPTY0004, which names `what`, for more than one value.
Value atomize_optional(Value sequence, Environment& env, std::string_view what);
// fn:string() of one item, or of none.
std::string_view string_of(Value item, Environment& env);
// The items, with each array replaced by its members, however deep.
Value flatten(Value sequence, Environment& env);

// In document order. Throws the error `code`, which names `what`, if an item is no node.
Nodes to_node_set(Value sequence, Environment& env, std::string_view code, std::string_view what);

}  // namespace lathe::xpath
