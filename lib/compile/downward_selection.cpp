#include "lib/compile/downward_selection.hpp"

#include <algorithm>

#include "xpath/context/function.hpp"
#include "xpath/optimize/passes.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {
namespace {

using xpath::Axis;
using xpath::Op;
using xpath::Term;
using DownwardPaths = std::vector<DownwardSelection::Path>;

bool goes_any_depth(const DownwardSelection::Step& step) {
    return step.term->axis == Axis::descendant || step.term->axis == Axis::descendant_or_self;
}

bool leaves_start_tag(const DownwardSelection::Step& step) {
    return step.term->axis == Axis::child || goes_any_depth(step);
}

// Identifiers depend on the order in which they are asked for, and a loop's turns now come between its tests.
bool depends_on_order(const Term& whole) {
    bool found = whole.has(xpath::property::reads_current | xpath::property::evaluates_text);
    xpath::for_each_term(whole, [&](const Term& term) {
        found = found || (term.op == Op::call && (term.function->properties & xpath::property::identifies_node) != 0);
    });
    return found;
}

// A conversion to a sequence of any length.
bool converts_each(const Term& term) {
    return term.op == Op::convert && term.declared->static_type.occurs == xpath::occurs::any &&
           static_cast<xpath::Conversion>(term.detail) == xpath::Conversion::standard;
}

Term& without_idle_conversions(Term& term) {
    const bool is_idle =
        term.op == Op::to_nodes || (converts_each(term) && term.declared->static_type.details == nullptr &&
                                    (term.declared->static_type.kinds & xpath::kinds::nodes) == xpath::kinds::nodes);
    return is_idle ? without_idle_conversions(term[0]) : term;
}

struct PathFinder {
    bool has_root = false;
    bool has_context = false;

    // Empty if the term is no union of such paths.
    DownwardPaths paths_of(Term& given) {
        Term& term = without_idle_conversions(given);
        DownwardPaths paths;
        if (term.op == Op::context || term.op == Op::context_item || term.op == Op::root) {
            (term.op == Op::root ? has_root : has_context) = true;
            paths.emplace_back();
        } else if (term.op == Op::step) {
            paths = with_step(paths_of(term.origin()), term);
        } else if (xpath::is_filter(term) && !is_positional(term[1])) {
            paths = paths_of(term[0]);
            if (std::ranges::any_of(paths, &DownwardSelection::Path::empty)) return {};
            for (DownwardSelection::Path& path : paths) path.back().predicates.push_back(&term[1]);
        } else if (term.op == Op::union_of) {
            for (Term* const operand : term.operands) {
                const DownwardPaths more = paths_of(*operand);
                if (more.empty()) return {};
                paths.insert(paths.end(), more.begin(), more.end());
            }
        } else if (term.op == Op::path) {
            PathFinder right;
            const DownwardPaths endings = right.paths_of(term[1]);
            for (const DownwardSelection::Path& start : right.has_root ? DownwardPaths() : paths_of(term[0])) {
                for (const DownwardSelection::Path& ending : endings) {
                    DownwardSelection::Path& path = paths.emplace_back(start);
                    path.insert(path.end(), ending.begin(), ending.end());
                }
            }
        }
        return paths.size() <= DownwardSelection::most_steps ? paths : DownwardPaths();
    }

    static DownwardPaths with_step(DownwardPaths paths, const Term& term) {
        const DownwardSelection::Step step{&term, {term.predicates().begin(), term.predicates().end()}};
        const auto is_unfit = [&](const Term* predicate) {
            return predicate->has(xpath::property::reads_size) ||
                   (term.axis != Axis::child && is_positional(*predicate));
        };
        if ((!leaves_start_tag(step) && term.axis != Axis::attribute && term.axis != Axis::self) ||
            std::ranges::any_of(step.predicates, is_unfit))
            return {};
        for (DownwardSelection::Path& path : paths) path.push_back(step);
        return paths;
    }
};

bool makes_copies(const Term& term) { return term.is_core_call("copy-of") || term.is_core_call("snapshot"); }

// Whether its nodes are in new trees, one for each node of the paths, which then stand in the order of those.
bool selects_in_copies(Term& given) {
    const Term& term = without_idle_conversions(given);
    if (makes_copies(term)) return true;
    if (term.op == Op::path || term.op == Op::simple_map) return makes_copies(term[1]);
    return xpath::is_filter(term) && selects_in_copies(term[0]);
}

// Whether the result is that for each item of the first operand, one after another.
bool maps_each_item(const Term& term) {
    if (converts_each(term)) return true;
    if (term.op == Op::call) return (makes_copies(term) || term.is_core_call("data")) && term.operands.size() == 1;
    if (xpath::is_filter(term)) return !is_positional(term[1]);
    if (term.op == Op::to_nodes) return selects_in_copies(term[0]);
    if (term.op == Op::step)
        return term.axis != Axis::parent && !tree::is_reverse(term.axis) && selects_in_copies(term[0]);
    if (term.op != Op::path && term.op != Op::simple_map) return false;
    if (term[1].has(xpath::property::reads_position | xpath::property::reads_size)) return false;
    return term.op == Op::simple_map || !term[1].static_type.may_be(xpath::kinds::nodes) || makes_copies(term[1]);
}

}  // namespace

bool DownwardSelection::may_nest() const {
    if (takes_outermost) return false;
    std::optional<std::ptrdiff_t> depth;
    for (const Path& path : paths) {
        if (std::ranges::any_of(path, goes_any_depth)) return true;
        const std::ptrdiff_t own = std::ranges::count_if(path, leaves_start_tag);
        const bool ends_at_attributes = !path.empty() && path.back().term->axis == Axis::attribute;
        if (ends_at_attributes && own == 0) continue;
        if (ends_at_attributes || std::exchange(depth, own).value_or(own) != own) return true;
    }
    return false;
}

bool DownwardSelection::gives_single_nodes() const {
    return !may_nest() && std::ranges::all_of(mappings, [](const Term* mapping) {
        return xpath::is_filter(*mapping) || makes_copies(*mapping) ||
               ((mapping->op == Op::path || mapping->op == Op::simple_map) && makes_copies((*mapping)[1]) &&
                !(*mapping)[1].static_type.may_be_many());
    });
}

bool DownwardSelection::stays_at_top(bool is_context_the_root) const {
    const auto goes_further = [](const Step& step) {
        return goes_any_depth(step) ||
               (leaves_start_tag(step) && xpath::kinds_selected_by(*step.term) != xpath::only(xpath::Kind::element));
    };
    return (starts_at_root || is_context_the_root) && std::ranges::all_of(paths, [&](const Path& path) {
               return std::ranges::count_if(path, leaves_start_tag) <= 1 && std::ranges::none_of(path, goes_further);
           });
}

Term& copy_of_term(const Term& term, tree::Arena& arena) {
    Term& copy = *arena.make<Term>(term);
    copy.operands = arena.copy_array(term.operands);
    for (Term*& operand : copy.operands) operand = &copy_of_term(*operand, arena);
    return copy;
}

Term& DownwardSelection::mapping_of_one_node(tree::Arena& arena) const {
    const Term& place = *mappings.front();
    Term* term = arena.make<Term>(Term{.op = Op::context, .offset = place.offset});
    xpath::infer(*term);
    for (const Term* const mapping : mappings) {
        Term& outer = copy_of_term(*mapping, arena);
        outer.operands[0] = std::exchange(term, &outer);
        xpath::infer(outer);
    }
    return *term;
}

std::optional<DownwardSelection> downward_selection(Term& term) {
    if (depends_on_order(term)) return std::nullopt;
    DownwardSelection selection;
    Term* inner = &term;
    if (term.op == Op::scope) {
        selection.range_slots = term.variable.slot;
        inner = &term[0];
    }
    for (;; inner = &(*inner)[0]) {
        const Term& bare = without_idle_conversions(*inner);
        selection.takes_outermost = bare.is_core_call("outermost");
        PathFinder finder;
        selection.paths = finder.paths_of(selection.takes_outermost ? bare[0] : *inner);
        selection.starts_at_root = finder.has_root;
        if (!selection.paths.empty() && finder.has_root != finder.has_context) break;
        if (!maps_each_item(*inner)) return std::nullopt;
        selection.mappings.insert(selection.mappings.begin(), inner);
    }
    std::size_t steps = 0;
    std::size_t predicates = 0;
    bool descends = false;
    for (const DownwardSelection::Path& path : selection.paths) {
        steps += path.size() + 1;
        for (const DownwardSelection::Step& step : path) predicates += step.predicates.size();
        descends = descends || std::ranges::any_of(path, leaves_start_tag);
    }
    if (!descends || steps > DownwardSelection::most_steps || predicates > DownwardSelection::most_predicates)
        return std::nullopt;
    return selection;
}

std::optional<DownwardSelection> aggregated_selection(const Term& term) {
    if (term.op != Op::call || term.operands.size() != 1) return std::nullopt;
    const xpath::Function& function = *term.function;
    const bool is_extreme = function.local == "min" || function.local == "max";
    const bool is_standard =
        is_extreme || function.local == "count" || function.local == "sum" || function.local == "avg";
    if (term.uri.empty() ? !is_standard
                         : !is_extreme || function.uri != "http://exslt.org/math" || function.data != nullptr)
        return std::nullopt;
    return downward_selection(term[0]);
}

bool is_evaluated_in_place(const Term& term, std::size_t operand) {
    return !term.gives_focus_to(operand) && term.op != Op::inline_function && (!term.binds() || operand == 0);
}

}  // namespace lathe::engine
