// Which elements may stand where, and the scopes of variables.
#include <algorithm>
#include <string>

#include "lib/compile/checker.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t max_stylesheet_depth = 10'000;

// libxslt checks where most XSLT elements stand, but not what stands in them.
Compat compat_for_content(Node child, const ElementRule& parent) {
    const bool is_part = is(child, Element::sort) || is(child, Element::with_param) || is(child, Element::when) ||
                         is(child, Element::otherwise);
    return is_part && parent.if_stray_content == Compat::tolerates ? Compat::accepts : parent.if_stray_content;
}

// The modules of a large stylesheet have left the processor's cache, and a walk from sibling to sibling would wait for
// each node in turn. GCC would drop a call to this as having no effect.
[[gnu::always_inline]] inline void prefetch(Node declaration) {
    constexpr tree::NodeIndex most_nodes = 512;
    const tree::Document& document = *declaration.document;
    const tree::NodeIndex end = std::min(declaration.end(), declaration.index + most_nodes);
    for (tree::NodeIndex at = declaration.index; at < end; at += 3) {
        if (document[at].kind() > tree::NodeKind::element) __builtin_prefetch(document.text(document[at]).data());
    }
}

}  // namespace

std::span<const Child> Checker::content(Node element) {
    return content_of(element, surroundings.preserves_space || is(element, Element::text),
                      program.departures.processing, arena);
}

void Checker::check_module(const Module& module) {
    surroundings = module.surroundings;
    CheckedElement checked{module.element};
    check_attributes(checked, *rule_of(module.element, program));
}

void Checker::check_declaration(const Declaration& declaration, const Routine* routine) {
    tree::Budget::check();
    const Node element = declaration.element;
    prefetch(element);
    const tree::Arena::Mark mark = arena.mark();
    surroundings = declaration.module->surroundings;
    const ElementRule* const rule = offered_rule(element, program);
    const CheckedElement checked{.element = element, .is_top_level = true, .routine = routine};
    if (element == declaration.module->element) {
        check_instruction(element);
        rule_of(declaration, program)->check_last(*this, checked);
    } else if (rule == nullptr || (rule->uri != xslt_namespace && rule->is_instruction())) {
        check_unknown_declaration(element);
    } else if (rule->placement == Placement::top_level || rule->placement == Placement::either) {
        check_element(checked);
    } else if (!surroundings.inside(element, arena).forwards_compatible ||
               (rule->origin == Origin::xslt_2 && !program.is_xslt_3)) {
        problems.error(element, written(element) + " " + std::string(where_it_belongs(*rule)));
    }
    arena.rewind(mark);
}

void Checker::check_unknown_declaration(Node element) {
    if (element.name().uri.empty()) {
        problems.error("XTSE0130", element, "the top-level element <" + written(element) + "> must be in a namespace");
    } else if (element.name().uri == xslt_namespace) {
        const std::string message = unknown_xslt_element(element);
        surroundings.inside(element, arena).forwards_compatible ? problems.warning(element, message + "; it is ignored")
                                                                : problems.error(element, message);
    }
}

void Checker::check_element(CheckedElement checked) {
    const ElementRule& rule = *rule_of(checked.element, program);
    const Surroundings outer = std::exchange(surroundings, surroundings.inside(checked.element, arena));
    const Scope* const outer_scope = scope_;
    check_attributes(checked, rule);
    checked.content = content(checked.element);
    if (!rule.select_excludes_content.empty() && checked.select != nullptr &&
        has_instructions(skip_leading(checked.content, rule.parts))) {
        problems.error(rule.select_excludes_content, checked.element,
                       written(checked.element) + " cannot have both a select attribute and content");
    }
    if (checked.is_top_level && program.is_xslt_3 && is_abstract(checked.element) &&
        (checked.select != nullptr || checked.match != nullptr ||
         !skip_leading(checked.content, {{Element::context_item, Element::param}}).empty()))
        problems.error(checked.element, "an abstract declaration cannot have a value, a body or a pattern");
    if (rule.check != nullptr) rule.check(*this, checked);
    check_content(checked.element, rule, checked.content);
    if (rule.check_last != nullptr) rule.check_last(*this, checked);
    scope_ = outer_scope;
    surroundings = outer;
}

void Checker::misplaced(const Child& child, Node parent) {
    const ElementRule& container = *rule_of(parent, program);
    const bool must_be_empty =
        program.is_xslt_3 && container.content == Content::parts && container.parts[0] == Element::other;
    if (!child.text.empty() && tree::is_blank(child.text) && (!must_be_empty || container.local == "mode")) return;
    const bool unknown =
        child.text.empty() && offered_rule(child.node, program) == nullptr && child.node.name().uri == xslt_namespace;
    if (surroundings.forwards_compatible && (unknown || is(child.node, Element::fallback))) return;
    // The missing attribute has been reported, with the content that stands for it.
    for (const AttributeRule& attribute : container.attributes) {
        if (attribute.or_content && !attribute_value(parent, attribute.name)) return;
    }
    const std::string what = !child.text.empty()              ? "text"
                             : rule_of(child.node) != nullptr ? written(child.node)
                                                              : "<" + written(child.node) + ">";
    std::string message = unknown ? unknown_xslt_element(child.node) : what + " is not allowed in " + written(parent);
    if (container.is_later_content != nullptr && container.is_later_content(child.node))
        message = needs_version(what + " in " + written(parent), "2.0");
    problems.report(compat_for_content(child.node, container), must_be_empty ? "XTSE0260" : "XTSE0010", child.node,
                    std::move(message));
}

void Checker::check_parts(Node element, std::span<const Child> content) {
    for (const Child& child : content) {
        const bool fits = is_any(child.node, rule_of(element, program)->parts);
        fits ? check_element({child.node}) : misplaced(child, element);
    }
}

void Checker::check_text(const Child& text) {
    if (surroundings.expands_text) check_expression(text.node, text.text, Syntax::value_template);
}

void Checker::check_content(Node element, const ElementRule& rule, std::span<const Child> content) {
    switch (rule.content) {
    case Content::own: return;
    case Content::parts: return check_parts(element, content);
    case Content::text:
        for (const Child& child : content) child.text.empty() ? misplaced(child, element) : check_text(child);
        return;
    case Content::template_: return check_template(content);
    case Content::parts_and_template: break;
    }
    const std::span<const Child> rest = skip_leading(content, rule.parts);
    for (const Child& child : content.first(content.size() - rest.size())) {
        if (child.text.empty()) check_element({child.node});
        if (is(child.node, Element::param)) declare_local(child.node);
    }
    check_template(rest);
}

void Checker::check_template(std::span<const Child> content) {
    if (content.empty()) return;
    if (++depth_ > max_stylesheet_depth) {
        throw Error(
            ErrorCode::limit_exceeded,
            "templates may nest " + std::to_string(max_stylesheet_depth) + " levels deep; this passes that limit",
            tree::locate(content[0].node));
    }
    deepest_ = std::max(deepest_, depth_);
    const Scope* const outer = scope_;
    for (const Child& child : content) child.text.empty() ? check_instruction(child.node) : check_text(child);
    scope_ = outer;
    --depth_;
}

void Checker::check_instruction(Node element) {
    tree::Budget::check();
    const ElementRule* const own = rule_of(element, program);
    const bool is_of_xslt = own != nullptr && own->origin == Origin::xslt_1 && own->is_instruction();
    const Surroundings inside = is_of_xslt ? surroundings : surroundings.inside(element, arena);
    const ElementRule& rule = is_of_xslt ? *own : instruction_rule(element, inside, program);
    if (&rule == own) {
        check_element({element});
    } else {
        const Surroundings outer = std::exchange(surroundings, inside);
        const Scope* const outer_scope = scope_;
        rule.check(*this, {element});
        scope_ = outer_scope;
        surroundings = outer;
    }
    // Even a misplaced parameter, so that each use of it is not a second error.
    if (is(element, Element::variable) || is(element, Element::param)) declare_local(element);
}

// XSLT 1.0 §11.5.
void Checker::declare_local(Node element) {
    const NameId name = intern_name(program, element, "name");
    if (name == tree::no_name) return;
    const Scope* twin = scope_;
    while (twin != nullptr && twin->name != name) twin = twin->outer;
    if (program.is_xslt_3) {
        if (twin != nullptr && is(element, Element::param) && twin->declaration.parent() == element.parent())
            problems.error("XTSE0580", element, "there is already a parameter of this name");
    } else if (twin != nullptr && !surroundings.forwards_compatible) {
        const Node attribute = tree::find_attribute(element, "name");
        const std::string message = "$" + std::string(attribute.text()) + " is already defined in this template";
        problems.report(Compat::accepts, attribute, message, {{"it is defined here", tree::locate(twin->declaration)}});
    }
    declare_local(element, name);
}

void Checker::declare_local(Node element, NameId name) {
    scope_ = arena.make<Scope>(scope_, element, name, xpath::Variable{});
}

}  // namespace lathe::engine
