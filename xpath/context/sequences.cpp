#include "xpath/context/sequences.hpp"

#include <algorithm>
#include <limits>

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::xpath {
namespace {

using tree::raise_error;

Value typed_value(Node node, Environment& env) {
    return Value::of_text(env.string_value(node),
                          node.kind() < tree::NodeKind::comment ? Kind::untyped_atomic : Kind::string);
}

// The members of both, of which one is long.
template <class Member>
std::span<const Member> extended(std::span<const Member> first, std::span<const Member> second, Environment& env) {
    const auto bytes = [](std::span<const Member> part) {
        return std::string_view(reinterpret_cast<const char*>(part.data()), part.size_bytes());
    };
    const std::string_view all = first.size() >= second.size() ? env.extend({}, bytes(first), bytes(second))
                                                               : env.extend(bytes(first), bytes(second), {});
    return {reinterpret_cast<const Member*>(all.data()), first.size() + second.size()};
}

std::span<const Value> as_items(Value sequence, Environment& env) {
    if (sequence.type() == Type::items) return sequence.items();
    const std::span<Value> items(env.scratch.allocate_array<Value>(sequence.count()), sequence.count());
    std::ranges::copy(Items(sequence), items.begin());
    return items;
}

void add_flattened(Value sequence, SequenceBuilder& items, Environment& env) {
    if (sequence.type() != Type::items && !sequence.is(Kind::array)) return items.add(sequence);
    env.with_stack([&] {
        if (sequence.type() == Type::items) {
            for (const Value item : sequence.items()) add_flattened(item, items, env);
        } else {
            for (const Value member : Array(sequence).members()) add_flattened(member, items, env);
        }
    });
}

}  // namespace

void SequenceBuilder::add_all(Value sequence) {
    std::ranges::copy(Items(sequence), env_.item_stack.spare(sequence.count()));
    env_.item_stack.commit(sequence.count());
}

Value SequenceBuilder::finish() {
    const std::span<const Value> all = items();
    discard();
    if (all.size() <= 1) return Value::of_items(all);
    if (!std::ranges::all_of(all, &Value::is_node)) return Value::of_items(env_.scratch.copy_array(all));
    const std::span<Node> nodes(env_.scratch.allocate_array<Node>(all.size()), all.size());
    std::ranges::transform(all, nodes.begin(), &Value::node);
    const auto out_of_order = [](Node one, Node next) {
        return one.document != next.document || one.order() >= next.order();
    };
    return std::ranges::adjacent_find(nodes, out_of_order) == nodes.end() ? Value::of_nodes(nodes)
                                                                          : Value::of_node_list(nodes);
}

Value append_items(Value first, Value second, Environment& env) {
    if (first.is_empty() || second.is_empty()) return first.is_empty() ? second : first;
    if (std::max(first.count(), second.count()) < long_sequence) {
        SequenceBuilder both(env);
        both.add(first);
        both.add(second);
        return both.finish();
    }
    if (first.has_only_nodes() && second.has_only_nodes())
        return Value::of_node_list(extended(first.nodes(), second.nodes(), env));
    return Value::of_items(extended(as_items(first, env), as_items(second, env), env)).as_grown(true);
}

// What an inner loop or call has just kept is probably still live, and must not be copied again at every level.
void Collector::check(std::span<Value> live) {
    const std::size_t kept_inside = env_.collections != earlier_collections_ ? env_.latest_survivors : 0;
    // Moving a long result that was just added to would take away its room to grow.
    const std::size_t latest = live.empty() ? 0 : bytes_viewed(live.back());
    const std::size_t expected = std::max({survivors_, kept_inside, live.size_bytes(), latest});
    // Where much is live, memory counts for more than time.
    constexpr std::size_t plenty = std::size_t{256} << 20;
    if (env_.bytes_since(start_) > 2 * expected + std::min(2 * expected, plenty)) {
        env_.rewind_keeping(start_, live, {});
        env_.latest_survivors = survivors_ = env_.bytes_since(start_);
        ++env_.collections;
    }
    checked_ = env_.mark();
}

std::uint32_t focus_size(std::size_t count) {
    if (count <= std::numeric_limits<std::uint32_t>::max()) return static_cast<std::uint32_t>(count);
    raise_error("XPDY0130", "position() and last() cannot count beyond the limit of 4,294,967,295");
}

void require_focus(const Context& context) {
    if (context.position == 0) raise_error("XPDY0002", "this needs a context item, and there is none");
}

Value context_item(const Context& context) {
    require_focus(context);
    return context.node ? Value::of_nodes(context.env.single(context.node)) : *context.item;
}

Value atomize_other(Value sequence, Environment& env) {
    if (sequence.is_node()) return typed_value(sequence.node(), env);
    if (sequence.is_empty() || sequence.type() == Type::range) return sequence;
    if (sequence.is(Kind::array)) return atomize(flatten(sequence, env), env);
    if (sequence.count() == 1) raise_error("FOTY0013", describe(sequence) + " has no atomic value");
    if (sequence.type() == Type::items &&
        std::ranges::all_of(sequence.items(), [](Value item) { return item.is(kinds::atomics); }))
        return sequence;
    SequenceBuilder atomics(env);
    for (const Value item : Items(sequence)) atomics.add(atomize(item, env));
    return atomics.finish();
}

Value atomize_optional(Value sequence, Environment& env, std::string_view what) {
    if (!sequence.has_only_nodes() || sequence.count() <= 1) sequence = atomize(sequence, env);
    if (sequence.count() <= 1) return sequence;
    raise_error("XPTY0004", std::string(what) + " must be at most one value, but is " + describe(sequence));
}

std::string_view string_of(Value item, Environment& env) {
    if (item.type() == Type::string) return item.text();
    if (!item.is(kinds::atomics)) return env.to_string(item);
    TextBuilder text(env);
    append_atomic(item, text.buffer());
    return text.finish();
}

Value flatten(Value sequence, Environment& env) {
    SequenceBuilder items(env);
    add_flattened(sequence, items, env);
    return items.finish();
}

Nodes to_node_set(Value sequence, Environment& env, std::string_view code, std::string_view what) {
    if (sequence.type() == Type::nodes) return sequence.nodes();
    NodeSetBuilder nodes(env);
    for (const Value item : Items(sequence)) {
        if (!item.is_node()) raise_error(code, std::string(what) + " must give nodes, but gives " + describe(item));
        nodes.add(item.node());
    }
    return nodes.sort_and_finish();
}

}  // namespace lathe::xpath
