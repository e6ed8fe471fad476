// Binds the names in an expression.
#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "xpath/context/function.hpp"
#include "xpath/optimize/passes.hpp"
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

class Resolver {
public:
    Resolver(const StaticContext& context, tree::Arena& arena) : context_(context), arena_(arena) {}

    void resolve(Term& term) {
        if (context_.departures.processing && term.op == Op::step && term.axis == Axis::preceding)
            hide_first_element(term);
        for (Term* operand : term.operands) resolve(*operand);
        if (!term.prefix.empty()) resolve_prefix(term);
        if (term.op == Op::variable) resolve_variable(term);
        if (term.op == Op::call && term.function == nullptr) resolve_call(term);
        infer(term);
    }

private:
    void fail(Term& term, Failure failure, const std::string& message) {
        term.op = Op::failure;
        term.failure = failure;
        term.message = arena_.copy(message);
    }

    // libxml2 ends the preceding axis when it climbs to the first child of the context node's document. That shows in
    // a temporary tree with several elements at its top.
    void hide_first_element(Term& step) {
        const Term* start = &step;
        while (start->op == Op::step) start = &start->origin();
        if (start->op != Op::context && start->op != Op::root) return;
        Term& condition =
            parse_expression("parent::* or preceding-sibling::node() or not(node())", arena_, Grammar::xpath_1);
        std::vector<Term*> operands(step.operands.begin(), step.operands.end());
        operands.insert(operands.begin() + 1, &condition);
        step.operands = arena_.copy_array(operands);
    }

    void resolve_prefix(Term& term) {
        if (const auto uri = context_.namespace_uri(term.prefix)) {
            term.uri = *uri;
        } else {
            fail(term, Failure::prefix, "the namespace prefix '" + std::string(term.prefix) + "' is not declared");
        }
    }

    Term* literal(std::string_view text, const Term& place) {
        Term* const term = arena_.make<Term>(
            Term{.op = Op::constant, .offset = place.offset, .value = Value::of_string(arena_.copy(text))});
        infer(*term);
        return term;
    }

    void resolve_variable(Term& term) {
        if (const auto variable = context_.find_variable(term.uri, term.local)) {
            term.variable = *variable;
        } else if (const Function* const function = context_.host_context().undeclared_variable()) {
            const std::array arguments{literal(term.uri, term), literal(written_name(term), term)};
            term = {.op = Op::call, .offset = term.offset, .length = term.length, .local = function->local};
            term.operands = arena_.copy_array(std::span<Term* const>(arguments));
            term.function = function;
        } else {
            fail(term, Failure::variable, "variable $" + written_name(term) + " is not defined");
        }
    }

    void resolve_call(Term& term) {
        term.function = context_.find_function(term.uri, term.local);
        if (term.function == nullptr) {
            const auto version = later_version_of_function(term.uri, term.local);
            const std::string why = version ? "needs " + std::string(context_.host_language()) + " " +
                                                  std::string(*version) + std::string(context_.later_version_advice())
                                            : "is not defined";
            fail(term, Failure::function, "function " + written_name(term) + "() " + why);
        } else if (!term.function->accepts(term.operands.size())) {
            fail(term, Failure::arguments, wrong_arity(term, {&term.function, 1}, term.operands.size()));
        } else if (term.operands.empty() && term.function->parameters.ends_with('.')) {
            term.operands = {arena_.make<Term*>(&make_term(Op::context, {}, term, arena_)), 1};
        }
    }

    const StaticContext& context_;
    tree::Arena& arena_;
};

}  // namespace

std::string wrong_arity(const Term& term, std::span<const Function* const> functions, std::size_t given) {
    constexpr std::size_t many = 64;
    std::vector<std::size_t> counts;
    for (std::size_t count = 0; count <= many; ++count) {
        if (std::ranges::any_of(functions, [&](const Function* each) { return each->accepts(count); }))
            counts.push_back(count);
    }
    const auto arguments = [](std::size_t count) {
        return count == 0 ? "no arguments" : std::to_string(count) + (count == 1 ? " argument" : " arguments");
    };
    const std::size_t least = counts.front();
    const std::size_t most = counts.back();
    std::string takes = std::to_string(least) + (counts.size() == 2 ? " or " : " to ") + arguments(most);
    if (least == 0 && counts.size() == most + 1) takes = "at most " + arguments(most);
    if (least == most) takes = arguments(least);
    if (most == many) takes = "at least " + arguments(least);
    return written_name(term) + "() takes " + takes + ", not " + std::to_string(given);
}

void resolve(Term& term, const StaticContext& context, tree::Arena& arena) {
    context.level == Level::xpath_1 ? Resolver(context, arena).resolve(term) : elaborate(term, context, arena);
}

}  // namespace lathe::xpath
