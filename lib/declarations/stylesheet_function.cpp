// xsl:function (XSLT 3.0 §10.3).
#include "lib/declarations/stylesheet_function.hpp"

#include <string>
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/declarer.hpp"
#include "tree/text/characters.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

void check_streamability(Checker& checker, Node attribute) {
    const std::string_view value = tree::trim(attribute.text());
    if (is_one_of(value, "unclassified absorbing inspection filter shallow-descent deep-descent ascent")) return;
    if (tree::is_ncname(value)) {
        checker.problems.error("XTSE0020", attribute, in_quotes(value) + " is not a category of streamability");
    } else {
        checker.check_name(attribute, value);
    }
}

constexpr auto xsl_function_attributes = std::to_array<AttributeRule>({
    {"name", Syntax::declared_name, is_required},
    {"as", Syntax::sequence_type},
    visibility_attribute,
    {.name = "streamability", .syntax = Syntax::string, .check = check_streamability},
    boolean_attribute("override-extension-function"),
    boolean_attribute("override"),
    {"new-each-time", Syntax::choice, is_optional, "yes no maybe"},
    boolean_attribute("cache"),
});

const xpath::Signature* signature_of(Node element, Program& program) {
    std::vector<xpath::SequenceType> parameters;
    for (Node child = element.first_child(); child; child = child.next_sibling()) {
        if (is(child, Element::param))
            parameters.push_back(declared_type(child, program).value_or(xpath::SequenceType{}));
    }
    return program.storage.make<xpath::Signature>(program.storage.copy_array(parameters),
                                                  declared_type(element, program).value_or(xpath::SequenceType{}),
                                                  parameters.size());
}

const Routine* declare_stylesheet_function(Declarer& declarer, const Declaration& declaration) {
    namespace property = xpath::property;
    Program& program = declarer.program;
    const Node element = declaration.element;
    const NameId id = declarer.name_of(declaration);
    if (id == tree::no_name) return nullptr;
    const Name& name = (*program.names)[id];
    const std::span<const NameId> parameters = declarer.parameters_of(element);
    declarer.claim_name("the function " + name_with_uri(name) + "#" + std::to_string(parameters.size()), declaration,
                        "XTSE0770");
    if (!is_yes(element, "override-extension-function", is_yes(element, "override", true))) {
        const xpath::Function* const extension = program.extensions->find_function(name.uri, name.local);
        if (extension != nullptr && extension->accepts(parameters.size())) return nullptr;
    }
    const xpath::Signature* const signature = signature_of(element, program);
    const bool is_atomic = signature->result.has_only(xpath::kinds::atomics);
    const bool remembers = !is_yes(element, "new-each-time", true) ||
                           (is_yes(element, "cache") && (is_atomic || !is_yes(element, "new-each-time")));
    auto* const function = program.storage.make<UserFunction>(
        Routine{Routine::Kind::function, declaration, parameters},
        xpath::Function{.uri = name.uri,
                        .local = name.local,
                        .parameters = {},
                        .result = xpath::Type::unknown,
                        .call = remembers ? call_remembering : call_stylesheet_function,
                        .properties = property::calls_items | property::reads_globals | property::may_fail,
                        .signature = signature});
    function->function.data = function;
    expect_effects(*function, program);
    // One of lower precedence stays behind it in the list, where nothing finds it.
    function->namesake = std::exchange(program.functions[id], function);
    return &function->routine;
}

void check_stylesheet_function(Checker& checker, const CheckedElement& checked) {
    const Node element = checked.element;
    const auto name = expand_name(element, attribute_value(element, "name").value_or(""));
    if (name && name->uri.empty())
        checker.problems.error("XTSE0740", tree::find_attribute(element, "name"),
                               "a function's name needs a namespace");
    const auto is_parameter = [](const Child& child) { return is(child.node, Element::param); };
    if (tree::trim(attribute_value(element, "streamability").value_or("unclassified")) != "unclassified" &&
        std::ranges::none_of(checked.content, is_parameter))
        checker.problems.error("XTSE3155", element, "a function without parameters has no streamability to declare");
    const bool overrides = is_yes(element, "override", is_yes(element, "override-extension-function"));
    if (is_yes(element, "override-extension-function", overrides) != overrides)
        checker.problems.error("XTSE0020", element, "override and override-extension-function must agree");
    begin_noting_effects(checker, checked);
}

Body generate_stylesheet_function(Generator& generator, const Routine& routine) {
    const Node element = routine.declaration.element;
    const Generator::Inside inside(generator, element);
    generator.state.focus = xpath::SequenceType::empty();
    const std::span<const Child> children = generator.content(element);
    for (const Child& child : children) {
        if (!is(child.node, Element::param)) continue;
        generator.declare_local(
            child.node, find_name(generator.program, child.node),
            {.slot = generator.new_slot(),
             .sequence_type = declared_type(child.node, generator.program).value_or(xpath::SequenceType{})});
    }
    return {.code = generate_function_body(generator, element, skip_leading(children, Element::param))};
}

}  // namespace

Invocation evaluate_function_arguments(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const Routine& routine = static_cast<const UserFunction*>(call.data)->routine;
    const Body& body = run.body(routine);
    auto* const frame = run.scratch.allocate_array<Value>(body.frame_size);
    for (std::size_t slot = 0; slot < call.size(); ++slot) frame[slot] = call.value(slot);
    return {&routine, &body, frame, nullptr, nullptr};
}

Value run_function(const Invocation& invocation, Transformer& run) {
    const Situation outer = std::exchange(run.situation, {});
    const Value outer_result = run.function_result;
    run.call(invocation, {{}, 0, 0, run}, run.mark());
    run.situation = outer;
    return std::exchange(run.function_result, outer_result);
}

Value call_stylesheet_function(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const Transformer::Mark before = run.mark();
    xpath::Collector collector(run);
    Value result = run_function(evaluate_function_arguments(call), run);
    xpath::is_self_contained(result) ? run.rewind(before) : collector.keep_only(result);
    return result;
}

extern constexpr ElementRule xsl_function{
    .local = "function",
    .element = Element::stylesheet_function,
    .origin = Origin::xslt_3,
    .placement = Placement::top_level,
    .content = Content::parts_and_template,
    .parts = {Element::param},
    .attributes = xsl_function_attributes,
    .declare = declare_stylesheet_function,
    .check = check_stylesheet_function,
    .check_last = end_noting_effects,
    .generate_body = generate_stylesheet_function,
};

}  // namespace lathe::engine
