#include "lib/runtime/sequence_content.hpp"

#include "lib/runtime/copying.hpp"

namespace lathe::engine {
namespace {

template <class Request>
auto with_current_item(const Context& context, const Request& request) {
    xpath::Environment& env = context.env;
    const Node outer_node = std::exchange(env.current, context.node);
    const Value* const outer_item = std::exchange(env.current_item, context.item);
    const auto result = request();
    env.current = outer_node;
    env.current_item = outer_item;
    return result;
}

}  // namespace

Value CollectedItems::value(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const auto collect = [&] { return run.output.collect([&] { body->execute(context); }, texts); };
    return is_temporary ? temporarily(run, collect) : collect();
}

Value NewDocument::value(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const auto build = [&] {
        return run.output.build(Output::Root::document, base_uri, [&] {
            const Transformer::Mark before = run.mark();
            execute_if_any(body, context);
            run.rewind(before);
        });
    };
    return Value::of_nodes(run.single(is_temporary ? temporarily(run, build) : build()));
}

std::string_view join_simple_content(Value items, std::string_view separator, xpath::Environment& env) {
    if (items.has_text()) return items.text();
    if (items.is_node()) return env.string_value(items.node());
    xpath::TextBuilder joined(env);
    bool is_first = true;
    bool follows_text = false;
    const auto add = [&](std::string_view text, bool is_text_node) {
        if (is_text_node && text.empty()) return;
        if (!std::exchange(is_first, false) && !(is_text_node && follows_text)) joined.append(separator);
        joined.append(text);
        follows_text = is_text_node;
    };
    xpath::visit_items(items, env, [&](Value item) {
        if (item.is_node()) {
            add(env.string_value(item.node()), item.node().kind() == tree::NodeKind::text);
        } else if (item.has_text()) {
            add(item.text(), item.is_fragment());
        } else {
            for (const Value atomic : xpath::Items(xpath::atomize(item, env)))
                add(xpath::string_of(atomic, env), false);
        }
        return true;
    });
    return joined.finish();
}

std::string_view first_of_simple_content(Value items, xpath::Environment& env) {
    if (items.is_empty()) return {};
    const Value atomics = xpath::atomize(items.has_only_nodes() ? xpath::item_at(items, 0) : items, env);
    return atomics.is_empty() ? std::string_view{} : xpath::string_of(xpath::item_at(atomics, 0), env);
}

std::string_view SimpleContent::string(const Context& context) const {
    const Value given = items->value(context);
    if (separator == nullptr) return site.placing([&] { return first_of_simple_content(given, context.env); });
    const std::string_view between = separator->string(context);
    return site.placing([&] { return join_simple_content(given, between, context.env); });
}

Value Converted::value(const Context& context) const {
    const Value given = operand->value(context);
    return site.placing([&] { return xpath::convert(given, type, role, context.env); });
}

Value WithCurrentItem::value(const Context& context) const {
    return with_current_item(context, [&] { return operand->value(context); });
}

bool WithCurrentItem::boolean(const Context& context) const {
    return with_current_item(context, [&] { return operand->boolean(context); });
}

std::string_view WithCurrentItem::string(const Context& context) const {
    return with_current_item(context, [&] { return operand->string(context); });
}

void WriteItems::execute(const Context& context) const {
    write_items(items->value(context), site, Transformer::of(context));
}

void ComputedText::execute(const Context& context) const { Transformer::of(context).output.text(*text, context); }

void NodeMaker::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (!run.output.is_collecting()) return inner->execute(context);
    const Node made = run.output.build(makes_many ? Output::Root::document : Output::Root::only_node, base_uri, [&] {
        const Transformer::Mark before = run.mark();
        inner->execute(context);
        run.rewind(before);
    });
    if (!makes_many) return run.output.add(made);
    for (Node child = made.first_child(); child; child = child.next_sibling()) run.output.add(copy_of(child, {}, run));
}

}  // namespace lathe::engine
