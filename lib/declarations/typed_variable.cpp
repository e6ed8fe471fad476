#include "lib/declarations/typed_variable.hpp"

#include <algorithm>
#include <vector>

#include "lib/compile/declarer.hpp"
#include "lib/compile/preprocess.hpp"
#include "lib/declarations/variable.hpp"
#include "lib/runtime/on_demand.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/coercion.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

using xpath::SequenceType;

constexpr auto variable_attributes_3 = std::to_array<AttributeRule>({
    {"name", Syntax::declared_name, is_required},
    {"select", Syntax::expression},
    {"as", Syntax::sequence_type},
    boolean_attribute("static"),
    visibility_attribute,
});
constexpr auto param_attributes_3 = std::to_array<AttributeRule>({
    {"name", Syntax::declared_name, is_required},
    {"select", Syntax::expression},
    {"as", Syntax::sequence_type},
    boolean_attribute("required"),
    boolean_attribute("tunnel"),
    boolean_attribute("static"),
});
constexpr auto with_param_attributes_3 = std::to_array<AttributeRule>({
    {"name", Syntax::qname, is_required},
    {"select", Syntax::expression},
    {"as", Syntax::sequence_type},
    boolean_attribute("tunnel"),
});

bool has_default(Node parameter) {
    tree::Arena arena;
    return tree::find_attribute(parameter, "select") || !content_of(parameter, false, false, arena).empty();
}

const Routine* declare_typed_global(Declarer& declarer, const Declaration& declaration) {
    Program& program = declarer.program;
    const Node element = declaration.element;
    const NameId name = declarer.name_of(declaration);
    if (name == tree::no_name) return nullptr;
    declarer.claim_name("the variable $" + name_with_uri((*program.names)[name]), declaration, "XTSE0630");
    if (program.global_slots.find(name) == nullptr) {
        program.global_slots[name] = static_cast<std::uint32_t>(program.top().globals.size());
        program.top().globals.emplace_back();
        program.top().initial_globals.emplace_back();
    }
    const std::uint32_t slot = program.global_slots.get(name);
    program.top().initial_globals[slot] = static_value(program, element);
    const bool is_parameter = is(element, Element::param) && !program.top().initial_globals[slot].is_set();
    program.top().globals[slot] = {.routine = {Routine::Kind::variable, declaration},
                                   .name = name,
                                   .is_parameter = is_parameter,
                                   .sequence_type = declared_type(element, program).value_or(SequenceType{}),
                                   .is_required = is_parameter && is_mandatory(element, program),
                                   .fails_only_if_read = program.departures.of_saxon && !is_yes(element, "required")};
    return nullptr;
}

// Notes what a global variable's own expression tells of its value.
void infer_global(Checker& checker, const CheckedElement& checked) {
    Program& program = checker.program;
    const std::uint32_t* const slot = program.global_slots.find(find_name(program, checked.element));
    if (!checked.is_top_level || slot == nullptr || program.top().initial_globals[*slot].is_set()) return;
    Global& global = program.top().globals[*slot];
    if (global.routine.declaration.element != checked.element || is_abstract(checked.element)) return;
    if (checked.select == nullptr) {
        if (!tree::find_attribute(checked.element, "as") && !checked.content.empty())
            global.sequence_type = SequenceType::one(xpath::Kind::document);
        return;
    }
    const xpath::Term& select = *checked.select;
    if (global.sequence_type.has_signature() || !xpath::is_subtype(select.static_type, global.sequence_type)) return;
    global.sequence_type = xpath::copy(select.static_type, program.storage);
    if (select.type == xpath::Type::nodes) global.type = select.type;
    if (select.op != xpath::Op::constant) return;
    program.top().initial_globals[*slot] = select.value;
    xpath::relocate({&program.top().initial_globals[*slot], 1}, {checker.arena, nullptr, true}, program.storage);
}

void refuse_attribute(Checker& checker, Node element, std::string_view name, std::string_view w3c_code,
                      const std::string& why) {
    checker.problems.error(w3c_code, tree::find_attribute(element, name), why);
}

void check_static(Checker& checker, const CheckedElement& checked) {
    if (!is_yes(checked.element, "static")) return;
    if (!checked.is_top_level) {
        refuse_attribute(checker, checked.element, "static", "XTSE0020", "only a global declaration can be static");
    } else if (!checked.content.empty()) {
        checker.problems.error(checked.element, "a static variable or parameter cannot have content");
    } else if (tree::trim(attribute_value(checked.element, "visibility").value_or("private")) != "private") {
        refuse_attribute(checker, checked.element, "visibility", "XTSE0020", "a static variable is always private");
    }
}

void check_typed_variable(Checker& checker, const CheckedElement& checked) {
    check_static(checker, checked);
    if (!checked.is_top_level && tree::find_attribute(checked.element, "visibility"))
        refuse_attribute(checker, checked.element, "visibility", "XTSE0090", "a local variable has no visibility");
}

// §9.2.
void check_typed_param(Checker& checker, const CheckedElement& checked) {
    check_static(checker, checked);
    const Node element = checked.element;
    const Node parent = element.parent();
    const bool has_value = checked.select != nullptr || !checked.content.empty();
    if (is_yes(element, "tunnel") && !is(parent, Element::template_))
        refuse_attribute(checker, element, "tunnel", "XTSE0020", "only a template's parameter can tunnel");
    if (is(parent, Element::stylesheet_function)) {
        if (has_value) checker.problems.error("XTSE0760", element, "a function's parameter cannot have a default");
        if (!is_yes(element, "required", true))
            refuse_attribute(checker, element, "required", "XTSE0020", "a function's parameter is always required");
    } else if (is(parent, Element::iterate)) {
        if (is_yes(element, "required")) {
            refuse_attribute(checker, element, "required", "XTSE0020", "a parameter of xsl:iterate cannot be required");
        } else if (is_mandatory(element, checker.program)) {
            checker.problems.error("XTSE3520", element, "a parameter of xsl:iterate needs a first value");
        }
    } else if (has_value && is_yes(element, "required")) {
        checker.problems.error(element, "a required parameter cannot have a default");
    }
}

void check_typed_with_param(Checker& checker, const CheckedElement& checked) {
    const Node parent = checked.element.parent();
    if (is_yes(checked.element, "tunnel") && is_one_of(parent.name().local, "evaluate next-iteration"))
        refuse_attribute(checker, checked.element, "tunnel", "XTSE0020", "only a template's parameter can tunnel");
}

Body generate_typed_global(Generator& generator, const Routine& routine) {
    generator.repeated = false;
    const Node element = routine.declaration.element;
    return {.value = generator.typed_binding(element, is(element, Element::param) ? "XTTE0590" : "XTTE0570").value};
}

bool holds_message(Node element) {
    return !tree::walk<tree::Axis::descendant>(element, tree::TagTest::of_kind(tree::NodeKind::element), [](Node node) {
        return node.name().uri != xslt_namespace || !is_one_of(node.name().local, "message assert");
    });
}

// §2.14: stylesheets rest on it that an error in a variable which is never read does no harm.
struct BindVariable final : Instruction {
    void execute(const Context& context) const override;
    std::uint32_t slot = 0;
    const Expr* value = nullptr;
    bool may_fail = false;
    bool is_needed = false;  // Known only once the code in its scope has been made.
};

void BindVariable::execute(const Context& context) const {
    if (!is_needed) return;
    Transformer& run = Transformer::of(context);
    Value result;
    Value error_code;
    Value error_value;
    const auto evaluate = [&] {
        try {
            result = value->value(context);
        } catch (const Error&) {
            error_code = run.error_code;
            error_value = run.error_value;
            throw;
        }
    };
    if (!may_fail) {
        result = value->value(context);
    } else if (const std::optional<Error> error = run.attempt(evaluate)) {
        result = run.defer(*error, error_code, error_value);
    }
    run.frame[slot] = result;
}

const Instruction* generate_typed_variable(Generator& generator, Node element, bool /*tail*/) {
    const Program& program = generator.program;
    const Generator::Binding bound = generator.binding_on_demand(element);
    const xpath::Variable variable{.slot = generator.new_slot(),
                                   .type = bound.type,
                                   .may_be_deferred = bound.may_be_deferred,
                                   .constant = program.optimize ? bound.constant : Value(),
                                   .sequence_type = bound.sequence_type};
    auto* const result = program.storage.make<BindVariable>();
    // The user's code can ask for any variable.
    result->is_needed = generator.trace != nullptr || program.extensions->has_user_modules() || holds_message(element);
    generator.declare_local(element, find_name(program, element), variable, &result->is_needed);
    if (variable.constant.is_set()) return nullptr;
    result->slot = variable.slot;
    result->value = bound.value;
    result->may_fail = bound.may_fail && !bound.may_be_deferred;
    return result;
}

// Then a value that has not been evaluated need not be, to check it.
bool is_sure_to_fit(Value value, const SequenceType& type) {
    return !value.is_set() && code_of(value) != nullptr && !type.has_signature() &&
           xpath::is_subtype(code_of(value)->sequence_type, type);
}

constexpr std::int64_t proof_bit(std::uint32_t slot) { return slot < 63 ? std::int64_t{1} << slot : 0; }

struct BindParameter final : Instruction {
    void execute(const Context& context) const override;
    bool is_proved(const Transformer& run) const {
        return proofs_slot && run.frame[*proofs_slot].is_set() &&
               (run.frame[*proofs_slot].integer() & proof_bit(slot)) != 0;
    }
    std::uint32_t slot = 0;
    NameId tunnel_name = tree::no_name;
    std::string_view name;
    std::optional<SequenceType> type;
    const Expr* otherwise = nullptr;  // Null if it is mandatory.
    std::optional<std::uint32_t> proofs_slot;
};

void BindParameter::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Value value = run.frame[slot];
    if (tunnel_name != tree::no_name) {
        const auto found = std::ranges::find(run.situation.tunnel, tunnel_name, &Argument::name);
        if (found != run.situation.tunnel.end()) value = found->value;
    }
    if (!is_given(value)) {
        if (otherwise == nullptr) site.raise("XTDE0700", std::string(name) + " is required, but was given no value");
        value = otherwise->value(context);
    } else if (type && !is_proved(run) && !is_sure_to_fit(value, *type)) {
        if (!value.is_set()) value = run.force(value);
        value = site.placing([&] { return xpath::convert(value, *type, {name, 0, "XTTE0590"}, run); });
    }
    run.frame[slot] = value;
}

}  // namespace

bool takes_proofs(Node declaration) {
    if (!tree::find_attribute(declaration, "name")) return false;
    for (Node child = declaration.first_child(); child; child = child.next_sibling()) {
        if (!is(child, Element::param)) continue;
        const std::string_view type = tree::trim(attribute_value(child, "as").value_or(""));
        if (type.ends_with('*') || type.ends_with('+') || type.starts_with("map") || type.starts_with("array"))
            return true;
    }
    return false;
}

std::int64_t proofs_of(const WithParams& given, const Routine& callee) {
    std::int64_t bits = 0;
    std::uint32_t slot = 0;
    for (Node child = callee.declaration.element.first_child(); child; child = child.next_sibling()) {
        if (!is(child, Element::param)) continue;
        const auto argument = std::ranges::find(given.plain, callee.parameters[slot], &WithParams::Named::name);
        const std::optional<SequenceType> type =
            argument != given.plain.end() ? declared_type(child, *callee.declaration.module->program) : std::nullopt;
        if (type && !type->has_signature() && xpath::is_subtype(argument->type, *type)) bits |= proof_bit(slot);
        ++slot;
    }
    return bits;
}

bool is_mandatory(Node parameter, const Program& program) {
    if (is_yes(parameter, "required")) return true;
    const std::optional<SequenceType> type = has_default(parameter) ? std::nullopt : declared_type(parameter, program);
    return type && !type->may_be_empty();
}

std::span<const Argument> WithParams::evaluate(std::span<const Named> given, std::span<const Argument> inherited,
                                               const Context& context) {
    auto* const values = context.env.scratch.allocate_array<Argument>(given.size() + inherited.size());
    Argument* next = values;
    for (const Named& each : given) *next++ = {each.name, each.value->value(context)};
    for (const Argument& each : inherited) {
        if (std::ranges::count(given, each.name, &Named::name) == 0) *next++ = each;
    }
    return {values, next};
}

WithParams generate_with_params(Generator& generator, std::span<const Child> content) {
    std::vector<WithParams::Named> plain;
    std::vector<WithParams::Named> tunnel;
    for (const Child& child : content) {
        if (!is(child.node, Element::with_param)) continue;
        const Generator::Binding bound = generator.binding_on_demand(child.node);
        (is_yes(child.node, "tunnel") ? tunnel : plain)
            .push_back({find_name(generator.program, child.node), bound.value, bound.sequence_type});
    }
    return {generator.program.storage.copy_array(plain), generator.program.storage.copy_array(tunnel)};
}

const Instruction* generate_template_parameters(Generator& generator, std::span<const Child> content) {
    const Program& program = generator.program;
    // A default that has variables of its own must not use the slot of a later parameter, which may be set.
    std::vector<std::pair<Node, std::uint32_t>> parameters;
    for (const Child& child : content) {
        if (is(child.node, Element::param)) parameters.emplace_back(child.node, generator.new_slot());
    }
    const auto proofs_slot =
        takes_proofs(generator.declaration.element) ? std::optional(generator.new_slot()) : std::nullopt;
    std::vector<const Instruction*> items;
    for (const auto& [element, slot] : parameters) {
        auto* const binder = generator.make<BindParameter>(element);
        const NameId name = find_name(program, element);
        binder->slot = slot;
        binder->proofs_slot = proofs_slot;
        binder->name = program.storage.copy("$" + std::string(*attribute_value(element, "name")));
        binder->type = declared_type(element, program);
        if (is_yes(element, "tunnel")) binder->tunnel_name = name;
        if (!is_mandatory(element, program)) binder->otherwise = generator.binding_on_demand(element, "XTTE0590").value;
        generator.declare_local(element, name, {.slot = slot, .sequence_type = binder->type.value_or(SequenceType{})});
        items.push_back(binder);
    }
    return generator.join(items);
}

extern constexpr ElementRule xsl_variable_3{
    .local = "variable",
    .element = Element::variable,
    .placement = Placement::either,
    .content = Content::template_,
    .select_excludes_content = "XTSE0620",
    .attributes = variable_attributes_3,
    .declare = declare_typed_global,
    .check = check_typed_variable,
    .check_last = infer_global,
    .generate = generate_typed_variable,
    .generate_body = generate_typed_global,
};

extern constexpr ElementRule xsl_param_3{
    .local = "param",
    .element = Element::param,
    .placement = Placement::top_level,
    .belongs = "must come first in a template, a function or xsl:iterate, or be at the top level",
    .content = Content::template_,
    .select_excludes_content = "XTSE0620",
    .attributes = param_attributes_3,
    .declare = declare_typed_global,
    .check = check_typed_param,
    .generate_body = generate_typed_global,
};

extern constexpr ElementRule xsl_with_param_3{
    .local = "with-param",
    .element = Element::with_param,
    .placement = Placement::special,
    .belongs = "must be in an instruction that passes parameters",
    .content = Content::template_,
    .select_excludes_content = "XTSE0620",
    .attributes = with_param_attributes_3,
    .check = check_typed_with_param,
};

}  // namespace lathe::engine
