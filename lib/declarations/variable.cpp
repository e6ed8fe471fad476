#include "lib/declarations/variable.hpp"

#include <algorithm>
#include <numeric>

#include "lib/compile/declarer.hpp"
#include "lib/compile/generator.hpp"

namespace lathe::engine {
namespace {

constexpr auto variable_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::qname, is_required}, {"select", Syntax::expression}});

struct GlobalOrder {
    std::vector<std::uint32_t> sequence;  // For each global, how many were declared before it.
    std::uint32_t declared = 0;
};

const Routine* declare_global(Declarer& declarer, const Declaration& declaration) {
    Program& program = declarer.program;
    auto& [sequence, declared] = declarer.notes<GlobalOrder>();
    const NameId name = declarer.name_of(declaration);
    if (name == tree::no_name) return nullptr;
    // libxslt lets the caller set any variable that is imported.
    const bool is_parameter = is(declaration.element, Element::param);
    const Global global{{Routine::Kind::variable, declaration},
                        name,
                        is_parameter || (program.departures.processing && declaration.module->is_imported)};
    if (const std::uint32_t* slot = program.global_slots.find(name)) {
        Global& earlier = program.globals[*slot];
        // Unless both are variables, libxslt keeps the first.
        declarer.reject_twin(declaration, earlier.routine.declaration, "a global variable or parameter",
                             is_parameter                                              ? Compat::tolerates
                             : is(earlier.routine.declaration.element, Element::param) ? Compat::accepts
                                                                                       : Compat::refuses);
        if (earlier.routine.declaration.precedence == declaration.precedence) return nullptr;
        earlier = global;
        sequence[*slot] = declared++;
    } else {
        program.global_slots[name] = static_cast<std::uint32_t>(program.globals.size());
        program.globals.push_back(global);
        program.initial_globals.emplace_back();
        sequence.push_back(declared++);
    }
    return nullptr;
}

// libxslt evaluates the globals from the lowest precedence up, and those of one precedence from the last to the
// first.
void order_globals(Declarer& declarer) {
    Program& program = declarer.program;
    std::vector<std::uint32_t>& order = program.global_order;
    order.resize(program.globals.size());
    std::iota(order.begin(), order.end(), 0);
    if (!program.departures.processing) return;
    const std::vector<std::uint32_t>& sequence = declarer.notes<GlobalOrder>().sequence;
    std::ranges::sort(order, {}, [&](std::uint32_t slot) {
        return std::pair(program.globals[slot].routine.declaration.precedence, ~sequence[slot]);
    });
}

// Notes a global's type and constant value.
void note_global(Checker& checker, const CheckedElement& checked) {
    if (!checked.is_top_level) return;
    Program& program = checker.program;
    const Node element = checked.element;
    const std::uint32_t* const slot = program.global_slots.find(intern_name(program, element, "name"));
    if (slot == nullptr || program.globals[*slot].routine.declaration.element != element) return;
    Global& global = program.globals[*slot];
    Value constant;
    xpath::Type type = xpath::Type::unknown;
    if (checked.select != nullptr) {
        type = checked.select->type;
        if (checked.select->op == xpath::Op::constant) constant = checked.select->value;
    } else {
        const std::span<const Child> children = checked.content;
        if (children.empty()) constant = Value::of_string({});
        if (children.size() == 1 && !children[0].text.empty()) {
            constant = Value::of_string(program.storage.copy(children[0].text), xpath::Type::text_fragment);
        }
    }
    program.initial_globals[*slot] = constant;
    if (!global.is_parameter) global.type = type;
}

Body generate_global(Generator& generator, const Routine& routine) {
    generator.repeated = false;
    return {.value = generator.binding(routine.declaration.element).value};
}

struct SetVariable final : Instruction {
    void execute(const Context& context) const override;
    std::uint32_t slot = 0;
    const Expr* value = nullptr;
};

void SetVariable::execute(const Context& context) const {
    const Value result = value->value(context);
    context.env.frame[slot] = result;
}

const Instruction* generate_variable(Generator& generator, Node element, bool /*tail*/) {
    const Program& program = generator.program;
    const Generator::Binding bound = generator.binding_on_demand(element);
    const xpath::Variable variable{.slot = generator.new_slot(),
                                   .type = bound.type,
                                   .may_be_deferred = bound.may_be_deferred,
                                   .constant = program.optimize ? bound.constant : Value()};
    generator.declare_local(element, find_name(program, element), variable);
    if (variable.constant.is_set()) return nullptr;
    auto* const result = program.storage.make<SetVariable>();
    result->slot = variable.slot;
    result->value = bound.value;
    return result;
}

}  // namespace

void check_binding(Checker& checker, const CheckedElement& checked) {
    if (checked.select == nullptr || checked.content.empty()) return;
    checker.problems.report(is(checked.element, Element::variable) ? Compat::accepts : Compat::tolerates,
                            checked.element,
                            written(checked.element) + " cannot have both a select attribute and content");
}

void check_with_params(Checker& checker, const CheckedElement& checked) {
    const std::span<const Child> content = checked.content;
    if (content.size() < 2 || checker.problems.tolerant()) return;
    std::vector<std::pair<NameId, tree::NodeIndex>> names;
    for (const Child& child : content) {
        if (is(child.node, Element::with_param))
            names.emplace_back(intern_name(checker.program, child.node, "name"), child.node.index);
    }
    std::ranges::sort(names);
    for (std::size_t at = 1; at < names.size(); ++at) {
        if (names[at].first != names[at - 1].first || names[at].first == tree::no_name) continue;
        checker.problems.report(
            Compat::tolerates, "XTSE0670", tree::find_attribute(content[0].node.at(names[at].second), "name"),
            "the parameter '" + std::string((*checker.program.names)[names[at].first].local) + "' is passed twice");
    }
}

extern constexpr ElementRule xsl_variable{
    .local = "variable",
    .element = Element::variable,
    .placement = Placement::either,
    .content = Content::template_,
    .attributes = variable_attributes,
    .declare = declare_global,
    .finish = order_globals,
    .check = check_binding,
    .check_last = note_global,
    .generate = generate_variable,
    .generate_body = generate_global,
};

extern constexpr ElementRule xsl_param{
    .local = "param",
    .element = Element::param,
    .placement = Placement::top_level,
    .belongs = "must come first in a template, or at the top level",
    .content = Content::template_,
    .attributes = variable_attributes,
    .declare = declare_global,
    .check = check_binding,
    .check_last = note_global,
    .generate_body = generate_global,
};

extern constexpr ElementRule xsl_with_param{
    .local = "with-param",
    .element = Element::with_param,
    .placement = Placement::special,
    .belongs = "must be in xsl:call-template or xsl:apply-templates",
    .content = Content::template_,
    .attributes = variable_attributes,
    .check = check_binding,
};

}  // namespace lathe::engine
