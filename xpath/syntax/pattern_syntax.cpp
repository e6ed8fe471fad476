// Which expressions are patterns (XSLT 1.0 §5.2).
#include "tree/text/characters.hpp"
#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {
namespace {

[[noreturn]] void reject(const Term& term, std::string message) {
    throw SyntaxError{ErrorCode::xpath_syntax, std::move(message), term.offset, term.length};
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

}  // namespace lathe::xpath
