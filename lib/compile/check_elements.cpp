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

}  // namespace

std::span<const Child> Checker::content(Node element) {
    return content_of(element, surroundings.preserves_space || is(element, Element::text),
                      program.departures.processing, arena);
}

void Checker::check_module(const Module& module) {
    surroundings = module.surroundings;
    CheckedElement checked{module.element};
    check_attributes(checked, *rule_of(module.element));
}

void Checker::check_declaration(const Declaration& declaration, const Routine* routine) {
    tree::Budget::check();
    const Node element = declaration.element;
    const tree::Arena::Mark mark = arena.mark();
    surroundings = declaration.module->surroundings;
    const ElementRule* const rule = offered_rule(element, program);
    const CheckedElement checked{.element = element, .is_top_level = true, .routine = routine};
    if (element == declaration.module->element) {
        check_instruction(element);
        rule_of(declaration)->check_last(*this, checked);
    } else if (rule == nullptr || (rule->uri != xslt_namespace && rule->is_instruction())) {
        check_unknown_declaration(element);
    } else if (rule->placement == Placement::top_level || rule->placement == Placement::either) {
        check_element(checked);
    } else if (!surroundings.forwards_compatible || rule->origin == Origin::xslt_2) {
        problems.error(element, written(element) + " " + std::string(where_it_belongs(*rule)));
    }
    arena.rewind(mark);
}

void Checker::check_unknown_declaration(Node element) {
    if (element.name().uri.empty()) {
        problems.error(element, "the top-level element <" + written(element) + "> must be in a namespace");
    } else if (element.name().uri == xslt_namespace) {
        const std::string message = unknown_xslt_element(element);
        surroundings.forwards_compatible ? problems.warning(element, message + "; it is ignored")
                                         : problems.error(element, message);
    }
}

void Checker::check_element(CheckedElement checked) {
    const ElementRule& rule = *rule_of(checked.element);
    const Surroundings outer = std::exchange(surroundings, surroundings.inside(checked.element, arena));
    const Scope* const outer_scope = scope_;
    check_attributes(checked, rule);
    checked.content = content(checked.element);
    if (rule.check != nullptr) rule.check(*this, checked);
    check_content(checked.element, rule, checked.content);
    if (rule.check_last != nullptr) rule.check_last(*this, checked);
    scope_ = outer_scope;
    surroundings = outer;
}

void Checker::misplaced(const Child& child, Node parent) {
    if (!child.text.empty() && tree::is_blank(child.text)) return;
    const bool unknown =
        child.text.empty() && offered_rule(child.node, program) == nullptr && child.node.name().uri == xslt_namespace;
    if (surroundings.forwards_compatible && (unknown || is(child.node, Element::fallback))) return;
    const ElementRule& container = *rule_of(parent);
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
    problems.report(compat_for_content(child.node, container), child.node, std::move(message));
}

void Checker::check_content(Node element, const ElementRule& rule, std::span<const Child> content) {
    switch (rule.content) {
    case Content::parts:
        for (const Child& child : content) {
            const bool fits = std::ranges::any_of(
                rule.parts, [&](Element part) { return part != Element::other && is(child.node, part); });
            fits ? check_element({child.node}) : misplaced(child, element);
        }
        return;
    case Content::text:
        for (const Child& child : content) {
            if (child.text.empty()) misplaced(child, element);
        }
        return;
    case Content::template_: return check_template(content);
    case Content::parts_and_template: break;
    }
    const std::span<const Child> rest = skip_leading(content, rule.parts[0]);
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
    for (const Child& child : content) {
        if (child.text.empty()) check_instruction(child.node);
    }
    --depth_;
}

void Checker::check_instruction(Node element) {
    tree::Budget::check();
    const Surroundings inside = surroundings.inside(element, arena);
    const ElementRule& rule = instruction_rule(element, inside, program);
    if (&rule == rule_of(element)) {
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
    if (twin != nullptr && !surroundings.forwards_compatible) {
        const Node attribute = tree::find_attribute(element, "name");
        const std::string message = "$" + std::string(attribute.text()) + " is already defined in this template";
        problems.report(Compat::accepts, attribute, message, {{"it is defined here", tree::locate(twin->declaration)}});
    }
    scope_ = arena.make<Scope>(scope_, element, name, xpath::Variable{});
}

}  // namespace lathe::engine
