// Location paths. Each is an origin and one step, and hands its nodes on as it finds them. It collects and sorts
// only when a consumer needs document order and the step's properties do not promise it.
#include <algorithm>
#include <vector>

#include "xpath/eval/step.hpp"

namespace lathe::xpath {
namespace {

// `Walker::walk` is an inlined loop over nodes in document order.
template <class Walker>
class InlinePath : public NodesExpr {
public:
    bool visit(const Context& context, NodeVisitor visitor) const final { return walker().walk(context.node, visitor); }
    bool visit_unordered(const Context& context, NodeVisitor visitor) const final { return visit(context, visitor); }
    [[gnu::always_inline]] Node first(const Context& context) const final { return first_visited(source(context)); }
    std::size_t count(const Context& context) const final { return count_visited(source(context)); }
    Nodes nodes(const Context& context) const override {
        return collect_visited(context.env, source(context)).finish();
    }
    bool boolean(const Context& context) const final { return static_cast<bool>(first(context)); }
    std::string_view string(const Context& context) const final {
        const Node node = first(context);
        return node ? context.env.string_value(node) : std::string_view{};
    }

protected:
    ~InlinePath() = default;

private:
    const Walker& walker() const { return static_cast<const Walker&>(*this); }
    auto source(const Context& context) const {
        return [&](const auto& visitor) { walker().walk(context.node, visitor); };
    }
};

class ContextNode final : public InlinePath<ContextNode> {
public:
    static bool walk(Node from, const auto& visitor) { return visitor(from); }
    Nodes nodes(const Context& context) const override { return context.env.single(context.node); }
};

class RootNode final : public InlinePath<RootNode> {
public:
    static bool walk(Node from, const auto& visitor) { return visitor(from.root()); }
};

// title, @id, .., self::a
template <Axis axis>
class NearStep final : public InlinePath<NearStep<axis>> {
public:
    explicit NearStep(tree::TagTest test) : test_(test) {}
    [[gnu::always_inline]] bool walk(Node from, const auto& visitor) const {
        return tree::walk<axis>(from, test_, visitor);
    }

private:
    tree::TagTest test_;
};

class Children final : public InlinePath<Children> {
public:
    explicit Children(ChildSelection selection) : selection_(selection) {}
    bool walk(Node from, const auto& visitor) const { return selection_.walk(from, visitor); }

private:
    ChildSelection selection_;
};

class PathFromOne final : public NodesExpr {
public:
    PathFromOne(const Term& term, Generator& generator)
        : origin_(term.origin().op == Op::context ? nullptr : generator.generate(term.origin())),
          step_(generate_step(term, generator)),
          in_order_(term.has(property::streams_in_order)),
          single_(term.has(property::at_most_one)),
          indexed_(term.indexed != 0) {}

    bool visit_unordered(const Context& context, NodeVisitor visitor) const override {
        const Node from = origin(context);
        return !from || step_->visit(from, context.env, visitor);
    }
    bool visit(const Context& context, NodeVisitor visitor) const override {
        return in_order_ ? visit_unordered(context, visitor) : visit_all(nodes(context), visitor);
    }
    bool boolean(const Context& context) const override { return static_cast<bool>(nearest(context)); }
    Node first(const Context& context) const override {
        if (in_order_) return nearest(context);
        const Nodes all = nodes(context);
        return all.empty() ? Node{} : all.front();
    }
    std::size_t count(const Context& context) const override {
        const Node from = origin(context);
        return from ? step_->count(from, context.env) : 0;
    }
    Nodes nodes(const Context& context) const override {
        Environment& env = context.env;
        if (single_) return env.single(nearest(context));
        const Node from = origin(context);
        if (!from) return {};
        if (const auto listed = indexed_ ? step_->ready(from, env) : std::nullopt) return *listed;
        const std::span<Node> found =
            collect_visited(env, [&](NodeVisitor add) { step_->visit(from, env, add); }).finish();
        if (!in_order_) std::ranges::reverse(found);
        return found;
    }

private:
    Node origin(const Context& context) const { return origin_ == nullptr ? context.node : origin_->first(context); }
    Node nearest(const Context& context) const {
        const Node from = origin(context);
        return from ? step_->first(from, context.env) : Node{};
    }

    const Expr* origin_;
    const Step* step_;
    bool in_order_;
    bool single_;
    bool indexed_;
};

class PathFromMany final : public NodesExpr {
public:
    PathFromMany(const Term& term, Generator& generator)
        : origin_(generator.generate(term.origin())),
          step_(generate_step(term, generator)),
          axis_(term.axis),
          shape_(term.properties),
          indexed_(term.indexed != 0),
          origin_distinct_(term.origin().has(property::streams_distinct)),
          overlaps_(axis_ >= Axis::descendant && axis_ != Axis::namespace_nodes &&
                    std::ranges::none_of(term.predicates(), [](const Term* test) { return is_positional(*test); })) {}

    bool visit_unordered(const Context& context, NodeVisitor visitor) const override {
        return stream(Lazily{*origin_, context}, !origin_distinct_, context.env, visitor);
    }
    bool visit(const Context& context, NodeVisitor visitor) const override {
        return in_order() ? stream(Lazily{*origin_, context}, true, context.env, visitor)
                          : visit_all(nodes(context), visitor);
    }
    Nodes nodes(const Context& context) const override {
        if (!indexed_) return collect(Lazily{*origin_, context}, context.env);
        const Nodes origins = origin_->nodes(context);
        const Node only = only_origin(origins);
        const std::optional<Nodes> listed = only ? step_->ready(only, context.env) : std::nullopt;
        return listed ? *listed : collect(Listed{origins}, context.env);
    }
    std::size_t count(const Context& context) const override {
        if (!indexed_) return count_from(Lazily{*origin_, context}, context.env);
        const Nodes origins = origin_->nodes(context);
        const Node only = only_origin(origins);
        return only ? step_->count(only, context.env) : count_from(Listed{origins}, context.env);
    }

private:
    // The origins, while they are found or once they are.
    struct Lazily {
        const Expr& origin;
        const Context& context;

        bool visit(NodeVisitor visitor) const { return origin.visit(context, visitor); }
        bool visit_unordered(NodeVisitor visitor) const { return origin.visit_unordered(context, visitor); }
        Nodes nodes() const { return origin.nodes(context); }
    };
    struct Listed {
        Nodes all;

        bool visit(NodeVisitor visitor) const { return visit_all(all, visitor); }
        bool visit_unordered(NodeVisitor visitor) const { return visit_all(all, visitor); }
        Nodes nodes() const { return all; }
    };

    bool in_order() const { return (shape_ & property::streams_in_order) != 0; }

    // The origin that reaches all that the others do, or a null node.
    Node only_origin(Nodes origins) const {
        if (origins.size() <= 1) return origins.empty() ? Node{} : origins.front();
        if (!overlaps_ || axis_ == Axis::following) return {};
        const Node outermost = tree::is_reverse(axis_) ? origins.back() : origins.front();
        const auto adds_nothing = [&](Node from) { return is_covered(from, outermost); };
        return std::ranges::all_of(origins, adds_nothing) ? outermost : Node{};
    }

    Nodes collect(const auto& origins, Environment& env) const {
        NodeSetBuilder found = collect_visited(env, [&](NodeVisitor add) { stream(origins, true, env, add); });
        return in_order() ? found.finish() : found.sort_and_finish();
    }

    std::size_t count_from(const auto& origins, Environment& env) const {
        if ((shape_ & property::streams_distinct) == 0) return collect(origins, env).size();
        return count_visited([&](NodeVisitor tally) { stream(origins, !origin_distinct_, env, tally); });
    }

    bool stream(const auto& origins, bool sorted, Environment& env, NodeVisitor visitor) const {
        if (overlaps_) return stream_without_overlap(origins, env, visitor);
        const auto from_each = [&](Node from) { return step_->visit(from, env, visitor); };
        return sorted ? origins.visit(from_each) : origins.visit_unordered(from_each);
    }

    // Whether all that `from` can reach was reached from `earlier`.
    bool is_covered(Node from, Node earlier) const {
        if (from.document != earlier.document) return false;
        switch (axis_) {
        case Axis::descendant: return from.index < earlier.end();
        case Axis::descendant_or_self: return from.index < earlier.end() && from.is_child();
        case Axis::following: return from.end() >= earlier.end();
        case Axis::preceding: return true;
        default: return earlier.is_child() && from.parent() == earlier.parent();
        }
    }

    // An ancestor that comes before the previous origin is an ancestor of that too.
    bool stream_new_ancestors(const auto& origins, Environment& env, NodeVisitor visitor) const {
        Node previous;
        bool going = true;
        return origins.visit([&](Node from) {
            const Node earlier = std::exchange(previous, from);
            const std::uint64_t first_new =
                earlier.document != from.document ? 0 : earlier.order() + (axis_ == Axis::ancestor ? 0 : 1);
            step_->visit(from, env, [&](Node node) { return node.order() >= first_new && (going = visitor(node)); });
            return going;
        });
    }

    bool stream_without_overlap(const auto& origins, Environment& env, NodeVisitor visitor) const {
        if (axis_ == Axis::ancestor || axis_ == Axis::ancestor_or_self)
            return stream_new_ancestors(origins, env, visitor);
        Node earlier;
        const auto from_each = [&](Node from) {
            if (axis_ == Axis::following) from = origin_of_following(from, env);
            if (is_covered(from, earlier)) return true;
            // An attribute lies among nodes that may be covered already.
            if (axis_ != Axis::descendant_or_self || from.is_container()) earlier = from;
            return step_->visit(from, env, visitor);
        };
        if (!tree::is_reverse(axis_)) return origins.visit(from_each);
        const Nodes all = origins.nodes();
        return std::all_of(all.rbegin(), all.rend(), from_each);
    }

    const Expr* origin_;
    const Step* step_;
    Axis axis_;
    Properties shape_;
    bool indexed_;
    bool origin_distinct_;
    bool overlaps_;
};

bool is_plain_near_step(const Term& term, const StaticContext& context) {
    return term.op == Op::step && term.axis <= Axis::parent && term.origin().op == Op::context &&
           term.predicates().empty() && term.indexed == 0 && tag_test(term, context).exact;
}

Expr* generate_near_step(const Term& term, Generator& generator) {
    const tree::TagTest test = tag_test(term, generator.context).tags;
    switch (term.axis) {
    case Axis::child: return generator.make<NearStep<Axis::child>>(test);
    case Axis::attribute: return generator.make<NearStep<Axis::attribute>>(test);
    case Axis::self: return generator.make<NearStep<Axis::self>>(test);
    default: return generator.make<NearStep<Axis::parent>>(test);
    }
}

}  // namespace

std::optional<ChildSelection> child_selection(const Term& term, const StaticContext& context, Storage& storage) {
    const Term* const whole = &term;
    if (term.op != Op::children && !(is_plain_near_step(term, context) && term.axis <= Axis::attribute))
        return std::nullopt;
    std::vector<tree::TagTest> attributes;
    std::vector<tree::TagTest> children;
    for (const Term* step :
         term.op == Op::children ? std::span<const Term* const>(term.operands) : std::span(&whole, 1)) {
        (step->axis == Axis::attribute ? attributes : children).push_back(tag_test(*step, context).tags);
    }
    return ChildSelection{storage.copy_array(attributes), storage.copy_array(children)};
}

Expr* generate_path(const Term& term, Generator& generator) {
    if (term.op == Op::context) return generator.make<ContextNode>();
    if (term.op == Op::root) return generator.make<RootNode>();
    if (is_plain_near_step(term, generator.context)) return generate_near_step(term, generator);
    if (const auto selection = child_selection(term, generator.context, generator.storage)) {
        return generator.make<Children>(*selection);
    }
    if (term.origin().has(property::at_most_one)) return generator.make<PathFromOne>(term, generator);
    return generator.make<PathFromMany>(term, generator);
}

}  // namespace lathe::xpath
