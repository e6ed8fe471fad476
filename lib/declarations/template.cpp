#include "lib/declarations/template.hpp"

#include <cmath>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/compile/generator.hpp"
#include "lib/declarations/libxslt_patterns.hpp"
#include "lib/declarations/mode.hpp"
#include "lib/declarations/template_result.hpp"
#include "lib/declarations/typed_variable.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::engine {
namespace {

constexpr auto template_attributes = std::to_array<AttributeRule>({
    {.name = "match", .syntax = Syntax::pattern, .forbidden = {.variables = true, .current = true}},
    {"name", Syntax::qname},
    {"priority", Syntax::number},
    {"mode", Syntax::mode},
});

const Routine* declare_template(Declarer& declarer, const Declaration& declaration) {
    Routine& routine = declarer.program.templates.emplace_back(Routine::Kind::template_, declaration);
    if (declaration.element == declaration.module->element) return &routine;
    routine.parameters = declarer.parameters_of(declaration.element);
    if (const NameId name = declarer.name_of(declaration); name != tree::no_name) {
        const Routine*& known = declarer.program.named_templates[name];
        if (known != nullptr) declarer.reject_twin(declaration, known->declaration, "a template");
        known = &routine;
    }
    if (const NameId mode = intern_name(declarer.program, declaration.element, "mode"); mode != tree::no_name)
        declarer.entry(declarer.program.modes, mode);
    return &routine;
}

void check_template_attributes(Checker& checker, const CheckedElement& checked) {
    if (checked.match != nullptr) return;
    if (!tree::find_attribute(checked.element, "name"))
        checker.problems.error(checked.element, "a template needs a match or a name attribute");
    if (const Node mode = tree::find_attribute(checked.element, "mode"))
        checker.problems.tolerated(mode, "a template without a match attribute cannot have a mode");
}

void add_rules(Checker& checker, const CheckedElement& checked, Mode& mode, double priority) {
    const Program& program = checker.program;
    const ExpressionContext context(program, checked.element, nullptr);
    std::uint32_t index = 0;
    for (const xpath::Term* alternative : xpath::alternatives_of(checked.match)) {
        const xpath::PatternFacts facts = xpath::facts_of(*alternative, context);
        mode.rules.push_back({checked.routine, &mode, index++, std::isnan(priority) ? facts.priority : priority,
                              facts.test, facts.node_kinds, facts.matches_other_items,
                              program.optimize && facts.decided_by_tag});
    }
}

// A simplified stylesheet matches `/`.
bool add_simplified_rule(Program& program, const CheckedElement& checked) {
    if (checked.element != checked.routine->declaration.module->element) return false;
    const auto root = tree::TagTest::of_kind(tree::NodeKind::root);
    program.default_mode.rules.push_back(
        {checked.routine, &program.default_mode, 0, program.is_xslt_3 ? -0.5 : 0.5, root, 1, false, true});
    return true;
}

void add_template_rules(Checker& checker, const CheckedElement& checked) {
    Program& program = checker.program;
    const Node element = checked.element;
    if (add_simplified_rule(program, checked) || checked.match == nullptr) return;
    // libxslt files the rules under a mode that is no name, and nothing can ask for that.
    if (const auto name = attribute_value(element, "mode")) {
        const bool is_ignored = checked.routine->declaration.module->surroundings.forwards_compatible;
        if (checker.problems.tolerant() ? !tree::is_qname(*name) : !is_ignored && !tree::is_qname(tree::trim(*name)))
            return;
    }
    if (program.departures.processing && count_attributes_in_current_list(*checked.match, checker.arena))
        program.reads_size = true;
    Mode* const mode = program.modes.get(intern_name(program, element, "mode"));
    double priority =
        xpath::parse_number(attribute_value(element, "priority").value_or(""), program.departures.number_syntax);
    // libxslt keeps priorities in single precision.
    if (program.departures.processing && std::fabs(priority) < 1e38) priority = static_cast<float>(priority);
    add_rules(checker, checked, mode != nullptr ? *mode : program.default_mode, priority);
}

Body generate_template(Generator& generator, const Routine& routine) {
    const Node element = routine.declaration.element;
    if (element == routine.declaration.module->element) return {.code = generator.instruction(element, true)};
    return generator.parameters_and_template(routine, true);
}

// XSLT 3.0 §6.1, §10.1.

constexpr auto template_attributes_3 = std::to_array<AttributeRule>({
    {"match", Syntax::pattern},
    {"name", Syntax::declared_name},
    {.name = "priority", .syntax = Syntax::number, .w3c_code = "XTSE0530"},
    {.name = "mode", .syntax = Syntax::string, .check = check_modes_of_rule},
    {"as", Syntax::sequence_type},
    visibility_attribute,
});
constexpr auto context_item_attributes = std::to_array<AttributeRule>(
    {{"as", Syntax::item_type}, {"use", Syntax::choice, is_optional, "required optional absent"}});
constexpr std::array template_parts{Element::context_item, Element::param, Element::other};

const Routine* declare_template_3(Declarer& declarer, const Declaration& declaration) {
    Program& program = declarer.program;
    Routine& routine = program.templates.emplace_back(Routine::Kind::template_, declaration);
    if (declaration.element == declaration.module->element) return &routine;
    routine.parameters = declarer.parameters_of(declaration.element);
    if (takes_proofs(declaration.element)) {
        std::vector<NameId> slots(routine.parameters.begin(), routine.parameters.end());
        slots.push_back(tree::no_name);
        routine.parameters = program.storage.copy_array(slots);
    }
    if (const NameId name = declarer.name_of(declaration); name != tree::no_name) {
        declarer.claim_name("the template " + name_with_uri((*program.names)[name]), declaration, "XTSE0660");
        program.named_templates[name] = &routine;
    }
    declare_modes_of_rule(declarer, declaration.element);
    return &routine;
}

void check_template_3(Checker& checker, const CheckedElement& checked) {
    const auto has = [&](std::string_view name) { return attribute_value(checked.element, name).has_value(); };
    const auto refuse = [&](const char* message) { checker.problems.error("XTSE0500", checked.element, message); };
    if (!has("match") && !has("name")) refuse("a template needs a match or a name attribute");
    if (!has("match") && (has("mode") || has("priority")))
        refuse("a template without a match attribute cannot have a mode or a priority");
    if (!has("name") && has("visibility")) refuse("a template without a name cannot have a visibility");
}

void add_template_rules_3(Checker& checker, const CheckedElement& checked) {
    if (add_simplified_rule(checker.program, checked) || checked.match == nullptr) return;
    const auto priority = xpath::parse_double(attribute_value(checked.element, "priority").value_or(""));
    for (Mode* mode : modes_of_rule(checker.program, checked.element))
        add_rules(checker, checked, *mode, priority.value_or(xpath::not_a_number));
}

void check_context_item(Checker& checker, const CheckedElement& checked) {
    const Node element = checked.element;
    const std::string_view use = tree::trim(attribute_value(element, "use").value_or(""));
    if (!tree::walk<tree::Axis::preceding_sibling>(element, tree::TagTest::of_kind(tree::NodeKind::element),
                                                   [](Node) { return false; }))
        checker.problems.error(element, "xsl:context-item must come first in a template");
    if (use == "absent" && tree::find_attribute(element, "as"))
        checker.problems.error("XTSE3088", element, "a context item that is absent cannot have a type");
    if (!use.empty() && use != "required" && !tree::find_attribute(element.parent(), "name"))
        checker.problems.error("XTSE0020", element, "a template without a name always has a context item");
}

struct DeclaredFocus final : Instruction {
    void execute(const Context& context) const override;
    xpath::SequenceType type;  // Empty for use="absent".
    const Instruction* body = nullptr;
};

void DeclaredFocus::execute(const Context& context) const {
    if (type.occurs == xpath::occurs::zero) {
        Transformer::of(context).current_rule = nullptr;
        return execute_if_any(body, {{}, 0, 0, context.env});
    }
    if (context.position == 0) {
        if (!type.may_be_empty()) site.raise("XTTE3090", "this template needs a context item, and there is none");
    } else if (const Value item = xpath::context_item(context); !xpath::item_matches(item, type)) {
        site.placing([&] { xpath::Role{"the context item", 0, "XTTE0590"}.refuse(item, type); });
    }
    execute_if_any(body, context);
}

DeclaredFocus* generate_declared_focus(Generator& generator, Node element) {
    auto* const result = generator.make<DeclaredFocus>(element);
    xpath::SequenceType& focus = generator.state.focus;
    const std::string_view use = tree::trim(attribute_value(element, "use").value_or(""));
    result->type = declared_type(element, generator.program).value_or(xpath::SequenceType{});
    result->type.occurs = use == "required" ? xpath::occurs::one : xpath::occurs::optional;
    if (use == "absent") result->type = focus = xpath::SequenceType::empty();
    if (use == "required") focus = {result->type.kinds, xpath::occurs::one};
    return result;
}

Body generate_template_3(Generator& generator, const Routine& routine) {
    const Node element = routine.declaration.element;
    constexpr xpath::SequenceType one_node{xpath::kinds::nodes, xpath::occurs::one};
    if (element == routine.declaration.module->element) {
        generator.state.focus = one_node;
        return {.code = generator.instruction(element, true)};
    }
    // Only a pattern that starts with a dot, perhaps behind a comment, matches other items than nodes.
    const std::string_view match = tree::trim(attribute_value(element, "match").value_or(""));
    if (!tree::find_attribute(element, "name") && !match.starts_with('.') && !match.starts_with('('))
        generator.state.focus = one_node;
    const Generator::Inside inside(generator, element);
    const std::span<const Child> children = generator.content(element);
    const auto declared =
        std::ranges::find_if(children, [](const Child& child) { return is(child.node, Element::context_item); });
    DeclaredFocus* const focus =
        declared != children.end() ? generate_declared_focus(generator, declared->node) : nullptr;
    const Instruction* const parameters = generate_template_parameters(generator, children);
    const std::span<const Child> rest = skip_leading(children, template_parts);
    const Instruction* const body = tree::find_attribute(element, "as")
                                        ? generate_typed_content(generator, element, rest)
                                        : generator.sequence(rest, true);
    if (focus == nullptr) return {.code = generator.join({{parameters, body}})};
    focus->body = generator.join({{parameters, body}});
    return {.code = focus};
}

}  // namespace

// The rules of one template stand side by side. All get their code, so that a long union is parsed only once.
const xpath::PathPattern* generate_rule_pattern(const Program& program, const Rule& rule) {
    const Declaration& declaration = rule.routine->declaration;
    tree::Arena arena;
    const Node match = declaration.element != declaration.module->element
                           ? tree::find_attribute(declaration.element, "match")
                           : Node{};
    const ExpressionContext* const context =
        program.storage.make<ExpressionContext>(program, match ? match : declaration.element, nullptr);
    xpath::Term* const whole = &analyze_attribute(match ? match.text() : "/", Syntax::pattern, *context, arena);
    if (program.departures.processing) count_attributes_in_current_list(*whole, arena);
    const Rule* sibling = &rule - rule.alternative;
    for (xpath::Term* alternative : xpath::alternatives_of(whole)) {
        if (sibling->pattern.get() == nullptr && (sibling == &rule || !sibling->decided_by_tag))
            sibling->pattern.set(
                program.storage.make<xpath::PathPattern>(*alternative, *context, program.storage, arena));
        ++sibling;
    }
    return rule.pattern.get();
}

extern constexpr ElementRule xsl_template{
    .local = "template",
    .element = Element::template_,
    .placement = Placement::top_level,
    .content = Content::parts_and_template,
    .parts = {Element::param},
    .attributes = template_attributes,
    .declare = declare_template,
    .check = check_template_attributes,
    .check_last = add_template_rules,
    .generate_body = generate_template,
};

extern constexpr ElementRule xsl_template_3{
    .local = "template",
    .element = Element::template_,
    .placement = Placement::top_level,
    .content = Content::parts_and_template,
    .parts = template_parts,
    .attributes = template_attributes_3,
    .declare = declare_template_3,
    .check = check_template_3,
    .check_last = add_template_rules_3,
    .generate_body = generate_template_3,
};

extern constexpr ElementRule xsl_context_item{
    .local = "context-item",
    .element = Element::context_item,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must come first in xsl:template",
    .attributes = context_item_attributes,
    .check = check_context_item,
};

}  // namespace lathe::engine
