#include "xpath/pattern.hpp"

#include <algorithm>
#include <ranges>
#include <tuple>
#include <vector>

#include "xpath/compile.hpp"
#include "xpath/context/sequences.hpp"
#include "xpath/eval/predicate.hpp"
#include "xpath/pattern_selection.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::xpath {

// What a pattern asks of one node. The step before it is asked of the node's parent.
struct PatternStep {
    tree::TagTest test;
    std::uint8_t kinds;               // A bit for each node kind that the axis can hold.
    bool below_any_ancestor = false;  // Joined to the step before it by `//`.
    std::span<const Expr* const> conditions{};
    const PositionalStep* positional = nullptr;

    bool matches(Node node, Environment& env) const {
        const tree::Tag tag = tree::tag_of(node);
        if (!test(tag) || (kinds >> static_cast<int>(tree::kind_of(tag)) & 1U) == 0) return false;
        for (const Expr* condition : conditions) {
            if (!satisfies(*condition, node, env)) return false;
        }
        return positional == nullptr || positional->selects(node, env);
    }
};

namespace {

bool has_positional_predicate(const Term& term) {
    return std::ranges::any_of(term.predicates(), [](const Term* predicate) { return is_positional(*predicate); });
}

// Whether all that it selects has the origin as its parent, and is selected whatever its siblings are: (a|b)[c].
bool is_one_level(const Term& term) {
    if (term.op == Op::filter) return !has_positional_predicate(term) && is_one_level(term[0]);
    if (!is_set_operation(term)) return is_first_step(term) && goes_one_level_down(term.axis);
    return std::ranges::all_of(term.operands, [](const Term* operand) { return is_one_level(*operand); });
}

// Whether a node's matches of the operands decide it. `intersect` and `except` evaluate both from one origin.
bool is_decided_by_operands(const Term& term) {
    if (term.op == Op::union_of) return true;
    return is_set_operation(term) &&
           (is_one_level(term) || is_rooted(term[1]) || (term.op == Op::intersect && is_rooted(term[0])));
}

}  // namespace

class PathPattern::Combination final : public BooleanExpr {
public:
    Combination(Op op, std::span<const PathPattern> operands) : op_(op), operands_(operands) {}
    bool boolean(const Context& context) const override {
        const auto matches = [&](const PathPattern& operand) { return operand.matches(context.node, context.env); };
        if (op_ == Op::union_of) return std::ranges::any_of(operands_, matches);
        return matches(operands_[0]) && matches(operands_[1]) == (op_ == Op::intersect);
    }

private:
    Op op_;
    std::span<const PathPattern> operands_;
};

class PathPattern::Builder {
public:
    Builder(const StaticContext& context, Storage& storage, tree::Arena& terms)
        : context_(context), storage_(storage), terms_(terms), generator_{context, storage, false} {}

    PathPattern build(Term& term) {
        PathPattern pattern;
        const PatternFacts facts = facts_of(term, context_);
        pattern.last_test_ = facts.test;
        pattern.kinds_ = facts.node_kinds;
        pattern.decided_by_tag_ = facts.decided_by_tag && context_.optimize;
        if (facts.matches_other_items) {
            pattern.filter_ = make_executable(*optimized(&term, Use::value), context_, storage_);
            return pattern;
        }
        std::vector<PatternStep> steps;
        if (context_.optimize) {
            begin_with(take_steps(term, steps), steps, pattern);
        } else {
            steps.push_back(by_definition(term));
        }
        pattern.steps_ = storage_.copy_array(steps);
        return pattern;
    }

    bool may_fail = false;

private:
    // `is_shared` says that many nodes ask it of one, as of their parent.
    Term* optimized(Term* term, Use use, bool is_shared = false) {
        term = is_shared ? &plan_shared_condition(simplify(*term, use, context_, terms_), terms_)
                         : &optimize(*term, use, true, context_, terms_);
        may_fail = may_fail || term->has(property::may_fail);
        return term;
    }

    // Returns what is left, before the steps that can be read backward.
    Term& take_steps(Term& term, std::vector<PatternStep>& steps) {
        for (Term* at = &term;; at = &unwrapped((*at)[0])) {
            if (at->op == Op::path && is_one_level((*at)[1])) {
                steps.push_back(as_one_step((*at)[1]));
            } else if (at->op != Op::step) {
                return *at;
            } else if (at->abbreviated) {
                steps.back().below_any_ancestor = true;
            } else if (goes_one_level_down(at->axis) || is_document_step(*at) ||
                       (at->axis == Axis::descendant && !has_positional_predicate(*at))) {
                steps.push_back(axis_step(*at, !steps.empty()));
            } else {
                return *at;
            }
        }
    }

    void begin_with(Term& start, std::vector<PatternStep>& steps, PathPattern& pattern) {
        const bool is_any_ancestor = !steps.empty() && steps.back().below_any_ancestor;
        if (start.op == Op::context) {
            if (is_any_ancestor) pattern.start_ = Start::any_node;
        } else if (start.op == Op::root) {
            pattern.start_ = is_any_ancestor ? Start::in_document : Start::root;
            if (is_any_ancestor) steps.back().below_any_ancestor = false;
        } else if (start.op == Op::variable || start.op == Op::call || context_.level == Level::xpath_1) {
            pattern.start_ = Start::anchor;
            pattern.anchor_ = anchor(start);
        } else {
            steps.push_back(as_one_step(start));
        }
    }

    const Expr* anchor(Term& term) {
        if (context_.level == Level::xpath_1 || term.type == Type::nodes)
            return generator_.generate(*optimized(&term, Use::nodes));
        // A variable's nodes are not sorted again for each match.
        Term* nodes = optimized(&as_node_set(term, terms_), Use::nodes);
        if (term.op == Op::variable && term.variable.global)
            nodes = &make_term(Op::cached_for_run, {nodes}, term, terms_);
        return generator_.generate(*nodes);
    }

    PatternStep axis_step(Term& step, bool is_above = false) {
        const StepTest test = tag_test(step, context_);
        PatternStep result{test.tags, static_cast<std::uint8_t>(kinds_selected_by(step)),
                           step.axis == Axis::descendant};
        for (Term*& predicate : step.predicates()) predicate = optimized(predicate, Use::predicate, is_above);
        std::vector<const Expr*> conditions;
        if (!test.exact) conditions.push_back(generate_name_condition(step, generator_));
        if (has_positional_predicate(step)) {
            result.positional = storage_.make<PositionalStep>(step, generator_);
        } else {
            for (const Term* predicate : step.predicates()) conditions.push_back(generator_.generate(*predicate));
        }
        result.conditions = storage_.copy_array(conditions);
        return result;
    }

    // A step that holds for the nodes that match `term`.
    PatternStep as_one_step(Term& term) {
        if (is_one_level(term) && term.op == Op::step) return axis_step(term);
        std::vector<Term*> predicates;
        Term* inner = &term;
        for (; is_filter(*inner) && !has_positional_predicate(*inner); inner = &unwrapped((*inner)[0]))
            predicates.push_back(&(*inner)[1]);
        if (predicates.empty() && !is_decided_by_operands(term)) return by_definition(term);
        const PatternFacts facts = facts_of(term, context_);
        std::vector<PathPattern> operands;
        const bool splits = is_decided_by_operands(*inner);
        for (Term* operand : splits ? inner->operands : std::span(&inner, 1))
            operands.push_back(build(unwrapped(*operand)));
        std::vector<const Expr*> conditions{
            storage_.make<Combination>(splits ? inner->op : Op::union_of, storage_.copy_array(operands))};
        for (Term* const predicate : std::views::reverse(predicates))
            conditions.push_back(generator_.generate(*optimized(predicate, Use::predicate)));
        return {.test = facts.test, .kinds = facts.node_kinds, .conditions = storage_.copy_array(conditions)};
    }

    PatternStep by_definition(Term& term) {
        may_fail = true;
        const PatternFacts facts = facts_of(term, context_);
        const Expr* const condition = generate_pattern_definition(term, context_, storage_, terms_);
        return {
            .test = facts.test, .kinds = facts.node_kinds, .conditions = {storage_.make<const Expr*>(condition), 1}};
    }

    const StaticContext& context_;
    Storage& storage_;
    tree::Arena& terms_;
    Generator generator_;
};

PathPattern::PathPattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms) {
    const bool uses_current = term.has(property::reads_current) || !context.optimize;
    const std::uint32_t range_slots = term.op == Op::scope ? term.variable.slot : 0;
    const Site site{&context, term.offset, term.length};
    Builder builder(context, storage, terms);
    *this = builder.build(unwrapped(term));
    site_ = site;
    range_slots_ = range_slots;
    forgives_errors_ = builder.may_fail && context.level != Level::xpath_1;
    needs_own_context_ = uses_current || forgives_errors_ || range_slots != 0 || filter_ != nullptr;
}

// `node` is null above a parentless one.
bool PathPattern::is_start(Node node, Environment& env) const {
    if (start_ == Start::anywhere) return true;
    if (!node) return false;
    if (start_ == Start::anchor) {
        const Nodes nodes = anchor_->nodes({node, 1, 1, env});
        return env.find(nodes, node) != nodes.end();
    }
    return start_ == Start::any_node || (start_ == Start::root ? node : node.root()).kind() == tree::NodeKind::root;
}

// The steps between two `//` are a run. The nearest place where a run matches leaves the most ancestors for the runs
// before it, so only the latest run is ever tried again, one level up.
bool PathPattern::matches_path(Node node, Environment& env) const {
    std::size_t run_begin = 0;
    Node run_node;
    for (std::size_t index = 0;;) {
        if (index == steps_.size() ? is_start(node, env) : node && steps_[index].matches(node, env)) {
            if (index == steps_.size()) return true;
            node = node.parent();
            if (steps_[index++].below_any_ancestor) {
                run_begin = index;
                run_node = node;
            }
        } else {
            if (!run_node || run_node.index == 0) return false;
            env.poll();
            node = run_node = run_node.parent();
            index = run_begin;
        }
    }
}

bool PathPattern::matches_in_own_context(const Context& focus) const {
    Environment& env = focus.env;
    const Environment::Mark mark = env.mark();
    const std::tuple outer(env.current, env.current_item, env.ranges);
    env.current = focus.node;
    env.current_item = focus.item;
    if (range_slots_ != 0) env.ranges = env.scratch.allocate_array<Value>(range_slots_);
    bool result = false;
    const auto match = [&] {
        result = filter_ != nullptr ? filter_->count_items(focus) != 0 : matches_path(focus.node, env);
    };
    forgives_errors_ ? static_cast<void>(forgiving_errors(env, site_, match)) : match();
    std::tie(env.current, env.current_item, env.ranges) = outer;
    env.rewind(mark);
    return result;
}

bool PathPattern::matches_fully(Node node, Environment& env) const {
    return needs_own_context_ ? matches_in_own_context({node, 1, 1, env}) : matches_path(node, env);
}

bool PathPattern::matches_item(const Value& item, Environment& env) const {
    if (item.is_node()) return matches(item.node(), env);
    return filter_ != nullptr && (decided_by_tag_ || matches_in_own_context(focus_on(item, 1, 1, env)));
}

Pattern::Pattern(Term& term, const StaticContext& context, Storage& storage, tree::Arena& terms) {
    may_vary_ = xpath::may_vary(term, context);
    Term* const whole = &term;
    std::vector<PathPattern> alternatives;
    for (Term* alternative : alternatives_of(whole)) alternatives.emplace_back(*alternative, context, storage, terms);
    alternatives_ = storage.copy_array(alternatives);
}

}  // namespace lathe::xpath
