#include "xpath/eval/predicate.hpp"

#include <algorithm>
#include <cmath>

namespace lathe::xpath {
namespace {

constexpr std::size_t endless = Value::most_items;

bool is_same_for_all_nodes(const Term& term) {
    using namespace property;
    return !term.has(reads_node | reads_document | reads_position | has_effects);
}

bool is_bound(const Term* term) {
    return term->is_comparison() && (*term)[0].is_core_call("position") && is_same_for_all_nodes((*term)[1]);
}

std::size_t clamped(double count) {
    return count > 0 ? static_cast<std::size_t>(std::min(count, static_cast<double>(endless))) : 0;
}

}  // namespace

Predicate::Predicate(const Term& term, Generator& generator)
    : test_(generator.generate(term)),
      may_be_number_(term.static_type.may_be(kinds::numbers)),
      needs_size_(term.has(property::reads_size)) {
    if (is_same_for_all_nodes(term)) {
        bounds_ = {generator.make<Bound>(Op::filter, test_), 1};
        return;
    }
    // Generating a limit a second time would be exponential in the nesting of predicates.
    const Term* const whole = &term;
    const auto parts = term.op == Op::all_of ? std::span<const Term* const>(term.operands) : std::span(&whole, 1);
    constexpr std::uint32_t deepest_limit = 12;
    if (term.depth > deepest_limit || !std::ranges::all_of(parts, is_bound)) return;
    auto* bounds = generator.storage.allocate_array<Bound>(parts.size());
    for (std::size_t at = 0; at < parts.size(); ++at) bounds[at] = {parts[at]->op, generator.generate((*parts[at])[1])};
    bounds_ = {bounds, parts.size()};
}

bool Predicate::holds(const Context& focus) const {
    focus.env.poll();
    const Environment::Mark mark = focus.env.mark();
    bool result = false;
    if (may_be_number_) {
        result = selects(*test_, test_->value(focus), focus.position);
    } else {
        result = test_->boolean(focus);
    }
    focus.env.rewind(mark);
    return result;
}

std::optional<Predicate::Window> Predicate::window(const Bound& bound, const Context& focus) {
    const Value value = bound.limit->value(focus);
    if (bound.op == Op::filter && !value.is(kinds::numbers))
        return Window{0, bound.limit->truth_of(value) ? endless : 0};
    // A fraction that a double would round away is no position either.
    if (value.is(Kind::decimal) && value.size() != 0) return Window{0, 0};
    if (value.type() == Type::boolean || (value.type() == Type::nodes && value.nodes().size() != 1))
        return std::nullopt;
    const double limit = focus.env.to_number(value);
    if (bound.op == Op::not_equal) {
        if (limit == 1) return Window{1, endless};
        if (limit == focus.size && focus.size != 0) return Window{0, focus.size - std::size_t{1}};
        return std::nullopt;
    }
    if (std::isnan(limit)) return Window{0, 0};
    switch (bound.op) {
    case Op::less: return Window{0, clamped(std::ceil(limit) - 1)};
    case Op::less_or_equal: return Window{0, clamped(limit)};
    case Op::greater: return Window{clamped(limit), endless};
    case Op::greater_or_equal: return Window{clamped(std::ceil(limit) - 1), endless};
    default: return Window{clamped(std::ceil(limit) - 1), clamped(limit)};
    }
}

std::optional<Predicate::Window> Predicate::window(const Context& focus) const {
    if (bounds_.empty()) return std::nullopt;
    Window all{0, focus.size != 0 ? focus.size : endless};
    for (const Bound& bound : bounds_) {
        const std::optional<Window> part = window(bound, focus);
        if (!part) return std::nullopt;
        all = {std::max(all.begin, part->begin), std::min(all.end, part->end)};
        if (all.begin >= all.end) return Window{0, 0};
    }
    return all;
}

std::optional<Nodes> Predicate::narrow(Nodes nodes, bool backward, Environment& env) const {
    if (nodes.empty()) return nodes;
    const std::optional<Window> part = window({nodes.front(), 1, static_cast<std::uint32_t>(nodes.size()), env});
    if (!part) return std::nullopt;
    return nodes.subspan(backward ? nodes.size() - part->end : part->begin, part->end - part->begin);
}

bool Predicate::select(Nodes nodes, bool backward, Environment& env, NodeVisitor visitor) const {
    const std::optional<Nodes> part = narrow(nodes, backward, env);
    if (part) nodes = *part;
    const auto size = static_cast<std::uint32_t>(nodes.size());
    for (std::uint32_t at = 0; at < size; ++at) {
        const Node node = nodes[backward ? size - 1 - at : at];
        if ((part || holds({node, at + 1, size, env})) && !visitor(node)) return false;
    }
    return true;
}

bool Predicate::stream(NodeSource source, Environment& env, NodeVisitor visitor) const {
    if (needs_size_) return select(collect_visited(env, source).finish(), false, env, visitor);
    std::uint32_t position = 0;
    std::optional<Window> part;
    bool going = true;
    source([&](Node node) {
        if (++position == 1) part = window({node, 1, 0, env});
        if (part ? position > part->begin && position <= part->end : holds({node, position, 0, env}))
            going = visitor(node);
        return going && (!part || position < part->end);
    });
    return going;
}

}  // namespace lathe::xpath
