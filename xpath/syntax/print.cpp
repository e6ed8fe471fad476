// Terms as text, for --explain and for the tests of rewrites.
#include <array>

#include "xpath/numbers.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {
namespace {

std::string join(std::span<Term* const> terms, std::string_view separator) {
    std::string text;
    for (const Term* const& term : terms) {
        if (&term != terms.data()) text += separator;
        text += print(*term);
    }
    return text;
}

std::string qname(const Term& term) {
    return term.prefix.empty() ? std::string(term.local) : std::string(term.prefix) + ":" + std::string(term.local);
}

std::string constant(Value value) {
    if (value.type() == Type::boolean) return value.boolean() ? "true()" : "false()";
    if (value.type() == Type::number) {
        tree::TextBuffer digits;
        append_number(value.number(), false, digits);
        return std::string(digits.view());
    }
    const char quote = value.text().find('\'') == std::string_view::npos ? '\'' : '"';
    return quote + std::string(value.text()) + quote;
}

std::string node_test(const Term& step) {
    switch (step.test) {
    case NodeTest::node: return "node()";
    case NodeTest::text: return "text()";
    case NodeTest::comment: return "comment()";
    case NodeTest::instruction: return "processing-instruction()";
    case NodeTest::named_instruction: return "processing-instruction('" + std::string(step.local) + "')";
    default: return qname(step);
    }
}

std::string step(const Term& term) {
    std::string text;
    if (term.origin().op != Op::context) text = term.origin().op == Op::root ? "/" : print(term.origin()) + "/";
    if (term.indexed != 0) text += "{index ";
    text += std::string(axis_name(term.axis)) + "::" + node_test(term);
    for (std::size_t index = 1; index <= term.operands.size(); ++index) {
        if (index == term.indexed) text += "}";
        if (index < term.operands.size()) text += "[" + print(term[index]) + "]";
    }
    return text;
}

std::string infix(const Term& term, std::string_view symbol) { return "(" + join(term.operands, symbol) + ")"; }

std::string made(const Term& term, std::string_view name) {
    return "{" + std::string(name) + " " + join(term.operands, ", ") + "}";
}

}  // namespace

std::string_view axis_name(Axis axis) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"child", "attribute", "self", "parent", "descendant", "descendant-or-self", "following-sibling", "following",
         "namespace", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding"});
    return names[static_cast<std::size_t>(axis)];
}

std::string print(const Term& term) {
    switch (term.op) {
    case Op::constant: return constant(term.value);
    case Op::variable: return "$" + qname(term);
    case Op::call: return qname(term) + "(" + join(term.operands, ", ") + ")";
    case Op::context: return ".";
    case Op::root: return "/";
    case Op::step: return step(term);
    case Op::filter:
        return (term[0].op == Op::step ? "(" + print(term[0]) + ")" : print(term[0])) + "[" + print(term[1]) + "]";
    case Op::union_of: return infix(term, " | ");
    case Op::all_of: return infix(term, " and ");
    case Op::any_of: return infix(term, " or ");
    case Op::negate: return "-" + print(term[0]);
    case Op::add: return infix(term, " + ");
    case Op::subtract: return infix(term, " - ");
    case Op::multiply: return infix(term, " * ");
    case Op::divide: return infix(term, " div ");
    case Op::modulo: return infix(term, " mod ");
    case Op::equal: return infix(term, " = ");
    case Op::not_equal: return infix(term, " != ");
    case Op::less: return infix(term, " < ");
    case Op::less_or_equal: return infix(term, " <= ");
    case Op::greater: return infix(term, " > ");
    case Op::greater_or_equal: return infix(term, " >= ");
    case Op::failure: return "{error " + std::string(term.message) + "}";
    case Op::children: return made(term, "one-pass");
    case Op::member: return made(term, "member");
    case Op::same_node: return made(term, "same-node");
    case Op::join: return made(term, "join");
    case Op::any_equal: return made(term, "any-equal");
    case Op::cached_for_run: return made(term, "once");
    case Op::cached_by_document: return made(term, "once-per-document");
    case Op::cached_by_node: return made(term, "once-per-node");
    case Op::cached_by_variable: break;
    }
    return made(term, "once-per-value");
}

}  // namespace lathe::xpath
