// Template rules in XSLT 3.0 (§6), which apply to any item.
#include "lib/runtime/copying.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

constexpr tree::TagTest every_node{};
constexpr xpath::ChildSelection its_attributes{{&every_node, 1}, {}};
constexpr xpath::ChildSelection its_children{{}, {&every_node, 1}};

const xpath::Site& site_of(const Application& application) {
    static constexpr xpath::Site nowhere;
    return application.caller != nullptr ? application.caller->site : nowhere;
}

RuleIndex::Rules candidates_for(const Context& context, const RuleIndex& rules) {
    return context.node ? rules.candidates(tree::tag_of(context.node)) : rules.for_other_items();
}

bool matches_context_item(const Rule& rule, const Context& context) {
    if (rule.decided_by_tag) return true;
    Transformer& run = Transformer::of(context);
    const xpath::PathPattern& pattern = run.program.pattern(rule);
    return context.node ? pattern.matches_fully(context.node, run) : pattern.matches_item(*context.item, run);
}

void report_rivals(RuleIndex::Rules rules, const Application& application, const Context& context) {
    const Rule& chosen = *rules.front();
    for (const Rule* rival : rules.subspan(1)) {
        if (!RuleIndex::same_rank(*rival, chosen)) return;
        if (rival->routine == chosen.routine || !matches_context_item(*rival, context)) continue;
        const auto line_of = [](const Rule& rule) {
            const Location place = tree::locate(rule.routine->declaration.element);
            return place.file + ":" + std::to_string(place.line);
        };
        const std::string message = "the template rules at " + line_of(*rival) + " and " + line_of(chosen) +
                                    " have equal priority, and both match " + describe(xpath::context_item(context));
        if (chosen.mode->on_multiple_match == Mode::Rivals::fail) site_of(application).raise("XTDE0540", message);
        return context.env.warn(site_of(application), message + "; the later is used");
    }
}

}  // namespace

void Sweeper::keep_collected() {
    const std::span<Value> parts(run_.output.parts().begin(), run_.output.parts().end());
    if (std::ranges::all_of(parts.subspan(std::exchange(seen_, parts.size())), xpath::is_self_contained))
        return run_.rewind(floor_);
    collector_.keep_only(parts.subspan(first_));
    floor_ = run_.mark();
}

void Sweeper::sweep_keeping(std::span<Value> values) {
    tree::Buffer<Value>& parts = run_.output.parts();
    parts.append(values);
    keep_collected();
    seen_ -= values.size();
    std::ranges::copy(parts.span().subspan(seen_), values.begin());
    parts.truncate(seen_);
}

[[gnu::always_inline]] inline void Transformer::apply_first_match(RuleIndex::Rules rules,
                                                                  const Application& application,
                                                                  const Context& context, bool may_tail_call) {
    while (!rules.empty() && !matches_context_item(*rules.front(), context)) rules = rules.subspan(1);
    if (rules.empty()) return apply_built_in_to_item(application, context);
    const Rule& rule = *rules.front();
    if (rule.mode->on_multiple_match != Mode::Rivals::use_last) report_rivals(rules, application, context);
    const Mark before = mark();
    const Invocation invocation = prepare(*rule.routine, &rule, application);
    if (invocation.body->code == nullptr) return;
    may_tail_call&& can_tail_call(context) ? tail_call(invocation, context) : call(invocation, context, before);
}

void Transformer::apply_to_item(const Application& application, const Context& context, bool may_tail_call) {
    if (current_mode().wants_typed_nodes && context.node &&
        (context.node.is_element() || context.node.kind() == tree::NodeKind::attribute)) [[unlikely]] {
        site_of(application).raise("XTTE3100", "this mode takes only typed nodes, and without a schema none is");
    }
    apply_first_match(candidates_for(context, application.rules), application, context, may_tail_call);
}

void Transformer::apply_to_items(const Application& application, Value items) {
    for_each_item(items, *this, [&](const Context& focus) { apply_to_item(application, focus); });
}

// §6.8. The alternatives of a pattern are separate rules only if their template has no priority of its own.
void Transformer::apply_next_rule(const Application& application, const Context& context, bool only_imported) {
    if (current_rule == nullptr || context.position == 0)
        site_of(application).raise("XTDE0560", "there is no current template rule here, so none can follow it");
    const Routine& routine = *current_rule->routine;
    const Declaration& declaration = routine.declaration;
    RuleIndex::Rules rules = candidates_for(context, application.rules);
    const auto drop_while = [&](const auto& passed) { rules = {std::ranges::find_if_not(rules, passed), rules.end()}; };
    if (only_imported) {
        drop_while([&](const Rule* rule) { return rule->routine->declaration.precedence >= declaration.precedence; });
        rules = {rules.begin(), std::ranges::find_if(rules, [&](const Rule* rule) {
                     return rule->routine->declaration.precedence < declaration.lowest_imported;
                 })};
    } else {
        drop_while([&](const Rule* rule) { return rule != current_rule; });
        drop_while([&](const Rule* rule) {
            return rule == current_rule ||
                   (rule->routine == &routine && tree::find_attribute(declaration.element, "priority"));
        });
    }
    apply_first_match(rules, application, context, false);
}

void Transformer::call_template(const Routine& routine, std::span<const Argument> arguments, const Context& context) {
    const Mark before = mark();
    const Invocation invocation =
        prepare(routine, current_rule, {program.index(program.empty_mode), arguments, nullptr});
    if (invocation.body->code != nullptr) call(invocation, context, before);
}

void Transformer::apply_below(const xpath::ChildSelection& selection, Node parent, const Application& application) {
    if (stream != nullptr && !selection.children.empty() && stream->apply_to_children(application, parent)) return;
    if (parent.end() == parent.index + 1) return;
    Sweeper turns(*this);
    for_each_child(selection, parent, [&](const Context& child) {
        apply_to_item(application, child);
        turns.sweep();
    });
}

// §6.7.
void Transformer::apply_built_in_to_item(const Application& application, const Context& context) {
    using enum Mode::BuiltIn;
    const Mode& mode = current_mode();
    const xpath::Site& site = site_of(application);
    const Node node = context.node;
    poll();
    if (!stack.has_room(program.stack_per_call)) [[unlikely]] {
        return stack.run(program.stack_per_call + tree::StackGuard::room_for(0),
                         [&] { apply_built_in_to_item(application, context); });
    }
    if (mode.on_no_match == fail || mode.warns_on_no_match) [[unlikely]] {
        const std::string message = "no template rule matches " + describe(xpath::context_item(context));
        mode.on_no_match == fail ? site.raise("XTDE0555", message) : warn(site, message);
    }
    if (mode.on_no_match == deep_copy) return write_copies(xpath::context_item(context), {}, site, *this);
    if (mode.on_no_match == shallow_copy) {
        return write_shallow_copy(context, {}, site, [&] {
            apply_below(its_attributes, node, application);
            apply_below(its_children, node, application);
        });
    }
    if (!node) {
        const Value item = *context.item;
        if (item.is(xpath::Kind::array) && mode.on_no_match != deep_skip) {
            xpath::SequenceBuilder members(*this);
            for (const Value member : xpath::Array(item).members()) members.add(member);
            return apply_to_items(application, members.finish());
        }
        if (item.is(xpath::kinds::atomics) && mode.on_no_match == text_only_copy)
            output.text(xpath::string_of(item, *this));
        return;
    }
    if (!node.is_container()) {
        if (mode.on_no_match == text_only_copy && node.kind() <= tree::NodeKind::text) output.text(node.text());
        return;
    }
    if (mode.on_no_match == shallow_skip) apply_below(its_attributes, node, application);
    if (mode.on_no_match != deep_skip || !node.is_element()) apply_below(its_children, node, application);
}

}  // namespace lathe::engine
