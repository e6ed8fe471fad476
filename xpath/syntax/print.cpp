// Terms as text, for --explain and for the tests of rewrites.
#include <array>

#include "xpath/items/sequence.hpp"
#include "xpath/syntax/term.hpp"
#include "xpath/text/numbers.hpp"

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

std::string constant(Value value) {
    if (value.type() == Type::boolean) return value.boolean() ? "true()" : "false()";
    tree::TextBuffer text;
    if (value.is(Kind::double_)) {
        append_number(value.number(), false, text);
        return std::string(text.view());
    }
    if (value.count() != 1) {
        std::string items;
        for (const Value item : Items(value)) items += (items.empty() ? "" : ", ") + constant(item);
        return "(" + items + ")";
    }
    append_atomic(value, text);
    if (value.is(Kind::qname))
        return "QName('" + std::string(qname_of(value).uri) + "', '" + std::string(text.view()) + "')";
    const char quote = text.view().find('\'') == std::string_view::npos ? '\'' : '"';
    const std::string quoted = quote + std::string(text.view()) + quote;
    return value.is(Kind::string) ? quoted : std::string(name_of(value.kind())) + "(" + quoted + ")";
}

std::string node_test(const Term& step) {
    switch (step.test) {
    case NodeTest::node: return "node()";
    case NodeTest::text: return "text()";
    case NodeTest::comment: return "comment()";
    case NodeTest::instruction: return "processing-instruction()";
    case NodeTest::named_instruction: return "processing-instruction('" + std::string(step.local) + "')";
    case NodeTest::kind: return to_string(step.declared->static_type);
    default: return written_name(step);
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

std::string comparison(const Term& term) {
    using Symbols = std::array<std::string_view, 6>;
    constexpr Symbols general{" = ", " != ", " < ", " <= ", " > ", " >= "};
    constexpr Symbols by_value{" eq ", " ne ", " lt ", " le ", " gt ", " ge "};
    constexpr Symbols by_node{" is ", "", " << ", "", " >> ", ""};
    const Symbols& symbols =
        term.op == Op::value_comparison ? by_value : (term.op == Op::node_comparison ? by_node : general);
    const auto relation = term.is_comparison() ? static_cast<std::size_t>(term.op) : term.detail;
    const std::string text = infix(term, symbols[relation - static_cast<std::size_t>(Op::equal)]);
    return term.op == Op::general_comparison ? "{typed " + text + "}" : text;
}

std::string binding(const Term& term, std::string_view keyword, std::string_view link, std::string_view then) {
    return "(" + std::string(keyword) + " $" + written_name(term) + std::string(link) + join(term.operands, then) + ")";
}

std::string typed(const Term& term, std::string_view keywords) {
    return "(" + print(term[0]) + std::string(keywords) + to_string(term.declared->static_type) + ")";
}

std::string map_constructor(const Term& term) {
    std::string text = "map {";
    for (std::size_t index = 0; index < term.operands.size(); index += 2)
        text += (index == 0 ? "" : ", ") + join(term.operands.subspan(index, 2), ": ");
    return text + "}";
}

std::string join_of(const Term& term) {
    constexpr auto matches =
        std::to_array<std::string_view>({" = ", " < ", " <= ", " > ", " >= ", " contains ", " has-token ", " within ",
                                         " same-node ", " same-or-absent ", " member ", " is ", " << ", " >> "});
    if (term.match() >= Match::holds) return "{join " + print(term[term.match() == Match::holds ? 0 : 1]) + "}";
    return "{join " + join(term.operands, matches[term.detail]) + "}";
}

std::string total(const Term& term) {
    std::string text = "{running-" + std::string(term[0].local);
    for (std::size_t index = 1; index < term.operands.size(); index += 2)
        text += (index == 1 ? " " : ", ") + print(term[index + 1]) + " along " + print(term[index]);
    return text + "}";
}

std::string cached(const Term& term) {
    const std::string inputs = join(term.operands.subspan(1), ", ");
    return "{once " + print(term[0]) + (inputs.empty() ? "" : " for ") + inputs + "}";
}

std::string later_construct(const Term& term) {
    constexpr auto operations = std::to_array<std::string_view>({" + ", " - ", " * ", " div ", " idiv ", " mod "});
    switch (term.op) {
    case Op::context_item: return "{item}";
    case Op::sequence: return infix(term, ", ");
    case Op::range: return infix(term, " to ");
    case Op::arithmetic: return "{typed " + infix(term, operations[term.detail]) + "}";
    case Op::sign: return (term.detail != 0 ? "{typed -" : "{typed +") + print(term[0]) + "}";
    case Op::intersect: return infix(term, " intersect ");
    case Op::except: return infix(term, " except ");
    case Op::path: return infix(term, " / ");
    case Op::simple_map: return infix(term, " ! ");
    case Op::filter_items: return made(term, "filter-items");
    case Op::conditional: return "(if (" + print(term[0]) + ") then " + join(term.operands.subspan(1), " else ") + ")";
    case Op::for_each: return binding(term, "for", " in ", " return ");
    case Op::let: return binding(term, "let", " := ", " return ");
    case Op::some: return binding(term, "some", " in ", " satisfies ");
    case Op::every: return binding(term, "every", " in ", " satisfies ");
    case Op::doubtful:
    case Op::scope: return print(term[0]);
    case Op::instance_of: return typed(term, " instance of ");
    case Op::treat: return typed(term, " treat as ");
    case Op::castable: return typed(term, " castable as ");
    case Op::cast: return typed(term, " cast as ");
    case Op::convert: return "{convert " + print(term[0]) + " to " + to_string(term.declared->static_type) + "}";
    case Op::to_nodes: return made(term, "nodes");
    case Op::dynamic_call: return print(term[0]) + "(" + join(term.operands.subspan(1), ", ") + ")";
    case Op::placeholder: return "?";
    case Op::function_reference: return written_name(term) + "#" + std::to_string(term.variable.slot);
    case Op::inline_function: return to_string(term.declared->static_type) + " {" + print(term[0]) + "}";
    case Op::map_constructor: return map_constructor(term);
    case Op::square_array: return "[" + join(term.operands, ", ") + "]";
    case Op::curly_array: return "array {" + print(term[0]) + "}";
    case Op::lookup: return print(term[0]) + (term.operands.size() == 1 ? "?*" : "?(" + print(term[1]) + ")");
    case Op::type: return to_string(term.static_type);
    default: return comparison(term);
    }
}

}  // namespace

std::string written_name(const Term& term) {
    if (term.has_uri) return "Q{" + std::string(term.uri) + "}" + std::string(term.local);
    return term.prefix.empty() ? std::string(term.local) : std::string(term.prefix) + ":" + std::string(term.local);
}

std::string_view axis_name(Axis axis) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"child", "attribute", "self", "parent", "descendant", "descendant-or-self", "following-sibling", "following",
         "namespace", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding"});
    return names[static_cast<std::size_t>(axis)];
}

std::string print(const Term& term) {
    switch (term.op) {
    case Op::constant: return constant(term.value);
    case Op::variable: return "$" + written_name(term);
    case Op::call: return written_name(term) + "(" + join(term.operands, ", ") + ")";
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
    case Op::failure: return "{error " + std::string(term.message) + "}";
    case Op::children: return made(term, "one-pass");
    case Op::member: return made(term, "member");
    case Op::same_node: return made(term, "same-node");
    case Op::given: return "{given}";
    case Op::search: return term.is_exact ? print(term[1]) : "{search " + join(term.operands, " by ") + "}";
    case Op::join: return join_of(term);
    case Op::any_found: return made(term, "any");
    case Op::item_join: return "{search " + print(term[0]) + " in " + print(term[2]) + "}";
    case Op::total: return total(term);
    case Op::cached_for_run:
    case Op::cached: return cached(term);
    default: return term.is_comparison() ? comparison(term) : later_construct(term);
    }
}

}  // namespace lathe::xpath
