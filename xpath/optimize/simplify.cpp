// Rewrites that make each evaluation cheaper. Each returns the replacement of a term, or null if it does not apply.
#include <algorithm>
#include <vector>

#include "xpath/context/function.hpp"
#include "xpath/eval/generate.hpp"
#include "xpath/items/relocation.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

bool is_plain_step(const Term& term, Axis axis) {
    return term.op == Op::step && term.axis == axis && term.predicates().empty();
}

bool is_any_node_step(const Term& term, Axis axis) { return is_plain_step(term, axis) && term.test == NodeTest::node; }

bool same_expression(const Term& left, const Term& right) {
    return !left.has(has_effects | creates_nodes) && print(left) == print(right);
}

Use use_of_operand(const Term& term, std::size_t index) {
    switch (term.op) {
    case Op::step:
    case Op::filter: return index == 0 ? Use::nodes : Use::predicate;
    case Op::filter_items: return index == 0 ? Use::value : Use::predicate;
    case Op::conditional: return index == 0 ? Use::boolean : Use::value;
    case Op::some:
    case Op::every: return index == 0 ? Use::value : Use::boolean;
    case Op::union_of: return Use::nodes;
    case Op::all_of:
    case Op::any_of: return Use::boolean;
    case Op::call:
        if (term.is_core_call("not") || term.is_core_call("boolean")) return Use::boolean;
        switch (term.function->parameter(index)) {
        case 'b': return Use::boolean;
        case 'n': return Use::number;
        case 's': return Use::string;
        case 'N': return Use::nodes;
        default: return Use::value;
        }
    default: return term.op >= Op::negate && term.op <= Op::modulo ? Use::number : Use::value;
    }
}

// a = b, and a[. = $b] as a condition.
void note_text_readers(Term& term, Use use) {
    const auto compares = [](const Term& test) { return test.is_comparison() || test.op == Op::general_comparison; };
    const auto is_text = [](const Term* side) { return side->op == Op::context || !side->has(reads_focus); };
    if (compares(term)) term[0].is_read_as_text = term[1].is_read_as_text = true;
    if (term.op == Op::filter && use == Use::boolean && compares(term[1]))
        term[0].is_read_as_text = std::ranges::all_of(term[1].operands, is_text);
}

class Simplifier {
public:
    Simplifier(const StaticContext& context, tree::Arena& arena) : context_(context), arena_(arena) {}

    Term& simplify(Term& term, Use use) {
        for (std::size_t index = 0; index < term.operands.size(); ++index) {
            term.operands[index] = &simplify(term[index], use_of_operand(term, index));
        }
        infer(term);
        Term* current = &term;
        while (Term* next = rewrite(*current, use)) current = next;
        if (current->has(creates_nodes)) note_text_readers(*current, use);
        return *current;
    }

private:
    Term* rewrite(Term& term, Use use) {
        if (use == Use::predicate && term.type == Type::number) return number_predicate_to_position_test(term);
        if (Term* folded = fold_constants(term)) return folded;
        if (Term* lowered = context_.level != Level::xpath_1 ? lower(term, use, context_, arena_) : nullptr)
            return lowered;
        switch (term.op) {
        case Op::variable: return inline_constant_variable(term);
        case Op::step: return first_of(term, {&Simplifier::drop_self_step, &Simplifier::join_descendant_steps});
        case Op::union_of: return union_to_one_pass(term);
        case Op::all_of:
        case Op::any_of: return drop_constant_operands(term);
        case Op::call: return drop_conversion(term, use);
        default: break;
        }
        if (!term.is_comparison()) return nullptr;
        return first_of(term, {&Simplifier::order_comparison, &Simplifier::count_to_existence,
                               &Simplifier::counted_union_to_membership, &Simplifier::identifiers_to_same_node});
    }

    Term* first_of(Term& term, std::initializer_list<Term* (Simplifier::*)(Term&)> rewrites) {
        for (const auto rule : rewrites) {
            if (Term* result = (this->*rule)(term)) return result;
        }
        return nullptr;
    }

    Term* constant(Value value, const Term& place) { return &make_constant(value, place, arena_); }
    Term* call(std::string_view name, std::initializer_list<Term*> arguments, const Term& place) {
        return &make_core_call(name, arguments, place, arena_);
    }

    Term* truth(bool positive, Term& term) { return call(positive ? "boolean" : "not", {&term}, term); }

    // 1 + 2, concat('a', 'b'), xs:date('2026-01-01'). What fails is left to fail if it is reached, and a range to be
    // lazy.
    Term* fold_constants(Term& term) {
        const bool is_typed = context_.level != Level::xpath_1;
        if (term.op == Op::constant || term.op == Op::range || term.binds() ||
            term.has(~(shape | (is_typed ? may_fail : 0))))
            return nullptr;
        if (is_typed ? !term.static_type.has_only(kinds::atomics) : term.type > Type::string) return nullptr;
        if (!std::ranges::all_of(term.operands, [](const Term* operand) { return operand->op == Op::constant; })) {
            return nullptr;
        }
        Storage storage;
        Environment env(nullptr, context_.departures);
        try {
            Value value = generate_plain(term, context_, storage)->value({{}, 1, 1, env});
            if (env.has_read_clock()) return nullptr;
            relocate({&value, 1}, {env.scratch, nullptr, true}, arena_);
            return constant(value, term);
        } catch (const Error&) {
            return nullptr;
        }
    }

    Term* inline_constant_variable(Term& term) {
        return term.variable.constant.is_set() ? constant(term.variable.constant, term) : nullptr;
    }

    // a[2] is a[position() = 2]
    Term* number_predicate_to_position_test(Term& term) {
        return &make_term(Op::equal, {call("position", {}, term), &simplify_again(term)}, term, arena_);
    }
    Term& simplify_again(Term& term) {
        Term* current = &term;
        while (Term* next = rewrite(*current, Use::number)) current = next;
        return *current;
    }

    // ./a is a
    Term* drop_self_step(Term& step) {
        return is_any_node_step(step, Axis::self) && step.origin().type == Type::nodes ? &step.origin() : nullptr;
    }

    // //a[b] is /descendant::a[b], which is a range scan
    Term* join_descendant_steps(Term& step) {
        if (step.axis != Axis::child || !is_any_node_step(step.origin(), Axis::descendant_or_self)) return nullptr;
        if (std::ranges::any_of(step.predicates(), [](const Term* test) { return is_positional(*test); }))
            return nullptr;
        step.axis = Axis::descendant;
        step.operands[0] = &step.origin().origin();
        infer(step);
        return &step;
    }

    // @* | node() needs no merging
    Term* union_to_one_pass(Term& term) {
        const bool plain = std::ranges::all_of(term.operands, [&](const Term* step) {
            return (is_plain_step(*step, Axis::child) || is_plain_step(*step, Axis::attribute)) &&
                   step->origin().op == Op::context && tag_test(*step, context_).exact;
        });
        return plain ? &make_term(Op::children, term.operands, term, arena_) : nullptr;
    }

    // true() and a; a or true()
    Term* drop_constant_operands(Term& term) {
        const bool deciding = term.op == Op::any_of;
        std::vector<Term*> kept;
        for (Term* operand : term.operands) {
            if (operand->op == Op::constant && Environment::to_boolean(operand->value) != deciding) continue;
            kept.push_back(operand);
            if (operand->op == Op::constant) break;
        }
        if (kept.size() == term.operands.size()) return nullptr;
        return kept.size() == 1 ? truth(true, *kept[0]) : &make_term(term.op, kept, term, arena_);
    }

    // string(a) where a string is wanted anyway
    Term* drop_conversion(Term& term, Use use) {
        if (term.function->signature != nullptr && !term.is_core_call("boolean")) return nullptr;
        const auto converts = [&](std::string_view name, Type type, Use same) {
            return term.is_core_call(name) && (term[0].type == type || use == same);
        };
        const bool redundant = converts("boolean", Type::boolean, Use::boolean) ||
                               converts("string", Type::string, Use::string) ||
                               converts("number", Type::number, Use::number);
        return redundant ? &term[0] : nullptr;
    }

    // position() goes to the left and constants to the right, so that other rewrites have one form to look for.
    Term* order_comparison(Term& term) {
        const auto rank = [](const Term& side) {
            return side.is_core_call("position") ? 0 : side.op == Op::constant ? 2 : 1;
        };
        if (rank(term[0]) <= rank(term[1])) return nullptr;
        return &make_term(mirrored(term.op), {&term[1], &term[0]}, term, arena_);
    }

    // count(a) > 0 stops at the first a, and string-length(s) > 0 or normalize-space(s) != '' at the first character
    Term* count_to_existence(Term& term) {
        const bool is_blank =
            term[1].op == Op::constant && term[1].type == Type::string && term[1].value.text().empty();
        if (is_blank && term.op <= Op::not_equal && term[0].is_core_call("normalize-space"))
            return truth(term.op == Op::not_equal, term[0]);
        const bool zero = term[1].is_number(0);
        const bool one = term[1].is_number(1);
        const bool some =
            (zero && (term.op == Op::greater || term.op == Op::not_equal)) || (one && term.op == Op::greater_or_equal);
        const bool none =
            (zero && (term.op == Op::equal || term.op == Op::less_or_equal)) || (one && term.op == Op::less);
        if (!some && !none) return nullptr;
        if (term[0].is_core_call("string-length")) return truth(some, *call("string", {&term[0][0]}, term[0]));
        return term[0].is_core_call("count") && term[0][0].type == Type::nodes ? truth(some, term[0][0]) : nullptr;
    }

    Term* negate_unless_equal(const Term& comparison, Term& term) {
        return comparison.op == Op::equal ? &term : truth(false, term);
    }

    // count(. | $set) = count($set) is a binary search
    Term* counted_union_to_membership(Term& term) {
        if (term.op > Op::not_equal || !term[0].is_core_call("count") || !term[1].is_core_call("count")) return nullptr;
        for (const std::size_t side : {0, 1}) {
            const Term& both = term[side][0];
            Term& set = term[1 - side][0];
            if (both.op != Op::union_of || both.operands.size() != 2) continue;
            for (const std::size_t single : {0, 1}) {
                if (!same_expression(both[1 - single], set)) continue;
                return negate_unless_equal(term, make_term(Op::member, {&both[single], &set}, term, arena_));
            }
        }
        return nullptr;
    }

    // generate-id(a) = generate-id(b) makes no strings
    Term* identifiers_to_same_node(Term& term) {
        const auto identifies = [](const Term& side) {
            return side.op == Op::call && (side.function->properties & identifies_node) != 0;
        };
        // libxslt's identifiers count the nodes that were asked for, so there each call must be made.
        if (context_.departures.processing) return nullptr;
        if (term.op > Op::not_equal || !identifies(term[0]) || !identifies(term[1])) return nullptr;
        Term& same = make_term(Op::same_node, {&term[0][0], &term[1][0]}, term, arena_);
        same.function = term[0].function;
        same.local = term[0].local;
        return negate_unless_equal(term, same);
    }

    const StaticContext& context_;
    tree::Arena& arena_;
};

}  // namespace

Term& simplify(Term& term, Use use, const StaticContext& context, tree::Arena& arena) {
    return Simplifier(context, arena).simplify(term, use);
}

}  // namespace lathe::xpath
