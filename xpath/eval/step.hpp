// One step of a path, from one origin. A step is an axis loop inside a wrapper for each further predicate.
#pragma once

#include <optional>

#include "xpath/eval/generator.hpp"

namespace lathe::xpath {

// libxml2 starts the following axis of an attribute or a namespace node after the whole of its element.
inline Node origin_of_following(Node from, const Environment& env) {
    return env.departures.processing && from.index != 0 && !from.is_child() ? from.parent() : from;
}

// tree::walk() with the run's departures. libxml2 also has a namespace node for xmlns="".
template <Axis axis, class Visit>
[[gnu::always_inline]] inline bool walk(Node from, tree::TagTest test, const Environment& env, const Visit& visit) {
    if constexpr (axis == Axis::namespace_nodes) {
        return !test(tree::make_tag(tree::NodeKind::namespace_node)) ||
               tree::for_each_namespace_node(from, visit, env.departures.processing);
    } else {
        return tree::walk<axis>(axis == Axis::following ? origin_of_following(from, env) : from, test, visit);
    }
}

class Step {
public:
    // In the axis's direction.
    virtual bool visit(Node from, Environment& env, NodeVisitor visitor) const = 0;
    virtual Node first(Node from, Environment& env) const;
    virtual Node last(Node from, Environment& env) const;
    virtual std::size_t count(Node from, Environment& env) const;
    // The result in document order, if an index has it ready.
    virtual std::optional<Nodes> ready(Node from, Environment& env) const;

protected:
    ~Step() = default;
};

// The whole step, less its origin.
const Step* generate_step(const Term& step, Generator& generator);

// The step's node test on `axis`, with conditions that are not positional.
const Step* generate_axis_step(const Term& step, Axis axis, Operands conditions, Generator& generator);

// The step's node test and the predicates that Term::indexed covers.
const Step* generate_indexed_step(const Term& step, Generator& generator);

}  // namespace lathe::xpath
