// Which expressions are patterns (XSLT 1.0 §5.2, XSLT 3.0 §5.5.2).
#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/context/namespaces.hpp"
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

[[noreturn]] void reject(const Term& term, std::string message) {
    throw SyntaxError{ErrorCode::xpath_syntax, std::move(message), term.offset, term.length, "XTSE0340"};
}

[[noreturn]] void reject_as_later(const Term& term, const std::string& what, const std::string& version) {
    throw SyntaxError{ErrorCode::unsupported, what + " needs XSLT " + version, term.offset, term.length};
}

void check_anchor(const Term& call, const Departures& departures) {
    if (call.prefix.empty() && is_kind_test(call.local))
        reject_as_later(call, "the node test " + std::string(call.local) + "()", "2.0");
    if (!call.is_core_call("id") && !call.is_core_call("key")) {
        reject(call, "a pattern can start with no function but id() or key()");
    }
    for (const Term* argument : call.operands) {
        if (argument->op == Op::constant && argument->value.type() == Type::string && !argument->parenthesized)
            continue;
        if (argument->op == Op::variable && departures.tolerate_errors) continue;
        reject(*argument, "in a pattern, the arguments of " + std::string(call.local) + "() must be string literals");
    }
}

void check_alternative(const Term& alternative, const Departures& departures) {
    const Term* term = &alternative;
    for (; term->op == Op::step && !term->parenthesized; term = &term->origin()) {
        if (term->axis == Axis::child || term->axis == Axis::attribute || term->abbreviated) continue;
        reject(*term, "a pattern's steps can use only the child and attribute axes; put the " +
                          std::string(axis_name(term->axis)) + " axis in a predicate");
    }
    if (term->parenthesized) reject_as_later(*term, "a pattern in parentheses", "3.0");
    // libxslt lets predicates follow id() and key().
    while (term->op == Op::filter && departures.tolerate_errors) term = term->operands[0];
    if (term->op == Op::filter && (*term)[0].op == Op::call) {
        check_anchor((*term)[0], departures);
        reject(*term, "a predicate in a pattern must follow a step, not " + std::string((*term)[0].local) + "()");
    }
    if (term->op == Op::call) {
        check_anchor(*term, departures);
    } else if (term->op != Op::context && term->op != Op::root) {
        reject(*term, "this is an expression, but not a pattern: a pattern is one or more paths joined by '|'");
    }
}

// What stands before the predicates that are not in parentheses.
const Term& before_predicates(const Term& term) {
    const Term* at = &term;
    while (at->op == Op::filter && !at->parenthesized) at = at->operands[0];
    return *at;
}

void check_outer_call(const Term& call, const Namespaces& namespaces) {
    constexpr auto names = std::to_array<std::string_view>({"doc", "element-with-id", "id", "key", "root"});
    std::string_view uri = call.has_uri ? call.uri : functions_namespace;
    if (!call.prefix.empty()) uri = namespaces.namespace_uri(call.prefix).value_or(functions_namespace);
    const bool has_arrow = !call.operands.empty() && call[0].offset < call.offset;
    if (uri != functions_namespace || has_arrow || std::ranges::find(names, call.local) == names.end())
        reject(call, "a pattern can start with no function but doc(), id(), element-with-id(), key() or root()");
    for (const Term* argument : call.operands) {
        if (call.local == "root") reject(*argument, "in a pattern, root() takes no argument");
        if ((argument->op != Op::constant && argument->op != Op::variable) || argument->parenthesized)
            reject(*argument,
                   "in a pattern, the arguments of " + std::string(call.local) + "() must be literals or variables");
    }
}

// Saxon takes `a/(./b)` and `a/(.//b)`. A start with no length is one that is not written.
void drop_leading_dots(Term& term, bool follows_slash) {
    if (term.op == Op::step) {
        if (follows_slash && term[0].op == Op::context) term[0].length = 0;
        drop_leading_dots(term[0], follows_slash);
    } else if (term.op == Op::filter) {
        drop_leading_dots(term[0], follows_slash);
    } else if (term.op == Op::path) {
        drop_leading_dots(term[0], follows_slash);
        drop_leading_dots(term[1], true);
    } else if (term.op == Op::union_of || term.op == Op::intersect || term.op == Op::except) {
        for (Term* operand : term.operands) drop_leading_dots(*operand, follows_slash);
    }
}

void check_selection(const Term& term, const Namespaces& namespaces) {
    switch (term.op) {
    case Op::root:
    case Op::variable: return;
    case Op::call: return check_outer_call(term, namespaces);
    case Op::filter: return check_selection(term[0], namespaces);
    case Op::step:
        if (term.axis == Axis::parent || term.axis == Axis::following_sibling || term.axis == Axis::following ||
            tree::is_reverse(term.axis))
            reject(term, "a pattern's steps cannot use the " + std::string(axis_name(term.axis)) +
                             " axis; put that in a predicate");
        if (term.origin().op != Op::context || term.origin().length != 0) check_selection(term.origin(), namespaces);
        return;
    case Op::path:
        if (!before_predicates(term[1]).parenthesized)
            reject(term[1], "in a pattern, '/' must be followed by a step or by a pattern in parentheses");
        [[fallthrough]];
    case Op::union_of:
    case Op::intersect:
    case Op::except:
        for (const Term* operand : term.operands) check_selection(*operand, namespaces);
        return;
    case Op::context: reject(term, "'.' with its predicates can only be a whole pattern, and not part of one");
    default: reject(term, "this is an expression, but not a pattern");
    }
}

}  // namespace

Term& parse_pattern(std::string_view text, tree::Arena& arena, const Departures& departures) {
    // libxslt passes over a final '|'.
    if (departures.tolerate_errors && tree::trim(text).ends_with('|')) text = text.substr(0, text.rfind('|'));
    Term& pattern = parse_expression(text, arena, departures.number_syntax ? Grammar::libxml2 : Grammar::xpath_1);
    if (pattern.op == Op::union_of && !pattern.parenthesized) {
        for (const Term* alternative : pattern.operands) check_alternative(*alternative, departures);
    } else {
        check_alternative(pattern, departures);
    }
    return pattern;
}

Term& parse_later_pattern(std::string_view text, tree::Arena& arena, const Namespaces& namespaces,
                          const Departures& departures) {
    try {
        Term& pattern = parse_expression(text, arena, Grammar::xpath_3);
        if (departures.of_saxon) drop_leading_dots(pattern, false);
        const Term& start = before_predicates(pattern);
        if (start.op != Op::context || start.parenthesized) check_selection(pattern, namespaces);
        return pattern;
    } catch (SyntaxError& error) {
        if (error.code == ErrorCode::xpath_syntax) error.w3c_code = "XTSE0340";
        throw;
    }
}

}  // namespace lathe::xpath
