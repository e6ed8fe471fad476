// Rewrites that share work between evaluations, which is what keeps everyday idioms from being quadratic. They only
// allow an index or a cache; whether one pays is decided while running, from the work done so far.
#include <algorithm>
#include <vector>

#include "xpath/context/function.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

constexpr Properties unrepeatable = creates_nodes | has_effects;
constexpr std::size_t most_indexed_predicates = 100;

bool is_wide(Axis axis) {
    return axis == Axis::following_sibling || axis == Axis::preceding_sibling || axis == Axis::following ||
           axis == Axis::preceding || axis == Axis::descendant;
}

bool is_stable_condition(const Term& predicate) { return !is_positional(predicate) && is_stable(predicate); }

bool is_key(const Term& term) {
    return is_stable(term) && term.has(reads_node) &&
           (term.type == Type::nodes || term.type == Type::string || term.type == Type::number);
}

// The one local variable that a term reads, if it reads one and that may be a node-set.
Term* only_local(Term& term) {
    Term* found = nullptr;
    bool several = false;
    const auto search = [&](const auto& self, Term& part) -> void {
        if (several || !part.has(reads_locals)) return;
        if (part.binds() || part.op == Op::inline_function) {
            several = true;
        } else if (part.op == Op::variable) {
            several = found != nullptr && (found->variable.slot != part.variable.slot ||
                                           found->variable.is_range != part.variable.is_range);
            found = &part;
        }
        for (Term* operand : part.operands) self(self, *operand);
    };
    search(search, term);
    return !several && found != nullptr && (found->type == Type::nodes || found->type == Type::unknown) ? found
                                                                                                        : nullptr;
}

// Whether a term costs more than finding its value in a cache.
bool is_costly(const Term& term) {
    if (term.op == Op::step) return term.axis != Axis::attribute || is_costly(term.origin()) || !term.has(at_most_one);
    if (term.op == Op::filter || term.op == Op::union_of || term.op == Op::map_constructor) return true;
    if (term.op == Op::inline_function) return false;
    if (term.op == Op::call && !term.is_core_call("not") && !term.is_core_call("boolean") &&
        !term.is_core_call("count")) {
        return !term.operands.empty();
    }
    return std::ranges::any_of(term.operands, [](const Term* operand) { return is_costly(*operand); });
}

// In ../a/@n or count(ancestor::t[1]//a): the step that goes up to one node, below which all the rest looks.
Term* common_ancestor(Term& term) {
    if (term.op == Op::call && term.operands.size() == 1 && (term.function->properties & reads_focus) == 0) {
        return common_ancestor(term[0]);
    }
    const auto goes_down = [](const Term* step) {
        return step->op == Op::step &&
               (step->axis == Axis::child || step->axis == Axis::attribute || step->axis == Axis::descendant);
    };
    Term* step = &term;
    bool searches = false;
    for (; goes_down(step); step = &step->origin()) searches = searches || step->axis != Axis::attribute;
    const bool goes_up = step->op == Op::step && (step->axis == Axis::parent || step->axis == Axis::ancestor ||
                                                  step->axis == Axis::ancestor_or_self);
    return searches && goes_up && step->has(at_most_one) && step->depth < 8 ? step : nullptr;
}

class Planner {
public:
    explicit Planner(tree::Arena& arena) : arena_(arena) {}

    // `in_predicate` says that the term is evaluated again with the same local variables.
    Term& plan(Term& original, bool repeated, bool in_predicate) {
        if (repeated) {
            if (Term* cached = cache_invariant(original, in_predicate)) return *cached;
            if (Term* cached = cache_by_ancestor(original)) return *cached;
        }
        Term& term = repeated ? add_indexes(original) : original;
        if (term.op == Op::children) return term;
        for (std::size_t index = 0; index < term.operands.size(); ++index) {
            const bool predicate = term.gives_focus_to(index);
            const bool is_body = term.op == Op::inline_function || (term.binds() && term.op != Op::let && index == 1);
            // An index is built on a set that stays put, so the set of a join is cached even outside a loop.
            const bool joined = term.op == Op::filter && term[1].op == Op::join;
            term.operands[index] =
                &plan(term[index], repeated || predicate || is_body, (in_predicate && !is_body) || predicate || joined);
        }
        infer(term);
        return term;
    }

private:
    // //a and sum($list/@n) are evaluated once, not on every turn of a loop.
    Term* cache_invariant(Term& term, bool in_predicate) {
        if (term.has(reads_node | reads_position | reads_size | reads_current | unrepeatable)) return nullptr;
        if (!is_costly(term)) return nullptr;
        if (!term.has(reads_locals)) {
            const Op op = term.has(reads_document) ? Op::cached_by_document : Op::cached_for_run;
            return &make_term(op, {&plan(term, false, false)}, term, arena_);
        }
        Term* const local = term.has(reads_document) ? nullptr : only_local(term);
        if (local == nullptr || !(in_predicate || local->variable.outside_loop)) return nullptr;
        if (term.op == Op::filter && term[0].op == Op::variable && is_positional(term[1])) return nullptr;
        return &make_term(Op::cached_by_variable, {&plan(term, false, false), local}, term, arena_);
    }

    // sum(../a/@n) is the same for every sibling.
    Term* cache_by_ancestor(Term& term) {
        if (term.has(reads_position | reads_size | reads_current | reads_locals | unrepeatable)) return nullptr;
        Term* const ancestor = common_ancestor(term);
        return ancestor != nullptr ? &make_term(Op::cached_by_node, {&plan(term, false, false), ancestor}, term, arena_)
                                   : nullptr;
    }

    Term& add_indexes(Term& term) {
        if (term.op == Op::step) return index_step(term);
        if (term.op == Op::filter) return index_filter(term);
        if (term.op == Op::equal) return comparison_with_wide_step(term);
        return term;
    }

    // @id = $wanted, in either order
    Term* as_join(Term& predicate) {
        if (predicate.op == Op::same_node) return as_join(identifiers_equal(predicate));
        if (predicate.op != Op::equal) return nullptr;
        for (const std::size_t side : {0, 1}) {
            Term& value = predicate[1 - side];
            if (is_key(predicate[side]) && !value.has(reads_focus | unrepeatable) && value.type != Type::boolean) {
                return &make_term(Op::join, {&predicate[side], &value}, predicate, arena_);
            }
        }
        return nullptr;
    }

    // An index needs strings, so a test of identity goes back to comparing identifiers.
    Term& identifiers_equal(const Term& same_node) {
        const auto identifier = [&](std::size_t side) {
            Term& call = *arena_.make<Term>(same_node);
            call.op = Op::call;
            call.operands = arena_.copy_array(same_node.operands.subspan(side, 1));
            infer(call);
            return &call;
        };
        return make_term(Op::equal, {identifier(0), identifier(1)}, same_node, arena_);
    }

    // The predicates, with [a and b] as [a][b].
    static std::vector<Term*> conjuncts(std::span<Term* const> predicates) {
        std::vector<Term*> parts;
        for (Term* predicate : predicates) {
            const bool splits =
                predicate->op == Op::all_of && !predicate->has(has_effects) &&
                predicate->operands.size() < most_indexed_predicates &&
                std::ranges::none_of(predicate->operands, [](Term* part) { return is_positional(*part); });
            const std::span<Term* const> added = splits ? predicate->operands : std::span(&predicate, 1);
            parts.insert(parts.end(), added.begin(), added.end());
        }
        return parts;
    }

    // Moves the stable conditions to the front, and then a join if there is one. Returns how many that is. Nothing
    // moves past a position or an effect, and a join that may fail stays behind the conditions that may guard it.
    std::size_t move_indexable_to_front(std::vector<Term*>& predicates) {
        const auto end =
            std::ranges::find_if(predicates, [](Term* p) { return is_positional(*p) || p->has(has_effects); });
        const auto rest = std::stable_partition(predicates.begin(), end, [](Term* p) { return is_stable(*p); });
        const auto stable = static_cast<std::size_t>(rest - predicates.begin());
        if (stable > most_indexed_predicates) return most_indexed_predicates;
        for (auto at = rest; at != end; ++at) {
            Term* const join = at == rest || !(*at)->has(may_fail) ? as_join(**at) : nullptr;
            if (join == nullptr) continue;
            *at = join;
            std::rotate(rest, at, at + 1);
            return stable + 1;
        }
        return stable;
    }

    Term& with_predicates(Term& step, std::span<Term* const> predicates) {
        std::vector<Term*> operands{&step.origin()};
        operands.insert(operands.end(), predicates.begin(), predicates.end());
        step.operands = arena_.copy_array(operands);
        infer(step);
        return step;
    }

    Term& filtered(Term& input, std::span<Term* const> predicates) {
        Term* result = &input;
        for (Term* predicate : predicates) result = &make_term(Op::filter, {result, predicate}, input, arena_);
        return *result;
    }

    // preceding-sibling::a[b] and ../a[@id = $wanted] become ranges of a sorted list.
    Term& index_step(Term& step) {
        if (step.indexed != 0 || (step.axis != Axis::child && !is_wide(step.axis))) return step;
        if (step.axis == Axis::child && step.origin().op == Op::context && step.predicates().empty()) return step;
        std::vector<Term*> predicates = conjuncts(step.predicates());
        const std::size_t covered = move_indexable_to_front(predicates);

        // /a/b/c[@id = $wanted] has many origins, so the join is better made on the whole set.
        const bool joins = covered != 0 && predicates[covered - 1]->op == Op::join;
        const bool fixed_origin =
            !step.origin().has(reads_node | reads_position | reads_size | reads_current | unrepeatable);
        if (joins && fixed_origin && std::ranges::none_of(predicates, [](Term* p) { return is_positional(*p); })) {
            const std::span<Term* const> all = predicates;
            return filtered(with_predicates(step, all.first(covered - 1)), all.subspan(covered - 1));
        }
        step.indexed = static_cast<std::uint8_t>(covered + 1);
        return with_predicates(step, predicates);
    }

    // $list[@id = $wanted]
    Term& index_filter(Term& filter) {
        if (filter[1].op == Op::join) return filter;
        std::vector<Term*> predicates = conjuncts(filter.operands.subspan(1));
        const std::size_t covered = move_indexable_to_front(predicates);
        return covered != 0 && predicates[covered - 1]->op == Op::join ? filtered(filter[0], predicates) : filter;
    }

    // @k = preceding::a/@k asks the index on @k whether any a before this node has that value.
    Term& comparison_with_wide_step(Term& comparison) {
        for (const std::size_t side : {0, 1}) {
            Term& value = comparison[1 - side];
            if (value.type == Type::boolean || value.type == Type::unknown) continue;
            if (!is_stable(comparison[side]) || !comparison[side].has(reads_node)) continue;
            Term** link = &comparison.operands[side];
            while ((*link)->op == Op::step && !is_wide((*link)->axis)) link = (*link)->operands.data();
            Term& step = **link;
            if (step.op != Op::step || step.axis == Axis::descendant) continue;
            if (step.predicates().size() > most_indexed_predicates) continue;
            if (!std::ranges::all_of(step.predicates(), [](Term* p) { return is_stable_condition(*p); })) continue;
            step.indexed = static_cast<std::uint8_t>(step.operands.size());
            *link = &make_term(Op::context, {}, step, arena_);
            infer_path(comparison[side]);
            return make_term(Op::any_equal, {&step, &comparison[side], &value}, comparison, arena_);
        }
        return comparison;
    }

    static void infer_path(Term& path) {
        if (path.op != Op::step) return;
        infer_path(path.origin());
        infer(path);
    }

    tree::Arena& arena_;
};

}  // namespace

Term& plan(Term& term, bool repeated, tree::Arena& arena) { return Planner(arena).plan(term, repeated, false); }

}  // namespace lathe::xpath
