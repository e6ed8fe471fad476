#include "xpath/eval/predicate.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "xpath/context/sequences.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t endless = Value::most_items;

bool is_same_for_all_nodes(const Term& term) {
    using namespace property;
    return !term.has(reads_node | reads_document | reads_position | has_effects);
}

bool is_position_test(const Term& term) {
    const bool compares = term.is_comparison() || term.op == Op::general_comparison || term.op == Op::value_comparison;
    return compares && term[0].is_core_call("position") && is_same_for_all_nodes(term[1]);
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
        bound_ = {Op::filter, test_};
        return;
    }
    // Generating a limit a second time would be exponential in the nesting of predicates.
    constexpr std::uint32_t deepest_limit = 12;
    if (term.depth <= deepest_limit && term.has(property::reads_position)) bound_ = bound_of(term, generator);
}

Predicate::Bound Predicate::bound_of(const Term& condition, Generator& generator) {
    if (is_position_test(condition)) {
        if (condition.is_comparison()) return {condition.op, generator.generate(condition[1])};
        return {static_cast<Op>(condition.detail), generator.generate(condition[1]), condition.op};
    }
    const Op op = condition.is_core_call("not") ? Op::negate : condition.op;
    if (op != Op::negate && op != Op::all_of && op != Op::any_of) return {};
    if (condition.op == Op::negate || condition.has(property::has_effects)) return {};
    // A part that may fail is left out with all after it, unless it is evaluated just where it would have been.
    std::vector<Bound> parts;
    bool has_window = false;
    bool is_reached = true;
    for (const Term* part : condition.operands) {
        const bool is_safe = !part->has(property::may_fail) || (is_reached && is_position_test(*part));
        parts.push_back(is_safe ? bound_of(*part, generator) : Bound());
        has_window = has_window || parts.back().op != Op::call;
        is_reached = is_reached && parts.back().op != Op::call;
        if (!is_safe) break;
    }
    if (!has_window || (op != Op::all_of && !is_reached)) return {};
    return {.op = op, .parts = generator.storage.copy_array(parts)};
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
    Value value = bound.limit->value(focus);
    if (bound.rules != Op::equal) {
        if (value.type() == Type::range && bound.op == Op::equal && bound.rules == Op::general_comparison) {
            const auto first = static_cast<double>(value.integer());
            return Window{clamped(first - 1), clamped(first - 1 + static_cast<double>(value.count()))};
        }
        if (value.is_node()) value = atomize(value, focus.env);
        if (value.is(Kind::untyped_atomic) && bound.rules == Op::general_comparison)
            value = try_cast(value, Kind::double_, focus.env.scratch);
        if (!value.is(kinds::integers | only(Kind::double_))) return std::nullopt;
    }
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

Predicate::Hull Predicate::hull(const Bound& bound, const Context& focus) {
    const std::size_t size = focus.size != 0 ? focus.size : endless;
    const Hull unknown{{0, size}, false};
    const auto is_empty = [](const Hull& part) { return part.window.begin >= part.window.end; };
    if (bound.op == Op::call) return unknown;
    if (bound.op == Op::negate) {
        const auto [inner, is_exact] = hull(bound.parts.front(), focus);
        if (!is_exact || (inner.begin != 0 && inner.end != size)) return unknown;
        return {inner.begin == 0 ? Window{inner.end, size} : Window{0, inner.begin}, true};
    }
    if (bound.op != Op::all_of && bound.op != Op::any_of) {
        const std::optional<Window> part = window(bound, focus);
        if (!part) return unknown;
        const Hull clipped{{part->begin, std::min(part->end, size)}, true};
        return is_empty(clipped) ? Hull{{0, 0}, true} : clipped;
    }
    Hull all = hull(bound.parts.front(), focus);
    for (const Bound& next : bound.parts.subspan(1)) {
        const bool is_decided = bound.op == Op::all_of ? is_empty(all) : all.window.end - all.window.begin == size;
        if (is_decided) return all;
        const Hull part = hull(next, focus);
        const auto [low, high] = std::minmax(all.window.begin, part.window.begin);
        const auto [shorter, longer] = std::minmax(all.window.end, part.window.end);
        const bool is_exact = all.is_exact && part.is_exact;
        if (bound.op == Op::all_of) {
            all = high < shorter ? Hull{{high, shorter}, is_exact} : Hull{{0, 0}, true};
        } else if (!is_empty(part)) {
            all = is_empty(all) ? part : Hull{{low, longer}, is_exact && high <= shorter};
        }
    }
    return all;
}

Predicate::Hull Predicate::hull(const Context& focus) const {
    const Hull found = hull(bound_, focus);
    return found.window.begin < found.window.end ? found : Hull{{0, 0}, true};
}

std::optional<Predicate::Window> Predicate::window(const Context& focus) const {
    if (!has_window()) return std::nullopt;
    const Hull found = hull(focus);
    return found.is_exact ? std::optional(found.window) : std::nullopt;
}

std::optional<Nodes> Predicate::narrow(Nodes nodes, bool backward, Environment& env) const {
    if (nodes.empty()) return nodes;
    if (!has_window()) return std::nullopt;
    const std::optional<Window> part = window({nodes.front(), 1, static_cast<std::uint32_t>(nodes.size()), env});
    if (!part) return std::nullopt;
    return nodes.subspan(backward ? nodes.size() - part->end : part->begin, part->end - part->begin);
}

bool Predicate::select(Nodes nodes, bool backward, Environment& env, NodeVisitor visitor) const {
    const auto size = static_cast<std::uint32_t>(nodes.size());
    const auto [part, is_exact] =
        size != 0 && has_window() ? hull({nodes.front(), 1, size, env}) : Hull{{0, size}, false};
    for (auto at = static_cast<std::uint32_t>(part.begin); at < part.end; ++at) {
        const Node node = nodes[backward ? size - 1 - at : at];
        if ((is_exact || holds({node, at + 1, size, env})) && !visitor(node)) return false;
    }
    return true;
}

bool Predicate::stream(NodeSource source, Environment& env, NodeVisitor visitor) const {
    if (needs_size_) return select(collect_visited(env, source).finish(), false, env, visitor);
    std::uint32_t position = 0;
    Hull part{{0, endless}, false};
    bool going = true;
    source([&](Node node) {
        if (++position == 1 && has_window()) part = hull({node, 1, 0, env});
        const bool is_inside = position > part.window.begin && position <= part.window.end;
        if (is_inside && (part.is_exact || holds({node, position, 0, env}))) going = visitor(node);
        return going && position < part.window.end;
    });
    return going;
}

}  // namespace lathe::xpath
