// What the files that generate each family of expressions share.
#pragma once

#include "xpath/context/function.hpp"
#include "xpath/eval/generate.hpp"

namespace lathe::xpath {

// An operand that reads a local variable or a constant without a call.
class Operand {
public:
    Operand(const Term& term, const Expr* expr);

    Value value(const Context& context) const {
        if (slot_ != no_slot) return context.env.local(slot_);
        return constant_.is_set() ? constant_ : expr_->value(context);
    }
    double number(const Context& context) const {
        if (slot_ != no_slot) return context.env.to_number(context.env.local(slot_));
        return constant_.type() == Type::number ? constant_.number() : expr_->number(context);
    }
    std::string_view string(const Context& context) const {
        if (slot_ != no_slot) return context.env.to_string(context.env.local(slot_));
        return constant_.has_text() ? constant_.text() : expr_->string(context);
    }

private:
    static constexpr std::uint32_t no_slot = ~std::uint32_t{0};
    const Expr* expr_;
    std::uint32_t slot_ = no_slot;
    Value constant_;
};

struct Generator {
    const StaticContext& context;
    Storage& storage;
    bool plain;

    const Expr* generate(const Term& term);
    Operands generate(std::span<Term* const> terms);
    Operand operand(const Term& term) { return {term, generate(term)}; }

    template <class T, class... Arguments>
    T* make(Arguments&&... arguments) {
        return storage.make<T>(std::forward<Arguments>(arguments)...);
    }
};

Expr* generate_operator(const Term& term, Generator& generator);
Expr* generate_comparison(const Term& term, Generator& generator);
Expr* generate_path(const Term& term, Generator& generator);
Expr* generate_set(const Term& term, Generator& generator);
Expr* generate_any_found(const Term& term, Generator& generator);
Expr* generate_total(const Term& term, Generator& generator);
Expr* generate_cached(const Term& term, Generator& generator);
// Those of XPath 3.1.
Expr* generate_mapping(const Term& term, Generator& generator);
Expr* generate_item_search(const Term& term, Generator& generator);
Expr* generate_typed_operator(const Term& term, Generator& generator);
Expr* generate_binding(const Term& term, Generator& generator);
Expr* generate_type_expression(const Term& term, Generator& generator);
Expr* generate_function_item(const Term& term, Generator& generator);
Expr* generate_collection(const Term& term, Generator& generator);
struct RangeEnds {
    Value first;
    Value last;
};
// Of `a to b`. Nothing if the range is empty.
std::optional<RangeEnds> evaluate_ends(Operands operands, const Context& context);

// Null for a term that the plain evaluator shares with the fast one.
Expr* generate_by_definition(const Term& term, Generator& generator);
// The same expression, which makes its whole value whatever it is asked for.
const Expr* make_eager(const Expr* expr, Generator& generator);

// Whether the context node is one that an inexact test asks for.
const Expr* generate_name_condition(const Term& step, Generator& generator);

}  // namespace lathe::xpath
