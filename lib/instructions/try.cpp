// xsl:try and xsl:catch (XSLT 3.0 §8.3). What is tried is collected, and written only once it has succeeded.
#include <vector>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/runtime/copying.hpp"
#include "tree/text/characters.hpp"
#include "xpath/context/namespaces.hpp"
#include "xpath/functions/resource_pool.hpp"

namespace lathe::engine {
namespace {

using xpath::Kind;

void check_error_tests(Checker& checker, Node attribute) {
    tree::for_each_token(attribute.text(), [&](std::string_view token) {
        if (!read_name_test(attribute.parent(), token)) checker.check_name(attribute, token);
    });
}

constexpr auto try_attributes =
    std::to_array<AttributeRule>({{"select", Syntax::expression}, boolean_attribute("rollback-output")});
constexpr auto catch_attributes = std::to_array<AttributeRule>(
    {{.name = "errors", .syntax = Syntax::string, .check = check_error_tests}, {"select", Syntax::expression}});

struct ErrorVariable {
    std::string_view local;
    xpath::SequenceType type;
};
constexpr auto error_variables = std::to_array<ErrorVariable>({
    {"code", xpath::SequenceType::one(Kind::qname)},
    {"description", {only(Kind::string), xpath::occurs::optional}},
    {"value", {}},
    {"module", {only(Kind::string), xpath::occurs::optional}},
    {"line-number", {only(Kind::integer), xpath::occurs::optional}},
    {"column-number", {only(Kind::integer), xpath::occurs::optional}},
});

std::span<const Child> before_catch(std::span<const Child> content) {
    return {content.begin(),
            std::ranges::find_if(content, [](const Child& child) { return is(child.node, Element::catch_); })};
}

void check_try(Checker& checker, const CheckedElement& checked) {
    const std::span<const Child> tried = before_catch(checked.content);
    if (tried.size() == checked.content.size()) checker.problems.error(checked.element, "xsl:try needs an xsl:catch");
    if (checked.select != nullptr && has_instructions(tried))
        checker.problems.error("XTSE3140", checked.element, "xsl:try cannot have both a select attribute and content");
    checker.check_template(tried);
    for (const ErrorVariable& variable : error_variables) {
        checker.declare_local(checked.element,
                              checker.program.names->intern("err", variable.local, xpath::errors_namespace).expanded);
    }
    checker.check_parts(checked.element, checked.content.subspan(tried.size()));
}

xpath::QName name_of_error(const Error& error) {
    const std::string_view code = error.w3c_code();
    if (!code.starts_with("Q{")) return {xpath::errors_namespace, code.empty() ? "FOER0000" : code, "err"};
    const std::size_t close = code.rfind('}');
    return {code.substr(2, close - 2), code.substr(close + 1)};
}

struct Try final : Instruction {
    struct Catch {
        std::span<const NameTest> tests;
        const Instruction* body;  // May be null.
    };
    void execute(const Context& context) const override;
    void bind_variables(const Error& error, Value code, Value value, Transformer& run) const;
    const Expr* tried = nullptr;
    std::span<const Catch> catches;
    std::uint32_t first_slot = 0;
};

void Try::bind_variables(const Error& error, Value code, Value value, Transformer& run) const {
    const Location& place = error.location();
    const auto text = [&](std::string_view characters) {
        return characters.empty() ? Value::empty() : Value::of_string(run.scratch.copy(characters));
    };
    const auto number = [](std::uint32_t count) { return count == 0 ? Value::empty() : Value::of_size(count); };
    const std::array<Value, error_variables.size()> values{
        code.is(Kind::qname) ? code : xpath::make_qname(name_of_error(error), run.scratch),
        text(error.message()),
        value.is_set() ? value : Value::empty(),
        text(xpath::ResourcePool::of(run).absolute(place.file)),
        number(place.line),
        number(place.column),
    };
    std::ranges::copy(values, run.frame + first_slot);
}

void Try::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Value result;
    Value code;
    Value value;
    std::optional<Error> error = run.attempt([&] {
        ++run.open_tries;
        try {
            result = tried->value(context);
            // By §8.3 this is an error of the parent's, which cannot be caught here.
            if (run.departures.of_saxon) refuse_misplaced_attributes(result, site, run);
        } catch (const Error&) {
            code = run.error_code;
            value = run.error_value;
            throw;
        }
        --run.open_tries;
    });
    if (!error) return write_items(result, site, run);
    const xpath::QName name = name_of_error(*error);
    const auto chosen = std::ranges::find_if(catches, [&](const Catch& each) {
        return std::ranges::any_of(
            each.tests, [&](const NameTest& test) { return test.matches({.local = name.local, .uri = name.uri}); });
    });
    if (chosen == catches.end() || run.caught_reach <= run.open_tries) {
        run.error_reach = run.caught_reach;
        run.error_code = code;
        run.error_value = value;
        throw Error(std::move(*error));
    }
    bind_variables(*error, code, value, run);
    execute_if_any(chosen->body, context);
}

const Instruction* generate_try(Generator& generator, Node element, bool /*tail*/) {
    const Program& program = generator.program;
    auto* const result = generator.make<Try>(element);
    const std::span<const Child> content = generator.content(element);
    result->tried = generator.items(element, before_catch(content), false).value;
    result->first_slot = generator.state.next_slot;
    for (const ErrorVariable& variable : error_variables) {
        generator.declare_local(element, program.names->find_expanded(variable.local, xpath::errors_namespace),
                                {.slot = generator.new_slot(), .sequence_type = variable.type});
    }
    std::vector<Try::Catch> catches;
    for (const Child& child : content) {
        if (!is(child.node, Element::catch_)) continue;
        std::vector<NameTest> tests;
        tree::for_each_token(attribute_value(child.node, "errors").value_or("*"),
                             [&](std::string_view token) { tests.push_back(*read_name_test(child.node, token)); });
        const Generator::Inside inside(generator, child.node);
        catches.push_back({program.storage.copy_array(tests),
                           generator.select_or_content(child.node, generator.content(child.node))});
    }
    result->catches = program.storage.copy_array(catches);
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_try{
    .local = "try",
    .element = Element::try_,
    .origin = Origin::xslt_3,
    .content = Content::own,
    .parts = {Element::catch_, Element::fallback},
    .attributes = try_attributes,
    .check = check_try,
    .generate = generate_try,
};

extern constexpr ElementRule xsl_catch{
    .local = "catch",
    .element = Element::catch_,
    .origin = Origin::xslt_3,
    .placement = Placement::special,
    .belongs = "must come last in xsl:try",
    .content = Content::template_,
    .select_excludes_content = "XTSE3150",
    .attributes = catch_attributes,
};

}  // namespace lathe::engine
