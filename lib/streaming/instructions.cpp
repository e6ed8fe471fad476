// What instructions do with the source. Each gives the nodes that it may write as they are, rather than as copies.
#include <algorithm>

#include "lib/declarations/mode.hpp"
#include "lib/streaming/analyser.hpp"
#include "tree/text/characters.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {
namespace {

// What their content writes becomes part of a node, or of a message.
constexpr std::string_view constructing_instructions =
    "attribute attribute-set comment processing-instruction namespace value-of text document message assert key "
    "number sort merge-key";

// It is serialized as it is written, by the xml method or its like, whatever format it names.
bool writes_result_at_once(Node element, const Program& program) {
    if (!program.is_xslt_3) return true;
    const auto holds_items = [](const tree::OutputSettings& format) {
        return format.build_tree || format.item_separator ||
               (format.method && !is_one_of(format.method->local, "xml html xhtml text"));
    };
    const auto has = [&](std::string_view name) { return attribute_value(element, name).has_value(); };
    return !has("build-tree") && !has("item-separator") && !has("parameter-document") &&
           is_one_of(tree::trim(attribute_value(element, "method").value_or("xml")), "xml html xhtml text") &&
           !holds_items(program.output) &&
           std::ranges::none_of(program.output_formats.entries(),
                                [&](const auto& named) { return holds_items(*named.value); });
}

}  // namespace

std::span<const Child> Analyser::content(Node element, const Standing& standing) {
    return content_of(element, standing.surroundings.preserves_space || is(element, Element::text),
                      program_.departures.processing, storage_);
}

Reach Analyser::selected(Node element, std::string_view attribute, const Standing& standing, Focus& focus) {
    return evaluate(tree::find_attribute(element, attribute), Syntax::expression, standing.scope, focus);
}

// `//name` is true without a search if that is the document element's name, and is so in any part of the tree.
void Analyser::test(Node element, const Standing& standing, Focus& focus) {
    const Node attribute = tree::find_attribute(element, "test");
    if (!attribute) return;
    note_reached(element, focus.nodes);
    const Parsed& known = parsed(attribute, attribute.text(), Syntax::expression, standing.scope);
    const xpath::Term& step = xpath::unwrapped(*known.term);
    const bool is_search = step.op == xpath::Op::step && step.axis == xpath::Axis::child && step.predicates().empty() &&
                           step.origin().abbreviated && xpath::unwrapped(step.origin().origin()).op == xpath::Op::root;
    if (const NameId name = is_search ? PlaceTest::of(step, *known.context).name : tree::no_name;
        name != tree::no_name) {
        if (name == top_) return;
        note_reached(element, NodePlace{.kinds = NodePlace::element, .depth = 1, .names = {name}});
    }
    selected(element, "test", standing, focus);
}

// A value of an atomic type holds no nodes, but may have been made from some.
Reach Analyser::typed(Node element, Reach value) {
    const auto type = program_.is_xslt_3 && !value.empty() ? declared_type(element, program_) : std::nullopt;
    if (!type || !type->has_only(xpath::kinds::atomics)) return value;
    need_whole(value,
               {.host = tree::find_attribute(element, "as"), .what = "the conversion to this type needs all of "});
    return {};
}

Reach Analyser::binding(Node element, Standing standing, Focus& focus) {
    standing.surroundings = standing.surroundings.inside(element, storage_);
    standing.writes_result = false;
    note_reached(element, focus.nodes);
    Reach value = selected(element, "select", standing, focus);
    const Reach written = body(element, standing, focus);
    if (program_.is_xslt_3 && tree::find_attribute(element, "as")) value.add(written);
    return typed(element, std::move(value));
}

void Analyser::pass_parameters(Node element, const Standing& standing, Focus& focus) {
    for (const Child& child : content(element, standing)) {
        if (!is(child.node, Element::with_param)) continue;
        const Reach value = binding(child.node, standing, focus);
        grow(parameters_[find_name(program_, child.node)], value);
    }
}

// For code that runs on the same focus, and writes where its caller does.
void Analyser::use_in_place(Focus& focus, const Usage& usage, const Standing& standing) {
    if (!standing.writes_result && usage.pass) {
        Need held = usage.pass;
        held.what = "what this writes is held in memory, so it needs all of ";
        need_whole(focus.nodes, held);
    }
    use(focus, usage);
}

Reach Analyser::sequence(std::span<const Child> children, Standing standing, Focus& focus) {
    const std::size_t outer_locals = locals_.size();
    const auto is_conditional = [](const Child& child) {
        return is_any(child.node, {{Element::on_empty, Element::on_non_empty}});
    };
    if (std::ranges::any_of(children, is_conditional)) standing.writes_result = false;
    Reach written;
    std::size_t parameter_count = 0;
    for (const Child& child : children) {
        ++work_;
        if (!child.text.empty()) {
            if (!standing.surroundings.expands_text || child.text.find('{') == std::string_view::npos) continue;
            const Parsed& known = parsed(child.node, child.text, Syntax::value_template, standing.scope);
            Expression expression{child.node, *known.context, focus.nodes};
            evaluate(*known.term, focus, expression, true);
        } else if (is_any(child.node, {{Element::variable, Element::param}})) {
            const NameId name = find_name(program_, child.node);
            Reach value = binding(child.node, standing, focus);
            if (is(child.node, Element::param)) {
                const bool is_of_function =
                    is_any(child.node.parent(), {{Element::function, Element::stylesheet_function}});
                value.add(
                    typed(child.node, is_of_function ? arguments_[{routine_, parameter_count++}] : parameters_[name]));
            }
            locals_.push_back({name, std::move(value)});
            standing.scope = storage_.make<Scope>(standing.scope, child.node, name, xpath::Variable{});
        } else if (!is_any(child.node,
                           {{Element::fallback, Element::sort, Element::with_param, Element::on_completion}})) {
            written.add(instruction(child.node, standing, focus));
        }
    }
    locals_.resize(outer_locals);
    return written;
}

void Analyser::value_templates(Node element, const ElementRule& rule, const Standing& standing, Focus& focus) {
    const bool is_literal = &rule == &literal_result_element;
    for (tree::NodeIndex at = element.index + 1; at < element.children_begin(); ++at) {
        const Node attribute = element.at(at);
        const Name& name = attribute.name();
        if (name.local == "use-attribute-sets" && name.uri == (is_literal ? xslt_namespace : "")) {
            tree::for_each_token(attribute.text(), [&](std::string_view qname) {
                const AttributeSet* const set = program_.attribute_sets.get(find_name(program_, element, qname));
                const Usage usage = set != nullptr ? call(set->routine, focus.nodes).usage : Usage();
                settle({focus.nodes, usage});
                use(focus, {.size = usage.size});
            });
            continue;
        }
        const auto known = std::ranges::find(rule.attributes, name.local, &AttributeRule::name);
        const bool is_listed = name.uri.empty() && known != rule.attributes.end();
        if (is_listed ? known->syntax == Syntax::value_template || known->syntax == Syntax::template_choice
                      : name.uri != xslt_namespace && (is_literal || rule.is_foreign_template != nullptr))
            evaluate(attribute, Syntax::value_template, standing.scope, focus);
    }
}

Reach Analyser::choose(Node element, const Standing& standing, Focus& focus) {
    Reach written;
    Usage branches;
    for (const Child& child : content(element, standing)) {
        if (!child.text.empty()) continue;
        test(child.node, standing, focus);
        Standing inside = standing;
        inside.surroundings = standing.surroundings.inside(child.node, storage_);
        Focus branch{focus.nodes, focus.usage};
        written.add(body(child.node, inside, branch));
        merge_usage(branches, branch.usage);
    }
    merge_usage(focus.usage, branches);
    return written;
}

// XSLT 1.0 §7.7.
void Analyser::number(Node element, const Standing& standing, Focus& focus) {
    const Need need{.host = element, .what = "xsl:number counts earlier nodes, and so needs all of "};
    if (tree::find_attribute(element, "value")) return need_whole(selected(element, "value", standing, focus), need);
    const Reach start =
        tree::find_attribute(element, "select") ? selected(element, "select", standing, focus) : focus.nodes;
    if (!start.empty() && attribute_value(element, "level").value_or("single") == "any") need_whole(NodePlace(), need);
    const Reach around = shape_.ancestors_or_self(start);
    Reach counted;
    if (const Node count = tree::find_attribute(element, "count")) {
        counted = matching(count, around, standing.scope);
        matching(count, shape_.children(shape_.parents(counted), {}, true), standing.scope);
    } else if (attribute_value(element, "level").value_or("single") == "single") {
        counted = start;
    } else {
        for (const NodePlace& place : start) counted.add(shape_.filtered(around, {place.kinds, place.names[0]}));
    }
    need_whole(shape_.parents(counted), need);
    matching(tree::find_attribute(element, "from"), around, standing.scope);
}

// One that takes the values of its expressions, and holds or converts what its content writes.
Reach Analyser::other_instruction(Node element, Standing standing, Focus& focus) {
    const ElementRule& rule = *rule_of(element, program_);
    const Need need{.host = element, .what = "this instruction needs all of "};
    const bool merges = rule.element == Element::merge_source;
    Reach written;
    for (const AttributeRule& attribute : rule.attributes) {
        if (attribute.syntax == Syntax::pattern)
            matching(tree::find_attribute(element, attribute.name), {}, standing.scope);
        if (attribute.syntax == Syntax::expression) written.add(selected(element, attribute.name, standing, focus));
    }
    if (merges && !written.empty()) refuse({.host = element, .what = "xsl:merge is not streamed"});
    need_whole(written, need);
    if (rule.local == "perform-sort") {
        standing.writes_result = false;
        written.add(body(element, standing, focus));
        for (const Child& key : content(element, standing)) {
            Focus item{written};
            if (is(key.node, Element::sort)) instruction(key.node, standing, item);
            settle(item);
            if (is(key.node, Element::sort)) value_templates(key.node, *rule_of(key.node, program_), standing, focus);
        }
        return written;
    }
    // Their content has a focus of its own, which holds no nodes of the source.
    const bool changes_focus =
        merges ||
        is_any(element, {{Element::merge_action, Element::matching_substring, Element::non_matching_substring}}) ||
        rule.local == "source-document";
    Focus none;
    standing.writes_result = false;
    written.add(body(element, standing, changes_focus ? none : focus));
    if (rule.local == "map" || rule.local == "map-entry") return contained(std::move(written));
    return is_one_of(rule.local, constructing_instructions) ? Reach() : written;
}

Reach Analyser::instruction(Node element, Standing standing, Focus& focus) {
    standing.surroundings = standing.surroundings.inside(element, storage_);
    note_reached(element, focus.nodes);
    const ElementRule* const offered = offered_rule(element, program_);
    const ElementRule& rule = offered != nullptr && offered->origin != Origin::extension
                                  ? *offered
                                  : instruction_rule(element, standing.surroundings, program_);
    if (&rule == &registered_element || rule.local == "evaluate")
        refuse({.host = element, .what = "this instruction may look at anything, and is not streamed"});
    if (&rule == &unavailable_element) {
        Reach written;
        for (const Child& child : content(element, standing)) {
            if (is(child.node, Element::fallback)) written.add(other_instruction(child.node, standing, focus));
        }
        return written;
    }
    value_templates(element, rule, standing, focus);
    const std::string_view name = rule.uri == xslt_namespace ? rule.local : "";
    const bool is_literal = &rule == &literal_result_element;
    if (is_literal || name == "element" || (name == "copy" && !tree::find_attribute(element, "select"))) {
        if (tree::find_attribute(element, "inherit-namespaces", is_literal ? xslt_namespace : ""))
            standing.writes_result = false;
        body(element, standing, focus);
        return name == "copy" && copies_lead_back_ ? focus.nodes : Reach();
    }
    if (name == "copy") {
        const Reach item = selected(element, "select", standing, focus);
        const Summary summary = turns_of_body(element, standing, item);
        Focus inner{item, summary.usage};
        value_templates(element, rule, standing, inner);
        settle(inner);
        return copies_lead_back_ ? item : Reach();
    }
    if (name == "if") {
        test(element, standing, focus);
        return body(element, standing, focus);
    }
    if (name == "choose") return choose(element, standing, focus);
    if (name == "number") return number(element, standing, focus), Reach();
    if (name == "iterate") return iterate(element, standing, focus);
    if (name == "for-each-group") return for_each_group(element, standing, focus);
    if (name == "for-each")
        return loop(element, standing, focus,
                    [&](const Reach& items) { return turns_of_body(element, standing, items); });
    if (name == "copy-of") {
        return loop(element, standing, focus, [&](const Reach& items) {
            need_whole(items, {.host = element, .what = "this copy needs all of "});
            return Summary{.result = copies_lead_back_ ? items : Reach()};
        });
    }
    if (rule.element == Element::result_document || (!program_.is_xslt_3 && name == "document")) {
        standing.writes_result = standing.writes_result && writes_result_at_once(element, program_);
        if (tree::find_attribute(element, "select"))
            need_whole(selected(element, "select", standing, focus), {.host = element, .what = "this needs all of "});
        body(element, standing, focus);
        return {};
    }
    const bool is_next_rule = name == "apply-imports" || name == "next-match";
    if (name != "apply-templates" && name != "call-template" && name != "next-iteration" && !is_next_rule)
        return other_instruction(element, standing, focus);
    pass_parameters(element, standing, focus);
    if (name == "next-iteration") return {};
    if (name == "call-template") {
        const Routine* const callee = program_.named_templates.get(find_name(program_, element));
        const Summary summary = callee != nullptr ? call(*callee, focus.nodes) : Summary();
        use_in_place(focus, summary.usage, standing);
        return summary.result;
    }
    const Mode* mode = nullptr;
    if (!is_next_rule && program_.is_xslt_3) mode = applied_mode(program_, element);
    if (!is_next_rule && !program_.is_xslt_3) {
        const NameId id = find_name(program_, element, attribute_value(element, "mode").value_or(""));
        mode = id == tree::no_name ? &program_.default_mode : program_.modes.get(id);
        if (mode == nullptr) mode = &program_.empty_mode;
    }
    const auto apply = [&](const Reach& items) {
        Summary all;
        for (const Mode* each : mode != nullptr ? std::vector{mode} : current_modes()) {
            const Summary summary = apply_rules(*each, items, is_next_rule);
            merge_usage(all.usage, summary.usage);
            all.result.add(summary.result);
        }
        return all;
    };
    if (!is_next_rule) return loop(element, standing, focus, apply);
    const Summary summary = apply(focus.nodes);
    use_in_place(focus, summary.usage, standing);
    return summary.result;
}

}  // namespace lathe::engine
