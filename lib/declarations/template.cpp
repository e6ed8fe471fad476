#include "lib/declarations/template.hpp"

#include <cmath>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/compile/generator.hpp"
#include "lib/declarations/libxslt_patterns.hpp"
#include "tree/text/characters.hpp"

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

void add_template_rules(Checker& checker, const CheckedElement& checked) {
    Program& program = checker.program;
    const Routine& routine = *checked.routine;
    const Node element = checked.element;
    // A simplified stylesheet matches `/`.
    if (element == routine.declaration.module->element) {
        const auto root = tree::TagTest::of_kind(tree::NodeKind::root);
        return program.default_mode.rules.push_back({&routine, &program.default_mode, 0, 0.5, root, false, true, true});
    }
    xpath::Term* const pattern = checked.match;
    if (pattern == nullptr) return;
    // libxslt files the rules under a mode that is no name, and nothing can ask for that.
    if (const auto name = attribute_value(element, "mode")) {
        const bool is_ignored = routine.declaration.module->surroundings.forwards_compatible;
        if (checker.problems.tolerant() ? !tree::is_qname(*name) : !is_ignored && !tree::is_qname(tree::trim(*name)))
            return;
    }
    if (program.departures.processing && count_attributes_in_current_list(*pattern, checker.arena))
        program.reads_size = true;
    Mode* mode = program.modes.get(intern_name(program, element, "mode"));
    if (mode == nullptr) mode = &program.default_mode;
    double priority =
        xpath::parse_number(attribute_value(element, "priority").value_or(""), program.departures.number_syntax);
    // libxslt keeps priorities in single precision.
    if (program.departures.processing && std::fabs(priority) < 1e38) priority = static_cast<float>(priority);
    const ExpressionContext context(program, element, nullptr);
    std::uint32_t index = 0;
    for (const xpath::Term* alternative : xpath::alternatives_of(pattern)) {
        const bool is_step = alternative->op == xpath::Op::step;
        mode->rules.push_back(
            {&routine, mode, index++, std::isnan(priority) ? xpath::default_priority(*alternative) : priority,
             xpath::last_test(*alternative, context), is_step && alternative->axis == tree::Axis::attribute, !is_step,
             program.optimize && xpath::is_decided_by_tag(*alternative, context)});
    }
}

Body generate_template(Generator& generator, const Routine& routine) {
    const Node element = routine.declaration.element;
    if (element == routine.declaration.module->element) return {.code = generator.instruction(element, true)};
    return generator.parameters_and_template(routine, true);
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

}  // namespace lathe::engine
