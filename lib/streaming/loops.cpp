// The instructions that go through a selection. They are what can pass through an open node.
#include <algorithm>

#include "lib/streaming/analyser.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {
namespace {

// Whether it selects the context node or nothing.
bool selects_context(const xpath::Term& given) {
    const xpath::Term& term = xpath::unwrapped(given);
    if (term.op == xpath::Op::context || term.op == xpath::Op::context_item) return true;
    return (xpath::is_filter(term) || (term.op == xpath::Op::step && term.axis == xpath::Axis::self)) &&
           selects_context(term[0]);
}

}  // namespace

Analyser::Summary Analyser::turns_of_body(Node element, const Standing& standing, const Reach& items) {
    Focus turn{items};
    Reach result = body(element, standing, turn);
    return {turn.usage, std::move(result)};
}

// The run makes the same choices for an open node, but without knowing why it is open.
Reach Analyser::loop(Node element, const Standing& standing, Focus& focus, Turns turns) {
    const Node select = tree::find_attribute(element, "select");
    const Node host = select ? select : element;
    const Parsed& known = parsed(host, select ? select.text() : "node()", Syntax::expression, standing.scope);
    Expression expression{host, *known.context, focus.nodes};
    const std::span<const Child> parts = content(element, standing);
    const auto sort = std::ranges::find_if(parts, [](const Child& child) { return is(child.node, Element::sort); });
    auto selection = downward_selection(*known.term);
    if (selection && is(element, Element::for_each_group) &&
        (attribute_value(element, "group-by") || !selection->gives_single_nodes()))
        selection.reset();

    Reach result;
    Usage usage;
    Focus ordinary;
    for (const NodePlace& place : focus.nodes) {
        if (!selection || !can_stream(*selection, place)) {
            ordinary.nodes.add(place);
            continue;
        }
        if (sort != parts.end()) need_whole(place, {.host = sort->node, .what = "sorting needs all of "});
        const Reach items = streamed_items(*selection, streamed_nodes(*selection, place, expression), expression);
        const Summary summary = turns(items);
        if (summary.usage.size) need_whole(place, summary.usage.size);
        // The loop must still be able to go on inside a node, or to give it again.
        if (selection->may_nest() || !selection->mappings.empty()) settle({items, summary.usage});
        usage.pass = expression.need(*known.term, "this loop, here, needs all of ");
        if (!select) usage.pass.length = 0;
        result.add(summary.result);
        for (const Child& key : parts) {
            Focus item{items};
            if (is(key.node, Element::sort)) instruction(key.node, standing, item);
            settle(item);
        }
    }
    use_in_place(focus, usage, standing);

    // The rest are complete, or the selection does not look inside them.
    ordinary.usage = focus.usage;
    const Reach items = evaluate(*known.term, ordinary, expression, !selection);
    merge_usage(focus.usage, ordinary.usage);
    for (const Child& key : parts) {
        if (!is(key.node, Element::sort)) continue;
        Focus item{items};
        instruction(key.node, standing, item);
        if (!tree::find_attribute(key.node, "select"))
            need_whole(items, {.host = key.node, .what = "sorting needs all of "});
        settle(item);
        Focus outer{focus.nodes};
        value_templates(key.node, *rule_of(key.node, program_), standing, outer);
        settle(outer);
        use(focus, {.size = outer.usage.size});
    }
    const Summary summary = turns(items);
    result.add(summary.result);
    const auto is_top = [](const NodePlace& place) { return place.is_container() && place.depth <= 1; };
    const bool takes_top = selection && selection->stays_at_top(true) && selection->mappings.empty() &&
                           std::ranges::all_of(focus.nodes, [&](const NodePlace& place) {
                               return is_top(place) && selection->stays_at_top(place.depth == 0);
                           });
    if (sort != parts.end() || is(element, Element::for_each_group)) {
        settle({items, summary.usage});
    } else if (selects_context(*known.term)) {
        use_in_place(focus, {summary.usage.pass, summary.usage.is_late, summary.usage.finish}, standing);
    } else if (takes_top && !selection->may_nest()) {
        // To go through the document element is to go through the root.
        use_in_place(focus, {.pass = summary.usage.pass ? summary.usage.pass : summary.usage.finish}, standing);
    } else {
        settle({items, summary.usage});
    }
    return result;
}

// XSLT 3.0 §7.2. The parameters are evaluated outside the turns.
Reach Analyser::iterate(Node element, const Standing& outer, Focus& focus) {
    const std::span<const Child> children = content(element, outer);
    const std::size_t outer_locals = locals_.size();
    Standing standing = outer;
    std::vector<Local> parameters;
    Need holds_nodes;
    for (const Child& child : children) {
        if (!is(child.node, Element::param)) continue;
        const NameId name = find_name(program_, child.node);
        Reach value = binding(child.node, standing, focus);
        const Reach next = typed(child.node, parameters_[name]);
        if (!next.empty())
            holds_nodes = {.host = child.node,
                           .what = "this parameter keeps nodes rather than copies, and so needs all of "};
        value.add(next);
        locals_.push_back(parameters.emplace_back(Local{name, std::move(value)}));
        standing.scope = storage_.make<Scope>(standing.scope, child.node, name, xpath::Variable{});
    }
    Reach result;
    for (const Child& child : children) {
        Focus none;
        if (is(child.node, Element::on_completion)) result.add(instruction(child.node, standing, none));
    }
    locals_.resize(outer_locals);
    const bool had_passed = static_cast<bool>(focus.usage.pass);
    result.add(loop(element, outer, focus, [&](const Reach& items) {
        locals_.insert(locals_.end(), parameters.begin(), parameters.end());
        Focus turn{items};
        Reach written = sequence(skip_leading(children, {{Element::param, Element::on_completion}}), standing, turn);
        locals_.resize(outer_locals);
        return Summary{turn.usage, std::move(written)};
    }));
    if (!had_passed && focus.usage.pass) {
        if (holds_nodes) need_whole(focus.nodes, holds_nodes);
        plan_.keeps_values = true;
    }
    return result;
}

// XSLT 3.0 §14. The members of a group are all in the tree at once.
Reach Analyser::for_each_group(Node element, const Standing& standing, Focus& focus) {
    return loop(element, standing, focus, [&](const Reach& items) {
        grow(grouped_, items);
        need_whole(items, {.host = element, .what = "grouping needs all of "});
        Focus member{items};
        for (const std::string_view name : {"group-by", "group-adjacent"})
            need_whole(selected(element, name, standing, member),
                       {.host = element, .what = "the grouping key needs all of "});
        for (const std::string_view name : {"group-starting-with", "group-ending-with"})
            matching(tree::find_attribute(element, name), items, standing.scope);
        Summary summary = turns_of_body(element, standing, items);
        merge_usage(summary.usage, member.usage);
        return summary;
    });
}

}  // namespace lathe::engine
