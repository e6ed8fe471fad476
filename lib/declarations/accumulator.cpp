// The declarations of accumulators. accumulator_values.cpp runs them.
#include "lib/declarations/accumulator.hpp"

#include <algorithm>
#include <set>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "lib/declarations/own_context.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::engine {
namespace {

constexpr auto accumulator_attributes = std::to_array<AttributeRule>({
    {"name", Syntax::declared_name, is_required},
    {"initial-value", Syntax::expression, is_required},
    {"as", Syntax::sequence_type},
    boolean_attribute("streamable"),
});

// `select` is checked later, where $value is in scope.
constexpr auto accumulator_rule_attributes = std::to_array<AttributeRule>({
    {"match", Syntax::pattern, is_required},
    {"phase", Syntax::choice, is_optional, "start end"},
    {"select", Syntax::string},
});

const Routine* declare_accumulator(Declarer& declarer, const Declaration& declaration) {
    const NameId name = declarer.name_of(declaration);
    if (name == tree::no_name) return nullptr;
    declarer.claim_name("the accumulator " + in_quotes(name_with_uri((*declarer.program.names)[name])), declaration,
                        "XTSE3350");
    declarer.program.top().make_part<AccumulatorsDeclared>();
    Accumulator& accumulator = declarer.entry(declarer.program.make_part<NameMap<Accumulator*>>(), name);
    accumulator.name = name;
    accumulator.declaration = declaration;
    return nullptr;
}

void check_accumulator(Checker& checker, const CheckedElement& checked) {
    const auto is_rule = [](const Child& child) { return is(child.node, Element::accumulator_rule); };
    if (std::ranges::none_of(checked.content, is_rule))
        checker.problems.error(checked.element, written(checked.element) + " needs at least one xsl:accumulator-rule");
}

bool is_end_rule(Node rule) { return tree::trim(attribute_value(rule, "phase").value_or("")) == "end"; }

// Whether evaluating `term` is sure to ask for the value that the rule is to give.
bool needs_own_value(const xpath::Term& term, Node rule, const Program& program) {
    using xpath::Op;
    if (term.is_core_call("accumulator-after") || (term.is_core_call("accumulator-before") && !is_end_rule(rule))) {
        const xpath::Term& name = term[0].op == Op::convert ? term[0][0] : term[0];
        return name.op == Op::constant && name.value.has_text() &&
               find_name(program, rule, name.value.text()) == find_name(program, rule.parent());
    }
    const auto needs = [&](const xpath::Term* operand) { return needs_own_value(*operand, rule, program); };
    return (term.op == Op::arithmetic || term.op == Op::sequence) && std::ranges::any_of(term.operands, needs);
}

void check_accumulator_rule(Checker& checker, const CheckedElement& checked) {
    checker.declare_local(checked.element, intern_text(checker.program, checked.element, "value"));
    const Node select = tree::find_attribute(checked.element, "select");
    if (!select) return;
    if (needs_own_value(checker.check_expression(select, Syntax::expression), checked.element, checker.program))
        checker.problems.error("XTDE3400", select, "this rule needs its own result; the value before it is $value");
    if (has_instructions(checked.content))
        checker.problems.error(checked.element,
                               written(checked.element) + " cannot have both a select attribute and content");
}

// Converts a rule's result. Where that is $value with items added in place, only those need it.
struct NextValue final : Expr {
    Value value(const Context& context) const override {
        const Value before = context.env.frame[0];
        const Value given = operand->value(context);
        return site.placing([&] { return converted(before, given, context.env); });
    }
    Value converted(Value before, Value given, xpath::Environment& env) const {
        const bool is_list = given.has_only_nodes() || given.type() == xpath::Type::items;
        if (is_list && before.count() > 1 && given.data() == before.data() && given.size() > before.size()) {
            const Value added = xpath::slice(given, before.size(), given.size() - before.size());
            if (xpath::matches(added, type)) return given;
            const Value fitting = xpath::matches(added, {xpath::kinds::nodes | xpath::kinds::atomics})
                                      ? xpath::convert(added, type, role, env)
                                      : Value::empty();
            if (given.type() == xpath::Type::items && fitting.count() == added.count()) {
                std::ranges::copy(xpath::Items(fitting), const_cast<Value*>(given.items().data()) + before.size());
                return given;
            }
        }
        return xpath::convert(given, type, role, env);
    }
    const Expr* operand = nullptr;
    xpath::SequenceType type;
    xpath::Role role;
};

}  // namespace

const AccumulatorCode* generate_accumulator(const Program& program, const Accumulator& accumulator,
                                            std::string* explanation) {
    const Node element = accumulator.declaration.element;
    Generator generator(program, accumulator.declaration, explanation);
    const Generator::Inside inside(generator, element);
    const xpath::SequenceType type = declared_type(element, program).value_or(xpath::SequenceType{});
    const std::string role = "the value of the accumulator " + in_quotes(*attribute_value(element, "name"));
    const auto converted = [&](const Generator::Binding& given, Node where) {
        return generator.converted(given, type, where, role, "XPTY0004").value;
    };
    const auto next_value = [&](const Generator::Binding& given, Node rule) -> const Expr* {
        if (!type.may_be_many() || type.has_signature() || xpath::is_subtype(given.sequence_type, type))
            return converted(given, rule);
        auto* const result = generator.make<NextValue>(rule);
        result->operand = given.value;
        result->type = type;
        result->role = {program.storage.copy(role)};
        return result;
    };
    const std::uint32_t slot = generator.new_slot();
    generator.state.focus = {xpath::kinds::nodes, xpath::occurs::one};
    AccumulatorCode code{converted({generator.expression(element, "initial-value", xpath::Use::value)}, element)};
    std::vector<AccumulatorRule> at_start;
    std::vector<AccumulatorRule> at_end;
    for (const Child& child : generator.content(element)) {
        if (!is(child.node, Element::accumulator_rule)) continue;
        const Generator::Inside in_rule(generator, child.node);
        const xpath::Pattern* const match = generator.pattern(child.node, "match");
        generator.declare_local(child.node, find_name(program, child.node, "value"),
                                {.slot = slot, .sequence_type = type});
        (is_end_rule(child.node) ? at_end : at_start)
            .push_back(
                {match, next_value(generator.items(child.node, generator.content(child.node), true), child.node)});
    }
    std::ranges::reverse(at_start);
    std::ranges::reverse(at_end);
    code.at_start = program.storage.copy_array(at_start);
    code.at_end = program.storage.copy_array(at_end);
    code.frame_size = slots_used_by(generator);
    return program.storage.make<AccumulatorCode>(code);
}

void explain_accumulators(const Program& program, std::string& text) {
    if (accumulators_of(program) == nullptr) return;
    for (const auto& entry : accumulators_of(program)->entries()) generate_accumulator(program, *entry.value, &text);
}

void check_use_accumulators(Checker& checker, Node attribute) {
    if (tree::trim(attribute.text()) == "#all") return;
    const NameMap<Accumulator*> none;
    const NameMap<Accumulator*>& known =
        accumulators_of(checker.program) != nullptr ? *accumulators_of(checker.program) : none;
    std::set<NameId> listed;
    tree::for_each_token(attribute.text(), [&](std::string_view token) {
        const auto refuse = [&](std::string message) {
            checker.problems.error("XTSE3300", attribute, std::move(message));
        };
        const NameId name = find_name(checker.program, attribute.parent(), token);
        if (token == "#all") return refuse("#all cannot be listed with anything else");
        if (known.get(name) == nullptr) return refuse(none_named("accumulator", token, known, *checker.program.names));
        if (!listed.insert(name).second) refuse(in_quotes(token) + " is listed twice");
    });
}

extern constexpr ElementRule xsl_accumulator{
    .local = "accumulator",
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .parts = {Element::accumulator_rule},
    .attributes = accumulator_attributes,
    .declare = declare_accumulator,
    .check = check_accumulator,
};

extern constexpr ElementRule xsl_accumulator_rule{
    .local = "accumulator-rule",
    .element = Element::accumulator_rule,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must be a child of xsl:accumulator",
    .content = Content::template_,
    .attributes = accumulator_rule_attributes,
    .check = check_accumulator_rule,
};

}  // namespace lathe::engine
