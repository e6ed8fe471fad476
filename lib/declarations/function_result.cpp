// The result of an xsl:function: what its body collects, and then the items of a last xsl:sequence.
//
// Those are kept apart where their static type shows that they fit, so a recursion does not check its result again at
// every level. A call that gives them is put off: if nothing was collected before it, it becomes a tail call.
#include <string>

#include "lib/declarations/stylesheet_function.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::engine {
namespace {

using xpath::SequenceType;

// It lies in the scratch space, and an unset value points to it.
struct PostponedCall {
    Invocation invocation;
    const xpath::Site* site;
};

Value postpone_call(const xpath::Call& call) {
    const Invocation invocation = evaluate_function_arguments(call);
    return Value().moved_to(call.env().scratch.make<PostponedCall>(invocation, &call.site));
}

// Postpones the calls that give the term's value and need no conversion. Returns whether all else that gives it has
// items of the type.
bool postpone_last_calls(xpath::Term& term, const SequenceType& type, xpath::Storage& storage) {
    using xpath::Op;
    if (term.op == Op::scope || term.op == Op::let) return postpone_last_calls(*term.operands.back(), type, storage);
    if (term.op == Op::conditional) {
        const bool first_fits = postpone_last_calls(term[1], type, storage);
        return postpone_last_calls(term[2], type, storage) && first_fits;
    }
    if (type.has_signature()) return false;
    if (term.op == Op::call && term.function->call == call_stylesheet_function &&
        xpath::is_subtype(term.function->signature->result, type)) {
        auto* const postponed = storage.make<xpath::Function>(*term.function);
        postponed->call = postpone_call;
        term.function = postponed;
    }
    return xpath::is_subtype(term.static_type, type.occurring(xpath::occurs::any));
}

struct LastItems final : Instruction {
    void execute(const Context& context) const override {
        Transformer& run = Transformer::of(context);
        const Value given = items->value(context);
        if (fits || !given.is_set()) {
            run.function_result = given;
        } else {
            run.output.add(given);
        }
    }
    const Expr* items = nullptr;
    bool fits = false;  // But perhaps for their number.
};

struct FunctionBody final : Instruction {
    void execute(const Context& context) const override;
    Value converted(Value collected, Value last, Transformer& run) const;
    const Instruction* body = nullptr;  // May be null.
    Output::Texts texts = Output::Texts::as_nodes;
    SequenceType type;
    xpath::Role role;
};

Value FunctionBody::converted(Value collected, Value last, Transformer& run) const {
    if (last.is_empty()) return xpath::convert(collected, type, role, run);
    if (collected.is_empty() && (xpath::occurs::of_count(last.count()) & type.occurs) != 0) return last;
    // Atomizing an array may leave nothing.
    const bool is_enough_alone = type.may_be_empty() || !type.has_only(xpath::kinds::atomics);
    return type.may_be_many() && is_enough_alone
               ? xpath::append_items(xpath::convert(collected, type, role, run), last, run)
               : xpath::convert(xpath::append_items(collected, last, run), type, role, run);
}

void FunctionBody::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    run.function_result = Value::empty();
    const Value collected = run.output.collect([&] { execute_if_any(body, context); }, texts);
    Value last = run.function_result;
    if (!last.is_set()) {
        const auto& call = *static_cast<const PostponedCall*>(last.data());
        if (collected.is_empty()) return run.tail_call(call.invocation, context);
        last = call.site->placing([&] { return run_function(call.invocation, run); });
    }
    run.function_result = site.placing([&] { return converted(collected, last, run); });
}

}  // namespace

const Instruction* generate_function_body(Generator& generator, Node function, std::span<const Child> content) {
    auto* const result = generator.make<FunctionBody>(function);
    result->type = declared_type(function, generator.program).value_or(SequenceType{});
    result->role = {generator.program.storage.copy("the result of " + std::string(*attribute_value(function, "name"))),
                    0, "XTTE0780"};
    if (result->type.has_only(xpath::kinds::atomics) && result->type.kinds != 0)
        result->texts = Output::Texts::atomized;
    // A listener is told of each instruction's end, which must come after its calls.
    result->body = generator.sequence(content, generator.trace == nullptr);
    return result;
}

const Instruction* generate_last_items(Generator& generator, Node element) {
    const SequenceType type = declared_type(generator.declaration.element, generator.program).value_or(SequenceType{});
    const Analysis select = generator.analyze(element, "select", xpath::Use::value);
    auto* const result = generator.make<LastItems>(element);
    result->fits = postpone_last_calls(*select.term, type, generator.program.storage);
    result->items = generator.code(select);
    return result;
}

}  // namespace lathe::engine
