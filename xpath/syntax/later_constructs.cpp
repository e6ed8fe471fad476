// The parser's actions for what XPath 2.0 and later brought. Each first says what it is, for XPath 1.0 to refuse it.
#include <algorithm>
#include <array>
#include <charconv>

#include "xpath/syntax/term_builder.hpp"

namespace lathe::xpath {

void TermBuilder::refuse_later(std::string_view construct, std::string_view version, std::string_view part) const {
    fail(std::string(construct) + " needs XPath " + std::string(version), part, ErrorCode::unsupported);
}

// XPath 3.1 §A.3.
void TermBuilder::require_unreserved(std::string_view function) const {
    constexpr auto reserved = std::to_array<std::string_view>(
        {"array", "attribute", "comment", "document-node", "element", "empty-sequence", "function", "if", "item", "map",
         "namespace-node", "node", "processing-instruction", "schema-attribute", "schema-element", "switch", "text",
         "typeswitch"});
    if (!reads(Grammar::xpath_3) || std::ranges::find(reserved, function) == reserved.end()) return;
    fail(function == "if" ? "an 'if' that is an operand needs brackets around it"
                          : "'" + std::string(function) + "' is a keyword, and cannot name a function",
         function);
}

const char* TermBuilder::end_of_comment(const char* start) const {
    const std::string_view rest = text_.substr(static_cast<std::size_t>(start - text_.data()));
    require_later("a comment '(: ... :)'", "2.0", rest.substr(0, 2));
    std::size_t depth = 0;
    for (std::size_t at = 0; at < rest.size(); ++at) {
        const std::string_view pair = rest.substr(at, 2);
        if (pair != "(:" && pair != ":)") continue;
        ++at;
        depth += pair == "(:" ? 1 : -1;
        if (depth == 0) return start + at + 1;
    }
    fail("this comment has no end", rest.substr(0, 2));
}

void TermBuilder::open_sequence(std::string_view comma) {
    require_later("a sequence 'a, b'", "2.0", comma);
    hold(Op::context, comma, terms_.size() - 1);
}

void TermBuilder::no_items(std::string_view here) { push(Op::sequence, here); }

void TermBuilder::path(std::string_view /*here*/) {
    const Term& last = result();
    const std::string_view place = text_.substr(last.offset, last.length);
    if (!reads(Grammar::xpath_3)) {
        const Term* first = &last;
        while (first->op == Op::filter && !first->parenthesized) first = first->operands[0];
        if (first->parenthesized) refuse_later("a step in parentheses", "2.0", place);
        if (first->op == Op::call && is_kind_test(first->local))
            refuse_later("the node test " + std::string(first->local) + "()", "2.0", place);
        refuse_later(first->op == Op::call
                         ? "a function call as a step"
                         : (first->op == Op::variable ? "a variable as a step" : "a literal as a step"),
                     "2.0", place);
    }
    Term& term = push(Op::path, place);
    adopt(term, terms_.size() - 3);
}

void TermBuilder::open_clauses(std::string_view keyword) {
    if (keyword == "if") require_later("the expression 'if (...) then ... else ...'", "2.0", keyword);
    if (keyword == "let") require_later("the expression 'let $x := ... return ...'", "3.0", keyword);
    if (keyword == "for") require_later("the expression 'for $x in ... return ...'", "2.0", keyword);
    if (keyword == "some") require_later("the expression 'some $x in ... satisfies ...'", "2.0", keyword);
    require_later("the expression 'every $x in ... satisfies ...'", "2.0", keyword);
    open(keyword);
}

// The stack holds each variable and its expression, and then the body. Each variable becomes a term that binds it.
void TermBuilder::bind_as(Op op) {
    const std::size_t first = pending_.back().first_operand;
    pending_.pop_back();
    while (terms_.size() > first + 1) {
        Term& binding = *terms_[terms_.size() - 3];
        binding.op = op;
        terms_.erase(terms_.end() - 3);
        terms_.push_back(&binding);
        adopt(binding, terms_.size() - 3);
    }
}

void TermBuilder::open_constructor(std::string_view start) {
    require_later(start == "map" ? "a map" : (start == "[" ? "an array '[a, b]'" : "an array"), "3.1", start);
    open(start);
}

void TermBuilder::open_function(std::string_view keyword) {
    require_later("an inline function", "3.0", keyword);
    open(keyword);
}

// The type of the result, if there is one, stands between the parameters and the body.
void TermBuilder::close_function(std::string_view /*brace*/) {
    Term* type = nullptr;
    if (terms_.size() > pending_.back().first_operand + 1 && terms_[terms_.size() - 2]->op == Op::type) {
        type = terms_[terms_.size() - 2];
        terms_.erase(terms_.end() - 2);
    }
    Term& function = close_as(Op::inline_function);
    function.declared = type;
    if (type != nullptr) function.depth = std::max(function.depth, type->depth + 1);
}

void TermBuilder::reference(std::string_view name) {
    require_later("a function reference 'name#2'", "3.0", name);
    require_unreserved(name);
    set_name(push(Op::function_reference, name), name);
}

void TermBuilder::arity(std::string_view digits) {
    constexpr std::uint32_t most_arguments = 1U << 24;
    std::uint32_t& count = result().variable.slot;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), count).ec != std::errc{}) overflow(digits);
    if (count > most_arguments)
        fail("a function may have at most 16,777,216 arguments", digits, ErrorCode::limit_exceeded);
    extend(digits);
}

void TermBuilder::placeholder(std::string_view mark) {
    require_later("the placeholder '?' for an argument", "3.0", mark);
    push(Op::placeholder, mark);
}

void TermBuilder::open_dynamic_call(std::string_view bracket) {
    if (result().op != Op::variable && !reads(Grammar::xpath_3)) expected("an operator", bracket.data());
    require_later("a call of the function in a variable", "3.0", bracket);
    hold(Op::context, bracket, terms_.size() - 1);
}

void TermBuilder::arrow(std::string_view symbol) {
    require_later("the operator '=>'", "3.1", symbol);
    reduce_down_to(precedence(Op::sign));
}

void TermBuilder::open_arrow_call(std::string_view name) {
    require_unreserved(name);
    hold(Op::context, name, terms_.size() - 1);
}

void TermBuilder::open_dynamic_arrow_call(std::string_view bracket) {
    std::swap(terms_.back(), terms_[terms_.size() - 2]);
    hold(Op::context, bracket, terms_.size() - 2);
}

void TermBuilder::context_lookup(std::string_view mark) {
    context(mark);
    open_lookup(mark);
}

void TermBuilder::open_lookup(std::string_view mark) {
    require_later("the lookup operator '?'", "3.1", mark);
    hold(Op::context, mark, terms_.size() - 1);
}

void TermBuilder::name_key(std::string_view name) { push(Op::constant, name).value = Value::of_string(name); }

void TermBuilder::type_operator(std::string_view keyword) {
    const bool is_instance = keyword == "instance";
    if (!reads(Grammar::xpath_3))
        refuse_later("the operator '" + std::string(keyword) + (is_instance ? " of'" : " as'"), "2.0", keyword);
    reduce_down_to(precedence(Op::sign));
    const Op cast = keyword == "cast" ? Op::cast : Op::castable;
    wrap_top(is_instance ? Op::instance_of : (keyword == "treat" ? Op::treat : cast), keyword);
}

void TermBuilder::type_name(std::string_view name) {
    Term& type = push(Op::type, name);
    type.static_type.occurs = occurs::one;
    set_name(type, name);
}

void TermBuilder::close_type(std::string_view /*bracket*/) {
    const std::string_view keyword = pending_.back().text;
    Term& type = close_as(Op::type);
    type.local = keyword;
    type.parenthesized = true;
    type.static_type.occurs = occurs::one;
}

void TermBuilder::occurrence(std::string_view indicator) {
    result().static_type.occurs = indicator == "?" ? occurs::optional : (indicator == "*" ? occurs::any : occurs::some);
}

void TermBuilder::declare(std::string_view /*here*/) {
    Term* const type = terms_.back();
    terms_.pop_back();
    result().declared = type;
    result().depth = std::max(result().depth, type->depth + 1);
}

// §3.3.5: these two tests change the default axis.
void TermBuilder::kind_test(std::string_view here) {
    declare(here);
    Term& term = result();
    term.test = NodeTest::kind;
    extend(here);
    if (term.detail != 0) return;
    if (term.declared->local.ends_with("attribute")) term.axis = Axis::attribute;
    if (term.declared->local == "namespace-node") term.axis = Axis::namespace_nodes;
}

}  // namespace lathe::xpath
