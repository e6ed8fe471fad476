// The instructions that choose, repeat and call.
#include "lib/runtime/instructions.hpp"
#include "tree/document_builder.hpp"

namespace lathe::engine {
namespace {

// Calls `each` with the focus on each node but the last, and `last` on that. The two may be the same.
template <class Each, class Last>
[[gnu::always_inline]] inline void go_through(const Selection& selection, const Context& context, const Each& each,
                                              const Last& last) {
    Transformer& run = Transformer::of(context);
    if (selection.children) return run.for_each_child(*selection.children, context.node, each);
    if (selection.at_most_one) {
        if (const Node node = selection.select->first(context)) last({node, 1, 1, run});
        return;
    }
    Nodes nodes = selection.select->nodes(context);
    if (!selection.sort_keys.empty()) nodes = sort_nodes(nodes, selection.sort_keys, context);
    Context focus{{}, 0, static_cast<std::uint32_t>(nodes.size()), run};
    for (const Node node : nodes) {
        focus.node = node;
        if (++focus.position == focus.size) return last(focus);
        each(focus);
    }
}

[[gnu::noinline]] void execute_watched(std::span<const Instruction* const> items, const Context& context) {
    for (const Instruction* item : items) {
        Transformer::of(context).check_for_stop(item);
        item->execute(context);
    }
}

[[gnu::always_inline]] inline std::span<const Argument> evaluate(std::span<const ApplyTemplates::WithParam> arguments,
                                                                 const Context& context) {
    auto* values = context.env.scratch.allocate_array<Argument>(arguments.size());
    for (std::size_t at = 0; at < arguments.size(); ++at)
        values[at] = {arguments[at].name, arguments[at].value->value(context)};
    return {values, arguments.size()};
}

// The only child of a temporary tree.
Node as_text_node(std::string_view text, xpath::Environment& env) {
    tree::Document& document = env.new_tree();
    tree::DocumentBuilder builder(document);
    text.empty() ? builder.empty_text() : builder.text(text);
    builder.end_document();
    return {&document, 1, 0};
}

}  // namespace

void Sequence::execute(const Context& context) const {
    if (context.env.is_watched()) [[unlikely]]
        return execute_watched(items, context);
    for (const Instruction* item : items) item->execute(context);
}

void Choose::execute(const Context& context) const {
    const Instruction* chosen = otherwise;
    for (const Branch& branch : branches) {
        if (branch.test->boolean(context)) {
            chosen = branch.body;
            break;
        }
    }
    if (chosen != nullptr) chosen->execute(context);
}

void SetVariable::execute(const Context& context) const {
    const Value result = value->value(context);
    context.env.frame[slot] = result;
}

void ForEach::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Transformer::Mark before = run.mark();
    const Node outer_node = run.current;
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    const auto turn = [&](const Context& focus) {
        const Transformer::Mark mark = run.mark();
        run.current = focus.node;
        run.check_for_stop(this);
        if (body != nullptr) body->execute(focus);
        if (!sets_result) run.rewind(mark);
    };
    go_through(selection, context, turn, turn);
    run.current = outer_node;
    run.current_rule = outer_rule;
    if (!sets_result) run.rewind(before);
}

void ApplyTemplates::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Application application{run.program.index(*mode), evaluate(arguments, context), this};
    go_through(
        selection, context, [&](const Context& focus) { run.apply(application, focus); },
        [&](const Context& focus) {
            in_tail_position ? run.apply_as_tail_call(application, focus) : run.apply(application, focus);
        });
}

void ApplyTemplatesAsLibxslt::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Application application{run.program.index(*mode), {}, this};
    const auto prepared = [&]() -> const Application& {
        if (application.arguments.size() != arguments.size()) application.arguments = evaluate(arguments, context);
        return application;
    };
    if (!has_select && context.node.kind() == tree::NodeKind::attribute) [[unlikely]]
        return run.apply(prepared(), {as_text_node(context.node.text(), run), 1, 1, run});
    go_through(
        selection, context, [&](const Context& focus) { run.apply(prepared(), focus); },
        [&](const Context& focus) {
            in_tail_position ? run.apply_as_tail_call(prepared(), focus) : run.apply(prepared(), focus);
        });
}

void CallTemplate::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Body& body = run.body(*callee);
    const Transformer::Mark before = run.mark();
    const Invocation invocation{callee, &body, run.new_frame(body), run.current_rule, this};
    for (const WithParam& argument : arguments) {
        const Value value = argument.value->value(context);
        if (argument.slot != undeclared) invocation.frame[argument.slot] = value;
    }
    if (body.code != nullptr) {
        if (in_tail_position) return run.tail_call(invocation, context);
        run.call(invocation, context, before);
    }
    run.rewind(before);
}

void ApplyImports::execute(const Context& context) const { Transformer::of(context).apply_imports(context, *this); }

void FunctionResult::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (run.function_result.is_set()) site.fail("this call of the function has already instantiated a func:result");
    const Value result = value->value(context);
    run.function_result = result;
}

void Fail::execute(const Context& context) const {
    if (!only_warns) site.fail(std::string(message), code);
    context.env.warn(site, std::string(message) + "; it is left out");
}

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
    if (written.type() == xpath::Type::fragment || !written.text().empty()) {
        throw Error(ErrorCode::evaluation,
                    "a function must not write to the result tree; return nodes with func:result",
                    tree::locate(routine.declaration.element));
    }
    constexpr std::size_t worth_freeing = std::size_t{64} << 10;
    if (run.bytes_since(before) > worth_freeing) run.rewind_keeping(before, {&result, 1}, {});
    return result.is_set() ? result : Value::of_string({});
}

}  // namespace lathe::engine
