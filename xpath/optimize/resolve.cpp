// Binds the names in an expression.
#include <array>
#include <string>

#include "xpath/function.hpp"
#include "xpath/optimize/passes.hpp"
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

std::string written_name(const Term& term) {
    return term.prefix.empty() ? std::string(term.local) : std::string(term.prefix) + ":" + std::string(term.local);
}

std::string describe_arity(const Function& function) {
    constexpr std::size_t many = 64;
    std::size_t least = 0;
    while (!function.accepts(least)) ++least;
    std::size_t most = least;
    while (most < many && function.accepts(most + 1)) ++most;
    const auto arguments = [](std::size_t count) {
        return count == 0 ? "no arguments" : std::to_string(count) + (count == 1 ? " argument" : " arguments");
    };
    if (most == many) return "at least " + arguments(least);
    if (least == most) return arguments(least);
    return least == 0 ? "at most " + arguments(most)
                      : std::to_string(least) + (most == least + 1 ? " or " : " to ") + arguments(most);
}

class Resolver {
public:
    Resolver(const StaticContext& context, tree::Arena& arena) : context_(context), arena_(arena) {}

    void resolve(Term& term) {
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
            const std::string why =
                version ? "needs XSLT " + std::string(*version) + "; Lathe implements XSLT 1.0" : "is not defined";
            fail(term, Failure::function, "function " + written_name(term) + "() " + why);
        } else if (!term.function->accepts(term.operands.size())) {
            fail(term, Failure::arguments,
                 written_name(term) + "() takes " + describe_arity(*term.function) + ", not " +
                     std::to_string(term.operands.size()));
        } else if (term.operands.empty() && term.function->parameters.ends_with('.')) {
            term.operands = {arena_.make<Term*>(&make_term(Op::context, {}, term, arena_)), 1};
        }
    }

    const StaticContext& context_;
    tree::Arena& arena_;
};

}  // namespace

void resolve(Term& term, const StaticContext& context, tree::Arena& arena) { Resolver(context, arena).resolve(term); }

}  // namespace lathe::xpath
