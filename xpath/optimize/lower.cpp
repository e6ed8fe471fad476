// Rewrites of XPath 3.1's terms. Where static types prove that a term means what one of XPath 1.0 does, it becomes
// that, and so gets its fast paths, indexes and caches. Each returns the replacement of a term, or null.
#include <algorithm>

#include "xpath/context/function.hpp"
#include "xpath/items/arithmetic.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::xpath {
namespace {

constexpr Kinds plain_texts = kinds::strings | only(Kind::untyped_atomic);

bool is_double(const Term& term) { return term.static_type.is_one(only(Kind::double_)); }

// An integer that a double holds exactly.
bool is_count(const Term& term) {
    return term.is_core_call("position") || term.is_core_call("last") || term.is_core_call("count") ||
           term.is_core_call("string-length");
}

class Lowering {
public:
    Lowering(const StaticContext& context, tree::Arena& arena) : context_(context), arena_(arena) {}

    Term* rewrite(Term& term, Use use) {
        if (use == Use::predicate && term.static_type.is_one(kinds::integers)) return &as_double(term);
        switch (term.op) {
        case Op::convert:
            if (Term* proved = drop_proved_conversion(term)) return proved;
            return convert_only_last(term);
        case Op::treat: return is_subtype(term[0].static_type, term.declared->static_type) ? &term[0] : nullptr;
        case Op::to_nodes: return term[0].type == Type::nodes ? &term[0] : nullptr;
        case Op::conditional: return choose_constant_branch(term);
        case Op::arithmetic: return arithmetic_of_doubles(term);
        case Op::general_comparison:
        case Op::value_comparison:
            if (Term* numeric = comparison_of_doubles(term)) return numeric;
            return comparison_of_strings(term, use);
        case Op::path: return path_to_steps(term);
        case Op::call: return existence_to_truth(term);
        default: return nullptr;
        }
    }

private:
    // contains(name(), 'a') checks nothing. A function is still wrapped, to have the type that was asked for.
    static Term* drop_proved_conversion(Term& term) {
        const SequenceType& wanted = term.declared->static_type;
        if (static_cast<Conversion>(term.detail) == Conversion::to_xpath_1)
            return term[0].type != Type::unknown ? &term[0] : nullptr;
        return !wanted.has_signature() && is_subtype(term[0].static_type, wanted) ? &term[0] : nullptr;
    }

    // In f(($list, @a)), a recursion does not check the whole list at every turn.
    static Term* convert_only_last(Term& term) {
        const SequenceType& wanted = term.declared->static_type;
        Term& sequence = term[0];
        if (static_cast<Conversion>(term.detail) != Conversion::standard || wanted.occurs != occurs::any ||
            wanted.has_signature() || sequence.op != Op::sequence || sequence.operands.size() < 2)
            return nullptr;
        const auto fits = [&](const Term* part) { return is_subtype(part->static_type, wanted); };
        if (!std::all_of(sequence.operands.begin(), sequence.operands.end() - 1, fits)) return nullptr;
        if (fits(sequence.operands.back())) return &sequence;
        term.operands[0] = std::exchange(sequence.operands.back(), &term);
        infer(term);
        infer(sequence);
        return &sequence;
    }

    // if (true()) then a else b
    static Term* choose_constant_branch(Term& term) {
        if (term[0].op != Op::constant || term[0].type != Type::boolean) return nullptr;
        return &term[term[0].value.boolean() ? 1 : 2];
    }

    // a/. is a, and //(a | b) is /descendant::a | /descendant::b
    Term* path_to_steps(Term& path) {
        Term& origin = path[0];
        if (path[1].op == Op::context) return origin.type == Type::nodes ? &origin : nullptr;
        if (path[1].op != Op::children || origin.op != Op::step || origin.axis != Axis::descendant_or_self ||
            origin.test != NodeTest::node || !origin.predicates().empty() || !origin.origin().operands.empty())
            return nullptr;
        if (std::ranges::count(path[1].operands, Axis::attribute, &Term::axis) != 0) return nullptr;
        for (Term* step : path[1].operands) {
            step->axis = Axis::descendant;
            step->operands[0] = arena_.make<Term>(origin.origin());
            infer(*step);
        }
        return &make_term(Op::union_of, path[1].operands, path, arena_);
    }

    // exists(a) stops at the first a
    Term* existence_to_truth(Term& term) {
        const bool exists = term.is_core_call("exists");
        if ((!exists && !term.is_core_call("empty")) || term[0].type != Type::nodes) return nullptr;
        return &make_core_call(exists ? "boolean" : "not", {&term[0]}, term, arena_);
    }

    // A call's `detail` says that there surely is a focus.
    Term& as_double(Term& number) {
        if (is_double(number)) return number;
        if (number.op == Op::constant)
            return make_constant(Value::of_number(xpath::as_double(number.value)), number, arena_);
        if (is_count(number) && number.operands.empty() && number.detail != 0)
            return make_core_call(number.local, {}, number, arena_);
        if (number.is_core_call("string-length") || (number.is_core_call("count") && number[0].type == Type::nodes))
            return make_core_call(number.local, {&number[0]}, number, arena_);
        return make_core_call("number", {&number}, number, arena_);
    }

    static bool has_two(const Term& term, Kinds allowed) {
        return term[0].static_type.is_one(allowed) && term[1].static_type.is_one(allowed);
    }
    static bool promotes_to_double(const Term& term) {
        return has_two(term, kinds::numbers) && (is_double(term[0]) || is_double(term[1]));
    }
    Term* on_doubles(Op op, Term& term) {
        return &make_term(op, {&as_double(term[0]), &as_double(term[1])}, term, arena_);
    }

    // number(@a) * 2
    Term* arithmetic_of_doubles(Term& term) {
        if (!promotes_to_double(term)) return nullptr;
        switch (static_cast<Arithmetic>(term.detail)) {
        case Arithmetic::add: return on_doubles(Op::add, term);
        case Arithmetic::subtract: return on_doubles(Op::subtract, term);
        case Arithmetic::multiply: return on_doubles(Op::multiply, term);
        case Arithmetic::divide: return on_doubles(Op::divide, term);
        case Arithmetic::modulo: return on_doubles(Op::modulo, term);
        default: return nullptr;
        }
    }

    // position() le $n. Rounding the other integer cannot carry it past a count.
    Term* comparison_of_doubles(Term& term) {
        const bool counts = has_two(term, kinds::integers) && (is_count(term[0]) || is_count(term[1]));
        return counts || promotes_to_double(term) ? on_doubles(static_cast<Op>(term.detail), term) : nullptr;
    }

    // @a = 'x', and @a eq 'x' where the empty sequence is as good as false.
    Term* comparison_of_strings(Term& term, Use use) {
        const auto relation = static_cast<Op>(term.detail);
        if (relation > Op::not_equal || context_.default_collation() != nullptr) return nullptr;
        const bool is_general = term.op == Op::general_comparison;
        const auto fits = [&](const Term* side) {
            if (!is_general && side->static_type.may_be_many()) return false;
            if (!is_general && side->static_type.may_be_empty() && use != Use::boolean && use != Use::predicate)
                return false;
            return side->type == Type::nodes || side->static_type.is_optional(plain_texts);
        };
        return std::ranges::all_of(term.operands, fits) ? &make_term(relation, term.operands, term, arena_) : nullptr;
    }

    const StaticContext& context_;
    tree::Arena& arena_;
};

}  // namespace

Term* lower(Term& term, Use use, const StaticContext& context, tree::Arena& arena) {
    return Lowering(context, arena).rewrite(term, use);
}

}  // namespace lathe::xpath
