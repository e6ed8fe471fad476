#include "xpath/eval/step.hpp"

#include <bit>

#include "xpath/eval/predicate.hpp"

namespace lathe::xpath {
namespace {

using tree::NodeKind;
using tree::TagTest;

template <Axis axis>
class AxisStep final : public Step {
public:
    explicit AxisStep(TagTest test) : test_(test) {}
    bool visit(Node from, Environment& env, NodeVisitor visitor) const override {
        env.poll();
        return walk<axis>(from, test_, env, visitor);
    }
    Node first(Node from, Environment& env) const override {
        env.poll();
        return first_visited([&](const auto& visitor) { walk<axis>(from, test_, env, visitor); });
    }
    std::size_t count(Node from, Environment& env) const override {
        env.poll();
        return count_visited([&](const auto& visitor) { walk<axis>(from, test_, env, visitor); });
    }

private:
    TagTest test_;
};

template <Axis axis>
class ConditionalStep final : public Step {
public:
    ConditionalStep(TagTest test, Operands conditions) : test_(test), conditions_(conditions) {}
    bool visit(Node from, Environment& env, NodeVisitor visitor) const override {
        env.poll();
        return walk<axis>(from, test_, env, [&](Node node) {
            for (const Expr* condition : conditions_) {
                if (!satisfies(*condition, node, env)) return true;
            }
            return visitor(node);
        });
    }

private:
    TagTest test_;
    Operands conditions_;
};

// a[1], a[last()]
template <bool is_last>
class EndOfStep final : public Step {
public:
    explicit EndOfStep(const Step* inner) : inner_(inner) {}
    bool visit(Node from, Environment& env, NodeVisitor visitor) const override {
        const Node node = first(from, env);
        return !node || visitor(node);
    }
    Node first(Node from, Environment& env) const override {
        return is_last ? inner_->last(from, env) : inner_->first(from, env);
    }

private:
    const Step* inner_;
};

class PredicateStep final : public Step {
public:
    PredicateStep(const Step* inner, Predicate predicate, bool backward)
        : inner_(inner), predicate_(predicate), backward_(backward) {}
    bool visit(Node from, Environment& env, NodeVisitor visitor) const override {
        if (const std::optional<Nodes> nodes = inner_->ready(from, env)) {
            return predicate_.select(*nodes, backward_, env, visitor);
        }
        return predicate_.stream([&](NodeVisitor next) { return inner_->visit(from, env, next); }, env, visitor);
    }
    std::optional<Nodes> ready(Node from, Environment& env) const override {
        const std::optional<Nodes> nodes = predicate_.has_window() ? inner_->ready(from, env) : std::nullopt;
        return nodes ? predicate_.narrow(*nodes, backward_, env) : std::nullopt;
    }
    std::size_t count(Node from, Environment& env) const override {
        const std::optional<Nodes> nodes = ready(from, env);
        return nodes ? nodes->size() : Step::count(from, env);
    }

private:
    const Step* inner_;
    Predicate predicate_;
    bool backward_;
};

class NameCondition final : public BooleanExpr {
public:
    NameCondition(std::string_view uri, std::optional<std::string_view> local) : uri_(uri), local_(local) {}
    bool boolean(const Context& context) const override {
        const Node node = context.node;
        if (node.binding != 0) return uri_.empty() && (!local_ || local_ == node.namespace_binding().prefix);
        return (!local_ || *local_ == node.name().local) && uri_ == node.name().uri;
    }

private:
    std::string_view uri_;
    std::optional<std::string_view> local_;
};

class KindCondition final : public BooleanExpr {
public:
    explicit KindCondition(const SequenceType& type) : type_(type) {}
    bool boolean(const Context& context) const override {
        return item_matches(Value::of_nodes({&context.node, 1}), type_);
    }

private:
    SequenceType type_;
};

NodeKind principal_kind(Axis axis) {
    if (axis == Axis::attribute) return NodeKind::attribute;
    return axis == Axis::namespace_nodes ? NodeKind::namespace_node : NodeKind::element;
}

StepTest name_test(NodeKind kind, const Term& step, const StaticContext& context) {
    const tree::NameTable* names = kind == NodeKind::namespace_node ? nullptr : context.names();
    const tree::NameId id = names != nullptr ? names->find_expanded(step.local, step.uri) : tree::no_name;
    return id != tree::no_name ? StepTest{TagTest::of_name(kind, id), true} : StepTest{TagTest::of_kind(kind), false};
}

bool is_first_position(const Term& predicate) {
    return predicate.op == Op::equal && predicate[0].is_core_call("position") && predicate[1].is_number(1);
}

}  // namespace

Node Step::first(Node from, Environment& env) const {
    return first_visited([&](NodeVisitor visitor) { visit(from, env, visitor); });
}

Node Step::last(Node from, Environment& env) const {
    Node latest;
    visit(from, env, [&](Node node) {
        latest = node;
        return true;
    });
    return latest;
}

std::size_t Step::count(Node from, Environment& env) const {
    return count_visited([&](NodeVisitor visitor) { visit(from, env, visitor); });
}

std::optional<Nodes> Step::ready(Node /*from*/, Environment& /*env*/) const { return std::nullopt; }

StepTest tag_test(const Term& step, const StaticContext& context) {
    switch (step.test) {
    case NodeTest::node: return {{}, true};
    case NodeTest::text: return {TagTest::of_kind(NodeKind::text), true};
    case NodeTest::comment: return {TagTest::of_kind(NodeKind::comment), true};
    case NodeTest::instruction: return {TagTest::of_kind(NodeKind::processing_instruction), true};
    case NodeTest::any_name: return {TagTest::of_kind(principal_kind(step.axis)), true};
    case NodeTest::any_in_namespace: return {TagTest::of_kind(principal_kind(step.axis)), false};
    case NodeTest::named_instruction: return name_test(NodeKind::processing_instruction, step, context);
    case NodeTest::kind: {
        const SequenceType& type = step.declared->static_type;
        return {TagTest::of_kind(static_cast<NodeKind>(std::countr_zero(type.kinds))), type.details == nullptr};
    }
    case NodeTest::name: break;
    }
    return name_test(principal_kind(step.axis), step, context);
}

const Expr* generate_name_condition(const Term& step, Generator& generator) {
    if (step.test == NodeTest::kind)
        return generator.make<KindCondition>(copy(step.declared->static_type, generator.storage));
    const std::string_view uri = generator.storage.copy(step.uri);
    if (step.test == NodeTest::any_in_namespace) return generator.make<NameCondition>(uri, std::nullopt);
    return generator.make<NameCondition>(uri, generator.storage.copy(step.local));
}

const Step* generate_axis_step(const Term& step, Axis axis, Operands conditions, Generator& generator) {
    const StepTest test = tag_test(step, generator.context);
    if (!test.exact) {
        const auto** all = generator.storage.allocate_array<const Expr*>(conditions.size() + 1);
        all[0] = generate_name_condition(step, generator);
        std::copy(conditions.begin(), conditions.end(), all + 1);
        conditions = {all, conditions.size() + 1};
    }
    return tree::with_axis(axis, [&]<Axis known>() -> const Step* {
        if (conditions.empty()) return generator.make<AxisStep<known>>(test.tags);
        return generator.make<ConditionalStep<known>>(test.tags, conditions);
    });
}

const Step* generate_step(const Term& step, Generator& generator) {
    std::span<Term* const> rest = step.predicates();
    const Step* result = nullptr;
    if (step.indexed != 0) {
        result = generate_indexed_step(step, generator);
        rest = rest.subspan(step.indexed - 1U);
    } else {
        std::size_t conditions = 0;
        while (conditions < rest.size() && !is_positional(*rest[conditions])) ++conditions;
        result = generate_axis_step(step, step.axis, generator.generate(rest.first(conditions)), generator);
        rest = rest.subspan(conditions);
    }
    for (const Term* predicate : rest) {
        if (is_first_position(*predicate)) {
            result = generator.make<EndOfStep<false>>(result);
        } else if (is_last_position(*predicate) && step.indexed != 0 && predicate == step.operands[step.indexed]) {
            result = generator.make<EndOfStep<true>>(result);
        } else {
            result =
                generator.make<PredicateStep>(result, Predicate(*predicate, generator), tree::is_reverse(step.axis));
        }
    }
    return result;
}

}  // namespace lathe::xpath
