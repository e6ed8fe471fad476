// EXSLT's func:function and func:result.
#include <string>

#include "lib/compile/declarer.hpp"
#include "lib/compile/generator.hpp"
#include "lib/declarations/variable.hpp"

namespace lathe::engine {
namespace {

constexpr std::string_view func_namespace = "http://exslt.org/functions";

constexpr auto func_function_attributes = std::to_array<AttributeRule>({{"name", Syntax::qname, is_required}});
constexpr auto func_result_attributes = std::to_array<AttributeRule>({{"select", Syntax::expression}});

[[noreturn]] void refuse_output(const Routine& routine) {
    throw Error(ErrorCode::evaluation, "a function must not write to the result tree; return nodes with func:result",
                tree::locate(routine.declaration.element));
}

// The code of a Function whose `data` is a UserFunction.
Value call_user_function(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const Routine& routine = static_cast<const UserFunction*>(call.data)->routine;
    const Body& body = run.body(routine);
    const Transformer::Mark before = run.mark();
    const Invocation invocation{&routine, &body, run.new_frame(body), nullptr, nullptr};
    for (std::size_t slot = 0; slot < call.size(); ++slot) invocation.frame[slot] = call.value(slot);
    if (body.code == nullptr) return Value::of_string({});

    const Value outer_result = std::exchange(run.function_result, {});
    // In libexslt the body sees the caller's current node, not its context node.
    const Context focus{run.departures.processing && run.current ? run.current : call.context.node,
                        call.context.position, call.context.size, run};
    const Value written = run.output.capture([&] { run.call(invocation, focus, before); });
    Value result = std::exchange(run.function_result, outer_result);
    if (written.type() == xpath::Type::fragment || !written.text().empty()) refuse_output(routine);
    constexpr std::size_t worth_freeing = std::size_t{64} << 10;
    if (run.bytes_since(before) > worth_freeing) run.rewind_keeping(before, {&result, 1}, {});
    return result.is_set() ? result : Value::of_string({});
}

// Loops in XSLT 3.0 keep only what has been collected, so func:result adds its items to the output, and leaves their
// number as the function's result.
Value call_user_function_3(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const Routine& routine = static_cast<const UserFunction*>(call.data)->routine;
    const Body& body = run.body(routine);
    const Transformer::Mark before = run.mark();
    xpath::Collector collector(run);
    const Invocation invocation{&routine, &body, run.new_frame(body), nullptr, nullptr};
    for (std::size_t slot = 0; slot < call.size(); ++slot) invocation.frame[slot] = call.value(slot);
    if (body.code == nullptr) return Value::of_string({});

    const Value outer_result = std::exchange(run.function_result, {});
    const Situation outer_situation = std::exchange(run.situation, {});
    Value result = run.output.collect([&] { run.call(invocation, call.context, before); });
    run.situation = outer_situation;
    const Value count = std::exchange(run.function_result, outer_result);
    if (result.count() != (count.is_set() ? static_cast<std::size_t>(count.integer()) : 0)) refuse_output(routine);
    collector.keep_only(result);
    return count.is_set() ? result : Value::of_string({});
}

const Routine* declare_function(Declarer& declarer, const Declaration& declaration) {
    Program& program = declarer.program;
    const NameId id = declarer.name_of(declaration);
    if (id == tree::no_name) return nullptr;
    const Name& name = (*program.names)[id];
    if (name.uri.empty())
        declarer.problems.error(tree::find_attribute(declaration.element, "name"),
                                "a function's name needs a namespace prefix");
    const std::span<const NameId> parameters = declarer.parameters_of(declaration.element);
    const std::string_view signature =
        program.storage.copy("?" + std::string(parameters.size(), program.is_xslt_3 ? 'q' : 'a'));
    auto* function = program.storage.make<UserFunction>(
        Routine{Routine::Kind::function, declaration, parameters},
        xpath::Function{name.uri, name.local, signature, xpath::Type::unknown,
                        program.is_xslt_3 ? call_user_function_3 : call_user_function, xpath::property::anything});
    function->function.data = function;
    const UserFunction*& known = program.functions[id];
    if (known != nullptr) declarer.reject_twin(declaration, known->routine.declaration, "a function");
    known = function;
    return &function->routine;
}

Body generate_function(Generator& generator, const Routine& routine) {
    return generator.parameters_and_template(routine, false);
}

void check_function_result(Checker& checker, const CheckedElement& checked) {
    check_binding(checker, checked);
    const Node element = checked.element;
    Node ancestor = element.parent();
    const auto is_binding = [](Node node) {
        return is(node, Element::variable) || is(node, Element::param) || is(node, Element::with_param) ||
               is(node, Element::function_result);
    };
    while (ancestor && !is(ancestor, Element::function) && !is_binding(ancestor)) ancestor = ancestor.parent();
    if (!ancestor || is_binding(ancestor)) {
        checker.problems.error(
            element, written(element) + " must be in a func:function, and not inside a variable or another result");
    }
    for (Node next = element.next_sibling(); next; next = next.next_sibling()) {
        if (next.is_element() && !is(next, Element::fallback))
            return checker.problems.error(next, "only xsl:fallback can follow " + written(element));
    }
}

struct FunctionResult final : Instruction {
    void execute(const Context& context) const override;
    const Expr* value = nullptr;
};

void FunctionResult::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (run.function_result.is_set()) site.fail("this call of the function has already instantiated a func:result");
    const Value result = value->value(context);
    run.function_result = result;
}

struct CollectedResult final : Instruction {
    void execute(const Context& context) const override;
    const Expr* value = nullptr;
};

void CollectedResult::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (run.function_result.is_set()) site.fail("this call of the function has already instantiated a func:result");
    if (!run.output.is_collecting()) site.fail("func:result cannot be in the content of a node");
    const Value result = value->value(context);
    run.output.add(result);
    run.function_result = Value::of_size(result.count());
}

const Instruction* generate_function_result(Generator& generator, Node element, bool /*tail*/) {
    if (generator.program.is_xslt_3) {
        auto* const collected = generator.make<CollectedResult>(element);
        collected->value = generator.binding(element).value;
        return collected;
    }
    auto* const result = generator.make<FunctionResult>(element);
    result->value = generator.binding(element).value;
    generator.saw_function_result = true;
    return result;
}

}  // namespace

extern constexpr ElementRule func_function{
    .uri = func_namespace,
    .local = "function",
    .element = Element::function,
    .origin = Origin::extension,
    .placement = Placement::top_level,
    .content = Content::parts_and_template,
    .parts = {Element::param},
    .attributes = func_function_attributes,
    .declare = declare_function,
    .generate_body = generate_function,
};

extern constexpr ElementRule func_result{
    .uri = func_namespace,
    .local = "result",
    .element = Element::function_result,
    .origin = Origin::extension,
    .content = Content::template_,
    .attributes = func_result_attributes,
    .check = check_function_result,
    .generate = generate_function_result,
};

}  // namespace lathe::engine
