#include "xpath/pattern_selection.hpp"

#include <algorithm>
#include <ranges>
#include <vector>

#include "tree/memory/flat_tables.hpp"
#include "xpath/compile.hpp"
#include "xpath/eval/step.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::xpath {
namespace {

// Whether what it selects from an origin serves for every node that is tried.
bool is_repeatable(const Term& term, const StaticContext& context) {
    return !term.has(property::reads_current) && !may_vary(term, context);
}

bool is_small(Node origin) {
    constexpr tree::NodeIndex few_records = 64;
    return origin.end() - origin.index < few_records;
}

// What has been selected so far in one document.
struct Selections {
    tree::FlatSet<tree::NodeIndex> origins;
    tree::FlatSet<tree::NodeIndex> selected;
};

// In the expression that defines a pattern, an error in a predicate on one node is not held against the others.
Value call_forgiven(const Call& call) {
    bool holds = false;
    forgiving_errors(call.env(), call.site, [&] { holds = call.boolean(0); });
    return Value::of_boolean(holds);
}
constexpr Function forgiven_function{"", "forgiven", "b", Type::boolean, call_forgiven};

// Forgives the predicates that no later one counts by. False if one does.
bool forgive_last(std::span<Term*> predicates, tree::Arena& terms) {
    for (Term*& predicate : std::views::reverse(predicates)) {
        if (is_positional(*predicate)) return false;
        if (!predicate->has(property::may_fail)) continue;
        predicate = &make_core_call("boolean", {predicate}, *predicate, terms);
        predicate->local = forgiven_function.local;
        predicate->function = &forgiven_function;
    }
    return true;
}

void forgive_predicates(Term& wrapped, tree::Arena& terms) {
    Term& term = unwrapped(wrapped);
    if (term.op == Op::step || is_filter(term)) {
        if (forgive_last(term.predicates(), terms) || term.op == Op::step) forgive_predicates(term[0], terms);
    } else if (term.op == Op::except) {
        forgive_predicates(term[0], terms);
    } else if (term.op == Op::path || is_set_operation(term)) {
        for (Term* operand : term.operands) forgive_predicates(*operand, terms);
    }
}

// `. instance of` what a step selects.
Term& test_as_condition(const Term& step, tree::Arena& terms) {
    SequenceType type{goes_one_level_down(step.axis) ? kinds_selected_by(step) : 0, occurs::one};
    if (step.test == NodeTest::kind) type.details = step.declared->static_type.details;
    if (step.test == NodeTest::any_in_namespace) type.details = terms.make<TypeDetails>(TypeDetails{step.uri});
    if (step.test == NodeTest::name || step.test == NodeTest::named_instruction)
        type.details = terms.make<TypeDetails>(TypeDetails{step.uri, step.local});
    Term& condition = make_term(Op::instance_of, {&step.origin()}, step, terms);
    condition.declared = terms.make<Term>(Term{.op = Op::type, .static_type = type});
    return condition;
}

// What the term would select from a parent of the context node, if that had one and were its only child or attribute.
// This gives the axes child-or-top, attribute-or-top and namespace-or-top their tops.
Term& from_above(Term& term, tree::Arena& terms) {
    if (is_rooted(term)) return term;
    Term& changed = *terms.make<Term>(term);
    std::vector<Term*> operands(term.operands.begin(), term.operands.end());
    if (is_first_step(term)) {
        operands.insert(operands.begin() + 1, &test_as_condition(term, terms));
        changed.axis = Axis::self;
        changed.test = NodeTest::node;
    } else {
        for (Term*& operand : std::span(operands).first(is_set_operation(term) ? operands.size() : 1))
            operand = &from_above(*operand, terms);
    }
    changed.operands = terms.copy_array(operands);
    infer(changed);
    return changed;
}

bool may_select_origin(const Term& term) {
    bool found = false;
    for_each_term(term, [&](const Term& part) {
        found = found || (part.op == Op::step && !part.abbreviated &&
                          (part.axis == Axis::self || part.axis == Axis::descendant_or_self));
    });
    return found;
}

// Whether a node may be selected only from an origin that is not above it, as by `a/($v)` or `$v except
// descendant-or-self::a`.
bool needs_all_origins(const Term& wrapped, bool follows_slash) {
    const Term& term = unwrapped(wrapped);
    if (term.op == Op::context) return false;
    if (term.op == Op::path) return needs_all_origins(term[0], follows_slash) || needs_all_origins(term[1], true);
    if (term.op == Op::step || is_filter(term)) return needs_all_origins(term[0], follows_slash);
    if (!is_set_operation(term)) return follows_slash;
    if (term.op == Op::except && may_select_origin(term[1]) && needs_all_origins(term[0], true)) return true;
    return std::ranges::any_of(term.operands,
                               [&](const Term* part) { return needs_all_origins(*part, follows_slash); });
}

class PatternDefinition final : public BooleanExpr {
public:
    PatternDefinition(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms)
        : repeatable_(context.optimize && is_repeatable(term, context)) {
        site = {&context, term.offset, term.length};
        Term* nodes = &term;
        if (context.level != Level::xpath_1) {
            forgive_predicates(term, terms);
            if (term.type != Type::nodes) nodes = &as_node_set(term, terms);
            if (is_rooted(term)) {
                origins_ = Origins::root;
            } else {
                if (needs_all_origins(term, false)) origins_ = Origins::all;
                from_above_ = generate_plain(from_above(*nodes, terms), context, storage);
            }
        }
        expression_ = make_executable(optimize(*nodes, Use::nodes, true, context, terms), context, storage);
    }

    bool boolean(const Context& context) const override {
        const Node node = context.node;
        const Node root = node.root();
        const auto misses = [&](Node origin) { return !selects(expression_, origin, node, context.env); };
        if (origins_ == Origins::root) return !misses(root);
        if (from_above_ != nullptr && root.kind() != tree::NodeKind::root &&
            selects(from_above_, root, node, context.env))
            return true;
        if (origins_ == Origins::all) return !tree::walk<Axis::descendant_or_self>(root, tree::TagTest{}, misses);
        const Node nearest = node == root || node.is_child() ? node : node.parent();
        return !tree::walk<Axis::ancestor_or_self>(nearest, tree::TagTest{}, misses);
    }

private:
    enum class Origins : std::uint8_t { ancestors, root, all };

    // The member's address names the cache, since the expression may keep one under its own.
    bool selects(const Expr* const& expression, Node origin, Node node, Environment& env) const {
        env.poll();
        const Environment::Mark mark = env.mark();
        bool found = false;
        if (!repeatable_ || node.binding != 0 || is_small(origin)) {
            const Nodes nodes = expression->nodes({origin, 1, 1, env});
            found = env.find(nodes, node) != nodes.end();
        } else {
            auto& known = env.caches(*node.document).get<Selections>(&expression);
            if (!known.origins.contains(origin.index)) {
                for (const Node each : expression->nodes({origin, 1, 1, env})) {
                    if (each.document == node.document && each.binding == 0) known.selected.insert(each.index);
                }
                known.origins.insert(origin.index);
            }
            found = known.selected.contains(node.index);
        }
        env.rewind(mark);
        return found;
    }

    const Expr* expression_;
    const Expr* from_above_ = nullptr;
    Origins origins_ = Origins::ancestors;
    bool repeatable_;
};

}  // namespace

bool forgiving_errors(Environment& env, const Site& site, tree::FunctionRef<void()> job) {
    const std::optional<Error> error = env.attempt(job);
    if (!error) return true;
    const Diagnostic& cause = error->diagnostics().front();
    if (cause.w3c_code == "XTDE0640" || cause.w3c_code == "XTDE3400") throw Error(*error);
    env.warn(site, "an item is taken not to match this pattern, because of an error: " + cause.message);
    return false;
}

PositionalStep::PositionalStep(const Term& step, Generator& generator)
    : step_(generate_step(step, generator)), site_{&generator.context, step.offset, step.length} {
    repeatable_ = std::ranges::all_of(step.predicates(),
                                      [&](const Term* test) { return is_repeatable(*test, generator.context); });
    if (generator.context.level == Level::xpath_1) return;
    std::vector<Probe> probes;
    for (const Term* test : step.predicates()) {
        if (test->has(property::reads_position | property::reads_size)) break;
        probes.push_back({generator.generate(*test), is_positional(*test)});
    }
    probes_ = generator.storage.copy_array(probes);
    probes_all_ = probes.size() == step.predicates().size();
    Term on_self = step;
    on_self.axis = Axis::self;
    on_self.test = NodeTest::node;
    alone_ = generate_step(on_self, generator);
}

// A call of a function without a declared type may give a number, but hardly ever does.
std::optional<bool> PositionalStep::probe(Node node, Environment& env) const {
    for (const Probe& each : probes_) {
        env.poll();
        const Environment::Mark mark = env.mark();
        const Context focus{node, 1, 1, env};
        const Value value = each.may_be_number ? each.test->value(focus) : Value::of_boolean(each.test->boolean(focus));
        const bool is_number = value.is(kinds::numbers);
        const bool holds = is_number || each.test->truth_of(value);
        env.rewind(mark);
        if (is_number) return std::nullopt;
        if (!holds) return false;
    }
    return probes_all_ ? std::optional(true) : std::nullopt;
}

bool PositionalStep::is_among_siblings(Node node, Environment& env) const {
    const Node parent = node.parent();
    if (!repeatable_ || node.binding != 0 || is_small(parent)) {
        bool found = false;
        step_->visit(parent, env, [&](Node selected) {
            found = selected.order() == node.order();
            return selected.order() < node.order();
        });
        return found;
    }
    auto& known = env.caches(*node.document).get<Selections>(this);
    if (!known.origins.contains(parent.index)) {
        const auto select_all = [&] {
            step_->visit(parent, env, [&](Node selected) {
                known.selected.insert(selected.index);
                return true;
            });
        };
        // The siblings before one that fails keep their answers.
        alone_ != nullptr ? static_cast<void>(forgiving_errors(env, site_, select_all)) : select_all();
        known.origins.insert(parent.index);
    }
    return known.selected.contains(node.index);
}

bool PositionalStep::selects(Node node, Environment& env) const {
    if (alone_ != nullptr) {
        if (const std::optional<bool> decided = probe(node, env)) return *decided;
        if (!node.parent()) return static_cast<bool>(alone_->first(node, env));
    }
    return is_among_siblings(node, env);
}

const Expr* generate_pattern_definition(Term& term, const StaticContext& context, Storage& storage,
                                        tree::Arena& terms) {
    return storage.make<PatternDefinition>(term, context, storage, terms);
}

}  // namespace lathe::xpath
