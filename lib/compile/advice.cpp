#include "lib/compile/advice.hpp"

#include <algorithm>
#include <array>

#include "lib/compile/problems.hpp"

#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using xpath::Term;

// A habit from another language: what the parser has just read when it stops, and what it stops at.
struct Slip {
    std::string_view before;
    std::string_view at;
    std::string_view remedy;
};

constexpr auto slips = std::to_array<Slip>({
    {"=", "=", "equality is written '='"},
    {"<", ">", "inequality is written '!='"},
    {"", "&&", "did you mean 'and'?"},
    {"", "AND ", "did you mean 'and'?"},
    {"", "OR ", "did you mean 'or'?"},
    {"", "||", "for a choice of conditions write 'or'"},
    {"", "%", "did you mean 'mod'?"},
    {"", "{", "braces are not needed inside an expression"},
    {"..", "[", "write parent::node()[...]"},
    {".", "[", "write self::node()[...]"},
    {"not", "", "write not(...)"},
});

std::string suggest_axis(std::string_view name) {
    Suggestion suggestion(name);
    for (int axis = 0; axis <= static_cast<int>(tree::Axis::preceding); ++axis)
        suggestion.consider(xpath::axis_name(static_cast<tree::Axis>(axis)));
    return suggestion.text("'", "'");
}

std::string advise_on_syntax(const Term& term, std::string_view text) {
    const std::string_view before = tree::trim(text.substr(0, term.offset));
    const std::string_view rest = text.substr(std::min<std::size_t>(term.offset, text.size()));
    if (term.message.starts_with("there is no axis")) return suggest_axis(rest.substr(0, term.length));
    if (!term.message.starts_with("expected") && !term.message.starts_with("the operator")) return {};
    const auto* const slip = std::ranges::find_if(
        slips, [&](const Slip& known) { return before.ends_with(known.before) && rest.starts_with(known.at); });
    return slip != slips.end() ? "; " + std::string(slip->remedy) : "";
}

std::string suggest_variable(const Term& term, const Scope* scope, const Program& program) {
    const std::string written = written_name(term);
    Suggestion suggestion(written);
    for (; scope != nullptr; scope = scope->outer) suggestion.consider((*program.names)[scope->name].qualified);
    for (const auto& entry : program.global_slots.entries())
        suggestion.consider((*program.names)[entry.name].qualified);
    return suggestion.text("$", "");
}

std::string suggest_function(const Term& term, const Program& program) {
    Suggestion suggestion(term.local);
    std::string_view elsewhere;
    const auto consider = [&](const xpath::Function& function) {
        if (function.uri == term.uri) suggestion.consider(function.local);
        const bool is_portable = function.uri.starts_with("http://exslt.org/");
        if (function.local == term.local && (elsewhere.empty() || is_portable)) elsewhere = function.uri;
    };
    xpath::for_each_core_function(consider);
    for (const xpath::Function* function : program.language.functions) consider(*function);
    program.extensions->for_each_function(consider);
    for (const auto& entry : program.functions.entries()) consider(entry.value->function);
    if (term.prefix.empty() && !elsewhere.empty())
        return "; there is a function of this name in the namespace " + std::string(elsewhere);
    if (!term.message.ends_with("defined")) return {};
    return suggestion.text(term.prefix.empty() ? "" : std::string(term.prefix) + ":", "()");
}

// Whether an expression on `element` calls `question`, itself or in the select of a variable of its module.
bool asks(std::string_view expression, Node element, std::string_view question) {
    if (expression.find(question) != std::string_view::npos) return true;
    if (expression.find('$') == std::string_view::npos) return false;
    return !tree::walk<tree::Axis::ancestor>(element, tree::TagTest{}, [&](Node parent) {
        return tree::walk<tree::Axis::child>(parent, tree::TagTest{}, [&](Node node) {
            if (!is(node, Element::variable) && !is(node, Element::param)) return true;
            return attribute_value(node, "select").value_or("").find(question) == std::string_view::npos ||
                   expression.find("$" + std::string(attribute_value(node, "name").value_or(""))) ==
                       std::string_view::npos;
        });
    });
}

}  // namespace

std::string advice_on(const Term& failure, Node attribute, const Scope* scope, const Program& program) {
    switch (failure.failure) {
    case xpath::Failure::syntax:
    case xpath::Failure::later_version: return program.is_xslt_3 ? "" : advise_on_syntax(failure, attribute.text());
    case xpath::Failure::variable: return suggest_variable(failure, scope, program);
    case xpath::Failure::function: return suggest_function(failure, program);
    default: return {};
    }
}

bool is_guarded(Node where, std::string_view question) {
    if (!where.is_element() && where.text().find(question) != std::string_view::npos) return true;
    const auto asks_in_test = [&](Node branch) {
        return asks(attribute_value(branch, "test").value_or(""), branch, question);
    };
    return !tree::walk<tree::Axis::ancestor_or_self>(where, tree::TagTest{}, [&](Node node) {
        if ((is(node, Element::if_) || is(node, Element::when)) && asks_in_test(node)) return false;
        if (!is(node, Element::when) && !is(node, Element::otherwise)) return true;
        // An earlier branch takes the processors that lack the feature.
        return tree::walk<tree::Axis::preceding_sibling>(node, tree::TagTest{}, [&](Node earlier) {
            const std::string_view test =
                is(earlier, Element::when) ? attribute_value(earlier, "test").value_or("") : "";
            const bool is_negative =
                test.find("not") != std::string_view::npos || test.find("false") != std::string_view::npos;
            return !is_negative || !asks_in_test(earlier);
        });
    });
}

Node binding_out_of_scope(const Term& variable, Node attribute) {
    Node top = attribute.parent();
    while (top.parent().is_element() && !is(top.parent(), Element::stylesheet)) top = top.parent();
    const std::string name = written_name(variable);
    Node found;
    tree::walk<tree::Axis::descendant>(top, tree::TagTest{}, [&](Node node) {
        if ((is(node, Element::variable) || is(node, Element::param)) && attribute_value(node, "name") == name)
            found = node;
        return !found;
    });
    return found;
}

}  // namespace lathe::engine
