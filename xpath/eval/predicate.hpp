// Applying a predicate to a list of nodes (XPath 1.0 §2.4). A test of position alone picks a window of the list
// without looking at the nodes, and stops a lazy list as soon as the window is passed.
#pragma once

#include <optional>

#include "xpath/eval/generator.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::xpath {

// Offers its nodes to a visitor; false if the visitor stopped.
using NodeSource = tree::FunctionRef<bool(NodeVisitor)>;

// For a predicate that is not positional.
inline bool satisfies(const Expr& condition, Node node, Environment& env) {
    env.poll();
    const Environment::Mark mark = env.mark();
    const bool result = condition.boolean({node, 1, 1, env});
    env.rewind(mark);
    return result;
}

// Whether a predicate that gave `value` holds at a position.
inline bool selects(const Expr& predicate, Value value, std::size_t position) {
    if (value.type() == Type::number) return value.number() == static_cast<double>(position);
    return value.is(kinds::exact) ? exact::compare(value, Value::of_size(position)) == 0 : predicate.truth_of(value);
}

inline bool is_last_position(const Term& predicate) {
    return predicate.op == Op::equal && predicate[0].is_core_call("position") && predicate[1].is_core_call("last");
}

class Predicate {
public:
    // Positions from `begin` to before `end`, counted from 0.
    struct Window {
        std::size_t begin;
        std::size_t end;
    };

    Predicate(const Term& term, Generator& generator);
    explicit Predicate(const Expr* condition) : test_(condition) {}

    bool stream(NodeSource source, Environment& env, NodeVisitor visitor) const;
    // Positions count from the end of `nodes` if `backward`, and the visitor gets them in that order.
    bool select(Nodes nodes, bool backward, Environment& env, NodeVisitor visitor) const;
    // The result as a part of `nodes`, if it is one.
    std::optional<Nodes> narrow(Nodes nodes, bool backward, Environment& env) const;
    bool has_window() const { return bound_.op != Op::call; }

    // For lists of other items.
    bool needs_size() const { return needs_size_; }
    bool holds(const Context& focus) const;
    // `focus` is on the first item, and its size is 0 if that is not known.
    std::optional<Window> window(const Context& focus) const;

private:
    // `position() op limit`, or `and`, `or` or not() of parts. For a limit that is the whole predicate, `op` is
    // Op::filter, and for any other condition Op::call.
    struct Bound {
        Op op = Op::call;
        const Expr* limit = nullptr;
        Op rules = Op::equal;  // As Term::rules.
        std::span<const Bound> parts{};
    };
    // No position outside the window passes, and if it is exact all inside do.
    struct Hull {
        Window window;
        bool is_exact;
    };

    static Bound bound_of(const Term& condition, Generator& generator);
    static std::optional<Window> window(const Bound& bound, const Context& focus);
    static Hull hull(const Bound& bound, const Context& focus);
    Hull hull(const Context& focus) const;

    const Expr* test_;
    Bound bound_;
    bool may_be_number_ = false;
    bool needs_size_ = false;
};

}  // namespace lathe::xpath
