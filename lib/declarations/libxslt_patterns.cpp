#include "lib/declarations/libxslt_patterns.hpp"

#include <algorithm>
#include <array>

#include "lib/runtime/transformer.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

using xpath::Op;
using xpath::Term;

Value position_in_list(const xpath::Call& call) {
    return Value::of_number(Transformer::of(call.context).matched_position);
}
Value size_of_list(const xpath::Call& call) { return Value::of_number(Transformer::of(call.context).matched_size); }

constexpr xpath::Properties varies = xpath::property::has_effects;
constexpr xpath::Function list_position{"", "list-position", "", xpath::Type::number, position_in_list, varies};
constexpr xpath::Function list_size{"", "list-size", "", xpath::Type::number, size_of_list, varies};

void make_call(Term& term, const xpath::Function& function) {
    term.op = Op::call;
    term.local = function.local;
    term.function = &function;
    xpath::infer(term);
}

// An inner predicate has a focus of its own.
void replace_focus(Term& term) {
    if (term.is_core_call("position")) make_call(term, list_position);
    if (term.is_core_call("last")) make_call(term, list_size);
    const bool has_predicates = term.op == Op::step || term.op == Op::filter;
    for (Term* operand : has_predicates ? term.operands.first(1) : term.operands) replace_focus(*operand);
    xpath::infer(term);
}

}  // namespace

bool count_attributes_in_current_list(Term& pattern, tree::Arena& terms) {
    if (pattern.op == Op::union_of) {
        return std::ranges::count_if(pattern.operands,
                                     [&](Term* path) { return count_attributes_in_current_list(*path, terms); }) != 0;
    }
    // With two predicates libxslt evaluates the pattern as an expression.
    if (pattern.op != Op::step || pattern.axis != tree::Axis::attribute || pattern.predicates().size() != 1)
        return false;
    Term*& predicate = pattern.predicates().front();
    const bool is_number = predicate->type == xpath::Type::number;
    if (!is_number && !predicate->has(xpath::property::reads_position | xpath::property::reads_size)) return false;
    replace_focus(*predicate);
    if (is_number) {
        Term& position = *terms.make<Term>(Term{.op = Op::call});
        make_call(position, list_position);
        predicate = &xpath::make_term(Op::equal, std::array{&position, predicate}, *predicate, terms);
    }
    xpath::infer(pattern);
    return true;
}

}  // namespace lathe::engine
