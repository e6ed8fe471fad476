#include "lib/compile/expression_context.hpp"

#include <algorithm>
#include <vector>

#include "lib/runtime/transformer.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

using xpath::Op;
using xpath::Term;

Term& text_term(std::string_view text, tree::Arena& terms) {
    Term& term = *terms.make<Term>(Term{.op = Op::constant, .value = Value::of_string(text)});
    xpath::infer(term);
    return term;
}

Term& malformed(std::size_t offset, std::string_view message, tree::Arena& terms) {
    Term& term = *terms.make<Term>(
        Term{.op = Op::failure, .offset = static_cast<std::uint32_t>(offset), .length = 1, .message = message});
    xpath::infer(term);
    return term;
}

// A brace in a string literal does not end the expression.
std::size_t closing_brace(std::string_view text, std::size_t at) {
    for (; at < text.size() && text[at] != '}'; ++at) {
        if (text[at] != '"' && text[at] != '\'') continue;
        at = text.find(text[at], at + 1);
        if (at == std::string_view::npos) return text.size();
    }
    return at;
}

void shift(Term& term, std::size_t by) {
    term.offset += static_cast<std::uint32_t>(by);
    for (Term* operand : term.operands) shift(*operand, by);
}

const Term* syntax_error_in(const Term& whole) {
    const Term* found = nullptr;
    if (!whole.has(xpath::property::may_fail)) return nullptr;
    xpath::for_each_term(whole, [&](const Term& part) {
        if (found == nullptr && part.op == Op::failure && part.failure <= xpath::Failure::later_version) found = &part;
    });
    return found;
}

Value read_undeclared_variable(const xpath::Call& call) {
    const std::string_view name = call.string(1);
    const auto [prefix, local] = tree::split_qname(name);
    const Value value = Transformer::of(call.context).undeclared_parameter(call.string(0), local);
    if (!value.is_set()) call.site.fail("variable $" + std::string(name) + " is not defined");
    return value;
}

// Stands for a variable that the stylesheet does not declare. libxslt makes one of every parameter that it is given.
constexpr xpath::Function undeclared_variable_function{"",
                                                       "undeclared-variable",
                                                       "ss",
                                                       xpath::Type::unknown,
                                                       read_undeclared_variable,
                                                       xpath::property::reads_run | xpath::property::may_fail};

}  // namespace

ExpressionContext::ExpressionContext(const Program& program, Node node, const Scope* scope)
    : program_(program), node_(node), scope_(scope) {
    departures = program.departures;
    optimize = program.optimize;
}

std::optional<std::string_view> ExpressionContext::namespace_uri(std::string_view prefix) const {
    return node_.document->namespace_uri(host_node().index, prefix);
}

std::optional<xpath::Variable> ExpressionContext::find_variable(std::string_view uri, std::string_view local) const {
    const NameId name = program_.names->find_expanded(local, uri);
    if (name == tree::no_name) return std::nullopt;
    bool outside_loop = false;
    for (const Scope* scope = scope_; scope != nullptr; scope = scope->outer) {
        outside_loop = outside_loop || scope->name == tree::no_name;
        if (scope->name != name) continue;
        xpath::Variable variable = scope->variable;
        variable.outside_loop = outside_loop;
        return variable;
    }
    const std::uint32_t* const slot = program_.global_slots.find(name);
    if (slot == nullptr) return std::nullopt;
    const Global& global = program_.globals[*slot];
    return xpath::Variable{.global = true,
                           .slot = *slot,
                           .type = global.type,
                           .constant = global.is_parameter ? Value() : program_.initial_globals[*slot]};
}

const xpath::Function* ExpressionContext::find_function(std::string_view uri, std::string_view local) const {
    return program_.find_function(uri, local);
}

const xpath::Function* ExpressionContext::undeclared_variable() const {
    return program_.is_lenient && !is_for_checking ? &undeclared_variable_function : nullptr;
}

Location ExpressionContext::locate(std::uint32_t offset, std::uint32_t length) const {
    return node_.is_element() ? tree::locate(node_) : tree::locate_in_value(node_, offset, length);
}

const Program& program_of(const xpath::StaticContext& context) {
    return static_cast<const ExpressionContext&>(context.host_context()).program();
}

ExpandedNameView expand_argument(std::string_view qname, const xpath::Site& site) {
    const bool tolerant = site.context->departures.tolerate_errors;
    if (!tolerant && !tree::is_qname(qname))
        site.fail("'" + std::string(qname) + "' is not a valid name" + std::string(compat_tolerates));
    const auto [prefix, local] = tree::split_qname(qname);
    if (prefix.empty()) return {{}, local};
    const auto uri = site.context->namespace_uri(prefix);
    if (!uri) site.fail("the namespace prefix '" + std::string(prefix) + "' is not declared");
    return {*uri, local};
}

Term& analyze_value_template(std::string_view text, const xpath::StaticContext& context, tree::Arena& terms) {
    std::size_t brace = text.find_first_of("{}");
    if (brace == std::string_view::npos) return text_term(text, terms);
    std::vector<Term*> parts;
    std::size_t at = 0;
    for (; brace != std::string_view::npos; brace = text.find_first_of("{}", at)) {
        const bool doubled = brace + 1 < text.size() && text[brace + 1] == text[brace];
        const std::string_view literal = text.substr(at, brace - at + (doubled ? 1 : 0));
        if (!literal.empty()) parts.push_back(&text_term(literal, terms));
        at = brace + 2;
        if (doubled) continue;
        if (context.departures.tolerate_errors && text.substr(brace, 2) == "{}") continue;  // libxslt drops it.
        if (text[brace] == '}') return malformed(brace, "a '}' outside an expression must be written twice", terms);
        const std::size_t close = closing_brace(text, brace + 1);
        if (close == text.size()) return malformed(brace, "this '{' has no '}'; write '{{' for a literal brace", terms);
        parts.push_back(&xpath::analyze(text.substr(brace + 1, close - brace - 1), context, terms));
        shift(*parts.back(), brace + 1);
        at = close + 1;
    }
    if (at < text.size()) parts.push_back(&text_term(text.substr(at), terms));
    if (parts.empty()) return text_term({}, terms);
    const std::string_view function = parts.size() == 1 ? "string" : "concat";
    Term& whole = *terms.make<Term>(Term{.op = Op::call,
                                         .operands = terms.copy_array(parts),
                                         .local = function,
                                         .function = xpath::find_core_function(function)});
    for (const Term* part : parts) whole.depth = std::max(whole.depth, part->depth + 1);
    xpath::infer(whole);
    return whole;
}

Term& analyze_attribute(std::string_view text, Syntax syntax, const ExpressionContext& context, tree::Arena& terms,
                        const Term** fault) {
    const auto analyze = syntax == Syntax::expression ? xpath::analyze
                         : syntax == Syntax::pattern  ? xpath::analyze_pattern
                                                      : analyze_value_template;
    Term& term = analyze(text, context, terms);
    const bool may_retry = context.program().is_lenient && !context.departures.tolerate_errors;
    const Term* const error = may_retry ? syntax_error_in(term) : nullptr;
    if (error == nullptr) return term;
    ExpressionContext looser = context;
    looser.departures = xpath::Departures::of_libxslt();
    Term& second = analyze(text, looser, terms);
    if (syntax_error_in(second) != nullptr) return term;
    if (fault != nullptr) *fault = error;
    return second;
}

}  // namespace lathe::engine
