// Which elements may stand where, and the scopes of variables.
#include <algorithm>
#include <cmath>
#include <string>

#include "lib/compile/advice.hpp"
#include "lib/compile/checker.hpp"
#include "lib/compile/declarations.hpp"
#include "lib/compile/libxslt_patterns.hpp"
#include "lib/compile/output_attributes.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t max_stylesheet_depth = 10'000;

std::string written(Node element) { return std::string(element.name().qualified); }

// What to say of an element in the XSLT namespace that XSLT 1.0 lacks.
std::string unknown_xslt_element(Node element) {
    const Name& name = element.name();
    if (rule_of(element) != nullptr) return needs_version_declared(written(element));
    if (const auto version = later_version_of_element(name.local)) {
        return needs_version(written(element), *version);
    }
    Suggestion suggestion(name.local);
    for (const ElementRule& rule : element_rules()) {
        if (rule.uri == xslt_namespace) suggestion.consider(rule.local);
    }
    return written(element) + " is not an XSLT element" +
           suggestion.text(name.prefix.empty() ? "" : std::string(name.prefix) + ":", "");
}

std::string where_it_belongs(const ElementRule& rule) {
    switch (rule.element) {
    case Element::param: return "must come first in a template, or at the top level";
    case Element::sort: return "must come first in xsl:for-each, or in xsl:apply-templates";
    case Element::with_param: return "must be in xsl:call-template or xsl:apply-templates";
    case Element::when:
    case Element::otherwise: return "must be in xsl:choose";
    case Element::output_character: return "must be in xsl:character-map";
    case Element::stylesheet: return "must be the outermost element of a stylesheet";
    default: return rule.is_instruction() ? "must be in a template" : "must be at the top level of the stylesheet";
    }
}

// What becomes of content that `parent` may not have.
Compat compat_for_content(Node child, Element parent) {
    switch (parent) {
    case Element::apply_imports:
    case Element::decimal_format:
    case Element::key:
    case Element::output:
    case Element::sort:
    case Element::choose: return Compat::accepts;
    case Element::text: return Compat::refuses;
    // libxslt checks where most XSLT elements stand, but not what stands in these.
    default:
        return is(child, Element::sort) || is(child, Element::with_param) || is(child, Element::when) ||
                       is(child, Element::otherwise)
                   ? Compat::accepts
                   : Compat::tolerates;
    }
}

}  // namespace

std::span<const Child> Checker::content(Node element) {
    return content_of(element, surroundings_.preserves_space || is(element, Element::text),
                      program_.departures.processing, arena_);
}

const ElementRule* Checker::offered_rule(Node element) const {
    const ElementRule* const rule = rule_of(element);
    return rule != nullptr && is_offered(*rule, element, program_.departures) ? rule : nullptr;
}

void Checker::check_module(const Module& module) {
    surroundings_ = module.surroundings;
    check_attributes(module.element, *rule_of(module.element));
}

void Checker::check_declaration(const Declaration& declaration, const Routine* routine) {
    tree::Budget::check();
    const Node element = declaration.element;
    const tree::Arena::Mark mark = arena_.mark();
    surroundings_ = declaration.module->surroundings;
    const ElementRule* const rule = offered_rule(element);
    if (element == declaration.module->element) {
        check_instruction(element);
        add_rules(*routine, nullptr);
    } else if (rule == nullptr || (rule->uri != xslt_namespace && rule->element != Element::function)) {
        check_unknown_declaration(element);
    } else if (rule->placement == Placement::top_level || rule->placement == Placement::either) {
        const Terms terms = check_known(element, *rule);
        if (rule->element == Element::template_ && terms.match != nullptr) add_rules(*routine, terms.match);
        if (rule->element == Element::variable || rule->element == Element::param) note_global(element, terms);
    } else if (!surroundings_.forwards_compatible || rule->is_from_xslt2()) {
        problems_.error(element, written(element) + " " + where_it_belongs(*rule));
    }
    arena_.rewind(mark);
}

void Checker::check_unknown_declaration(Node element) {
    if (element.name().uri.empty()) {
        problems_.error(element, "the top-level element <" + written(element) + "> must be in a namespace");
    } else if (element.name().uri == xslt_namespace) {
        const std::string message = unknown_xslt_element(element);
        surroundings_.forwards_compatible ? problems_.warning(element, message + "; it is ignored")
                                          : problems_.error(element, message);
    }
}

Checker::Terms Checker::check_known(Node element, const ElementRule& rule) {
    const Surroundings outer = std::exchange(surroundings_, surroundings_.inside(element, arena_));
    const Scope* const outer_scope = scope_;
    const Terms terms = check_attributes(element, rule);
    const std::span<const Child> children = content(element);
    check_particulars(element, rule, terms, children);
    check_content(element, rule, children);
    scope_ = outer_scope;
    surroundings_ = outer;
    return terms;
}

void Checker::check_particulars(Node element, const ElementRule& rule, const Terms& terms,
                                std::span<const Child> content) {
    const auto attribute = [&](std::string_view name) { return tree::find_attribute(element, name); };
    switch (rule.element) {
    case Element::template_:
        if (terms.match == nullptr && !attribute("name"))
            problems_.error(element, "a template needs a match or a name attribute");
        if (terms.match == nullptr && attribute("mode"))
            problems_.tolerated(attribute("mode"), "a template without a match attribute cannot have a mode");
        return;
    case Element::variable:
    case Element::param:
    case Element::with_param:
    case Element::function_result:
        if (terms.select != nullptr && !content.empty()) {
            problems_.report(rule.element == Element::variable ? Compat::accepts : Compat::tolerates, element,
                             written(element) + " cannot have both a select attribute and content");
        }
        if (rule.element == Element::function_result) check_function_result(element);
        return;
    case Element::call_template:
        if (const Node name = attribute("name")) check_reference(name, tree::trim(name.text()), true);
        return;
    case Element::sort: return check_data_type(attribute("data-type"));
    case Element::element:
    case Element::attribute: return check_node_name(element, rule.element == Element::attribute);
    case Element::result_document: return check_result_document(element);
    case Element::document:
        if (!attribute("href") && !attribute("file") && !attribute("select"))
            problems_.error(element, written(element) + " needs an href attribute");
        return;
    default: return;
    }
}

void Checker::misplaced(const Child& child, Node parent) {
    if (!child.text.empty() && tree::is_blank(child.text)) return;
    const bool unknown =
        child.text.empty() && offered_rule(child.node) == nullptr && child.node.name().uri == xslt_namespace;
    if (surroundings_.forwards_compatible && (unknown || is(child.node, Element::fallback))) return;
    const Element container = rule_of(parent)->element;
    // The missing attribute has been reported, with the content that stands for it.
    if ((container == Element::value_of && !attribute_value(parent, "select")) ||
        (container == Element::key && !attribute_value(parent, "use")))
        return;
    const std::string what = !child.text.empty()              ? "text"
                             : rule_of(child.node) != nullptr ? written(child.node)
                                                              : "<" + written(child.node) + ">";
    std::string message = unknown ? unknown_xslt_element(child.node) : what + " is not allowed in " + written(parent);
    if (container == Element::sort || (container == Element::apply_imports && is(child.node, Element::with_param)))
        message = needs_version(what + " in " + written(parent), "2.0");
    problems_.report(compat_for_content(child.node, container), child.node, std::move(message));
}

void Checker::check_child(const Child& child) {
    if (child.text.empty()) check_known(child.node, *rule_of(child.node));
}

void Checker::check_content(Node element, const ElementRule& rule, std::span<const Child> content) {
    const auto only = [&](std::initializer_list<Element> allowed) {
        for (const Child& child : content) {
            const bool fits = std::ranges::any_of(allowed, [&](Element kind) { return is(child.node, kind); });
            fits ? check_child(child) : misplaced(child, element);
        }
    };
    switch (rule.content) {
    case Content::empty: return only({});
    case Content::attributes: return only({Element::attribute});
    case Content::output_characters: return only({Element::output_character});
    case Content::branches: only({Element::when, Element::otherwise}); return check_branches(element, content);
    case Content::with_params: only({Element::with_param}); return check_with_params(content);
    case Content::sorts_and_with_params: only({Element::with_param, Element::sort}); return check_with_params(content);
    case Content::text:
        for (const Child& child : content) {
            if (child.text.empty()) misplaced(child, element);
        }
        return;
    case Content::template_: return check_template(content);
    case Content::params_and_template:
    case Content::sorts_and_template: break;
    }
    const std::span<const Child> rest =
        skip_leading(content, rule.content == Content::sorts_and_template ? Element::sort : Element::param);
    for (const Child& child : content.first(content.size() - rest.size())) {
        check_child(child);
        if (is(child.node, Element::param)) declare_local(child.node);
    }
    check_template(rest);
}

void Checker::check_branches(Node choose, std::span<const Child> content) {
    bool has_when = false;
    bool has_otherwise = false;
    for (const Child& child : content) {
        if (!is(child.node, Element::when) && !is(child.node, Element::otherwise)) continue;
        if (has_otherwise) problems_.tolerated(child.node, "nothing can follow xsl:otherwise in xsl:choose");
        (is(child.node, Element::when) ? has_when : has_otherwise) = true;
    }
    if (!has_when) problems_.report(Compat::accepts, choose, "xsl:choose needs at least one xsl:when");
}

void Checker::check_with_params(std::span<const Child> content) {
    if (content.size() < 2 || problems_.tolerant()) return;
    std::vector<std::pair<NameId, tree::NodeIndex>> names;
    for (const Child& child : content) {
        if (is(child.node, Element::with_param))
            names.emplace_back(intern_name(program_, child.node, "name"), child.node.index);
    }
    std::ranges::sort(names);
    for (std::size_t at = 1; at < names.size(); ++at) {
        if (names[at].first != names[at - 1].first || names[at].first == tree::no_name) continue;
        problems_.tolerated(
            tree::find_attribute(content[0].node.at(names[at].second), "name"),
            "the parameter '" + std::string((*program_.names)[names[at].first].local) + "' is passed twice");
    }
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
    const Surroundings inside = surroundings_.inside(element, arena_);
    const ElementRule* const rule = offered_rule(element);
    const Role role = rule == rule_of(element) ? role_of(element, inside) : Role::unknown;
    if (role == Role::known && rule->is_instruction()) {
        check_known(element, *rule);
        if (rule->element == Element::variable) declare_local(element);
        return;
    }
    const Surroundings outer = std::exchange(surroundings_, inside);
    const Scope* const outer_scope = scope_;
    if (role == Role::literal) {
        check_literal_attributes(element);
        check_template(content(element));
    } else if (role == Role::unknown &&
               program_.extensions->find_element(element.name().uri, element.name().local) != nullptr) {
        program_.reads_size = true;
        check_template(content(element));
    } else if (role == Role::unknown) {
        check_unavailable(element, element.name().uri == xslt_namespace ? unknown_xslt_element(element) : "",
                          Compat::defers);
    } else {
        const bool out_of_order = rule->element == Element::param || rule->element == Element::sort;
        check_unavailable(element, written(element) + " " + where_it_belongs(*rule),
                          out_of_order ? Compat::defers : Compat::refuses);
    }
    scope_ = outer_scope;
    surroundings_ = outer;
    // So that each use of it is not a second error.
    if (is(element, Element::param)) declare_local(element);
}

// XSLT 1.0 §15. There is no message for an extension element, which is an error only to instantiate.
void Checker::check_unavailable(Node element, const std::string& message, Compat compat) {
    bool has_fallback = false;
    for (const Child& child : content(element)) {
        if (!is(child.node, Element::fallback)) continue;
        has_fallback = true;
        check_child(child);
    }
    if (message.empty()) return;
    if (is(element, Element::param)) check_known(element, *rule_of(element));
    if (!surroundings_.forwards_compatible) {
        problems_.report(has_fallback && compat == Compat::defers ? Compat::accepts : compat, element, message);
    } else if (!has_fallback && !is_guarded(element, "element-available")) {
        problems_.warning(element, message, {{"the transformation fails if it gets here"}});
    }
}

void Checker::check_function_result(Node element) {
    Node ancestor = element.parent();
    const auto is_binding = [](Node node) {
        return is(node, Element::variable) || is(node, Element::param) || is(node, Element::with_param) ||
               is(node, Element::function_result);
    };
    while (ancestor && !is(ancestor, Element::function) && !is_binding(ancestor)) ancestor = ancestor.parent();
    if (!ancestor || is_binding(ancestor)) {
        problems_.error(element,
                        written(element) + " must be in a func:function, and not inside a variable or another result");
    }
    for (Node next = element.next_sibling(); next; next = next.next_sibling()) {
        if (next.is_element() && !is(next, Element::fallback))
            return problems_.error(next, "only xsl:fallback can follow " + written(element));
    }
}

// What is computed is checked when it runs.
void Checker::check_result_document(Node element) {
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const Name& name = attribute.name();
        if (attribute.text().find_first_of("{}") != std::string_view::npos) return true;
        tree::OutputSettings unused;
        const std::string problem = name.qualified == "format"
                                        ? set_output_format(unused, attribute.text(), element, program_)
                                        : set_output_attribute(unused, name, attribute.text(), element);
        if (!problem.empty()) problems_.error(attribute, problem);
        return true;
    });
}

// XSLT 1.0 §11.5.
void Checker::declare_local(Node element) {
    const NameId name = intern_name(program_, element, "name");
    if (name == tree::no_name) return;
    const Scope* twin = scope_;
    while (twin != nullptr && twin->name != name) twin = twin->outer;
    if (twin != nullptr && !surroundings_.forwards_compatible) {
        const Node attribute = tree::find_attribute(element, "name");
        const std::string message = "$" + std::string(attribute.text()) + " is already defined in this template";
        problems_.report(Compat::accepts, attribute, message,
                         {{"it is defined here", tree::locate(twin->declaration)}});
    }
    scope_ = arena_.make<Scope>(scope_, element, name, xpath::Variable{});
}

// A null pattern is the `/` of a simplified stylesheet.
void Checker::add_rules(const Routine& routine, xpath::Term* pattern) {
    if (pattern == nullptr) {
        const auto root = tree::TagTest::of_kind(tree::NodeKind::root);
        return program_.default_mode.rules.push_back(
            {&routine, &program_.default_mode, 0, 0.5, root, false, true, true});
    }
    const Node element = routine.declaration.element;
    // libxslt files the rules under a mode that is no name, and nothing can ask for that.
    if (const auto name = attribute_value(element, "mode")) {
        const bool is_ignored = routine.declaration.module->surroundings.forwards_compatible;
        if (problems_.tolerant() ? !tree::is_qname(*name) : !is_ignored && !tree::is_qname(tree::trim(*name))) return;
    }
    if (program_.departures.processing && count_attributes_in_current_list(*pattern, arena_))
        program_.reads_size = true;
    Mode* mode = program_.modes.get(intern_name(program_, element, "mode"));
    if (mode == nullptr) mode = &program_.default_mode;
    double priority =
        xpath::parse_number(attribute_value(element, "priority").value_or(""), program_.departures.number_syntax);
    // libxslt keeps priorities in single precision.
    if (program_.departures.processing && std::fabs(priority) < 1e38) priority = static_cast<float>(priority);
    const ExpressionContext context(program_, element, nullptr);
    std::uint32_t index = 0;
    for (const xpath::Term* alternative : xpath::alternatives_of(pattern)) {
        const bool is_step = alternative->op == xpath::Op::step;
        mode->rules.push_back(
            {&routine, mode, index++, std::isnan(priority) ? xpath::default_priority(*alternative) : priority,
             xpath::last_test(*alternative, context), is_step && alternative->axis == tree::Axis::attribute, !is_step,
             program_.optimize && xpath::is_decided_by_tag(*alternative, context)});
    }
}

void Checker::note_global(Node element, const Terms& terms) {
    const std::uint32_t* const slot = program_.global_slots.find(intern_name(program_, element, "name"));
    if (slot == nullptr || program_.globals[*slot].routine.declaration.element != element) return;
    Global& global = program_.globals[*slot];
    Value constant;
    xpath::Type type = xpath::Type::unknown;
    if (terms.select != nullptr) {
        type = terms.select->type;
        if (terms.select->op == xpath::Op::constant) constant = terms.select->value;
    } else {
        surroundings_ = surroundings_.inside(element, arena_);
        const std::span<const Child> children = content(element);
        if (children.empty()) constant = Value::of_string({});
        if (children.size() == 1 && !children[0].text.empty()) {
            constant = Value::of_string(program_.storage.copy(children[0].text), xpath::Type::text_fragment);
        }
    }
    program_.initial_globals[*slot] = constant;
    if (!global.is_parameter) global.type = type;
}

}  // namespace lathe::engine
