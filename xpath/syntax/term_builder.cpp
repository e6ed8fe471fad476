#include "xpath/syntax/term_builder.hpp"

#include <algorithm>

#include "tree/text/characters.hpp"
#include "xpath/numbers.hpp"

namespace lathe::xpath {
namespace {

int precedence(Op op) {
    switch (op) {
    case Op::context: return 0;
    case Op::any_of: return 1;
    case Op::all_of: return 2;
    case Op::equal:
    case Op::not_equal: return 3;
    case Op::add:
    case Op::subtract: return 5;
    case Op::multiply:
    case Op::divide:
    case Op::modulo: return 6;
    case Op::negate: return 7;
    case Op::union_of: return 8;
    default: return 4;
    }
}

Op operator_of(std::string_view symbol) {
    switch (symbol.front()) {
    case 'o': return Op::any_of;
    case 'a': return Op::all_of;
    case '=': return Op::equal;
    case '!': return Op::not_equal;
    case '<': return symbol.size() == 1 ? Op::less : Op::less_or_equal;
    case '>': return symbol.size() == 1 ? Op::greater : Op::greater_or_equal;
    case '+': return Op::add;
    case '-': return Op::subtract;
    case '*': return Op::multiply;
    case 'd': return Op::divide;
    case 'm': return Op::modulo;
    default: return Op::union_of;
    }
}

void set_name(Term& term, std::string_view qname) {
    const auto [prefix, local] = tree::split_qname(qname);
    term.prefix = prefix;
    term.local = local;
}

std::string_view unquote(std::string_view quoted) { return quoted.substr(1, quoted.size() - 2); }

}  // namespace

void TermBuilder::fail(std::string message, std::string_view part, ErrorCode code) const {
    if (code == ErrorCode::xpath_syntax) {
        if (auto later = later_version_error(text_, offset_of(part))) throw std::move(*later);
    }
    throw SyntaxError{code, std::move(message), offset_of(part), static_cast<std::uint32_t>(part.size())};
}

void TermBuilder::expected(std::string_view what, const char* at) const {
    const std::string_view rest = text_.substr(static_cast<std::size_t>(at - text_.data()));
    if (tree::is_blank(text_)) fail("the expression is empty", rest);
    if (rest.empty()) fail("expected " + std::string(what) + ", but the expression ends here", rest);
    if ((rest[0] == '"' || rest[0] == '\'') && rest.find(rest[0], 1) == std::string_view::npos) {
        fail("this string has no closing quote", rest);
    }
    const std::string_view token = rest.substr(0, std::max(tree::ncname_length(rest), tree::skip_characters(rest, 1)));
    fail("expected " + std::string(what) + ", but found '" + std::string(token) + "'", token);
}

void TermBuilder::too_deep(std::string_view part) const {
    fail("the expression nests more than " + std::to_string(max_expression_depth) +
             " levels deep, which is the limit; split it with variables",
         part, ErrorCode::limit_exceeded);
}

Term& TermBuilder::push(Op op, std::string_view part) {
    Term* term = arena_.make<Term>(Term{.op = op});
    term->offset = offset_of(part);
    term->length = static_cast<std::uint32_t>(part.size());
    terms_.push_back(term);
    return *term;
}

// Replaces the stack from `first_operand` on, and `term` above them, by `term` with those operands.
void TermBuilder::adopt(Term& term, std::size_t first_operand) {
    term.operands = arena_.copy_array(std::span(terms_.data() + first_operand, terms_.size() - first_operand - 1));
    for (const Term* operand : term.operands) term.depth = std::max(term.depth, operand->depth + 1);
    if (term.depth > max_expression_depth) too_deep(text_.substr(term.offset, 1));
    terms_.resize(first_operand);
    terms_.push_back(&term);
}

void TermBuilder::wrap_top(Op op, std::string_view part) {
    Term& term = push(op, part);
    adopt(term, terms_.size() - 2);
}

void TermBuilder::number(std::string_view digits) {
    if (!exponents_ && digits.find_first_of("eE") != std::string_view::npos) {
        fail("XPath 1.0 has no exponents in numbers; --compat accepts them", digits, ErrorCode::unsupported);
    }
    push(Op::constant, digits).value = Value::of_number(parse_number(digits, exponents_));
}

void TermBuilder::literal(std::string_view quoted) {
    push(Op::constant, quoted).value = Value::of_string(unquote(quoted));
}
void TermBuilder::variable(std::string_view reference) { set_name(push(Op::variable, reference), reference.substr(1)); }
void TermBuilder::context(std::string_view here) { push(Op::context, here); }
void TermBuilder::root(std::string_view slash) { push(Op::root, slash); }
void TermBuilder::step(std::string_view start) { wrap_top(Op::step, start); }

void TermBuilder::descendants(std::string_view slashes) {
    step(slashes);
    result().axis = Axis::descendant_or_self;
    result().abbreviated = true;
}

void TermBuilder::abbreviated_step(std::string_view dots) {
    result().axis = dots.size() == 1 ? Axis::self : Axis::parent;
    extend(dots);
}

void TermBuilder::axis(std::string_view name) {
    if (name == "@") name = "attribute";
    for (int index = 0; index <= static_cast<int>(Axis::preceding); ++index) {
        result().axis = static_cast<Axis>(index);
        if (axis_name(result().axis) == name) return;
    }
    fail("there is no axis named '" + std::string(name) + "'", name);
}

void TermBuilder::name_test(std::string_view name) {
    Term& term = result();
    set_name(term, name);
    term.test =
        term.local != "*" ? NodeTest::name : (term.prefix.empty() ? NodeTest::any_name : NodeTest::any_in_namespace);
    extend(name);
}

void TermBuilder::type_test(std::string_view name) {
    switch (name.front()) {
    case 'n': result().test = NodeTest::node; break;
    case 't': result().test = NodeTest::text; break;
    case 'c': result().test = NodeTest::comment; break;
    default: result().test = NodeTest::instruction;
    }
}

void TermBuilder::instruction_name(std::string_view quoted) {
    if (result().test != NodeTest::instruction) expected("')'", quoted.data());
    result().test = NodeTest::named_instruction;
    result().local = unquote(quoted);
}

void TermBuilder::extend(std::string_view last) {
    result().length = offset_of(last) + static_cast<std::uint32_t>(last.size()) - result().offset;
}

void TermBuilder::hold(Op op, std::string_view part, std::size_t first_operand) {
    if (pending_.size() >= max_expression_depth) too_deep(part);
    pending_.push_back({op, offset_of(part), first_operand});
}

void TermBuilder::open(std::string_view bracket) { hold(Op::context, bracket, terms_.size()); }

void TermBuilder::close_group(std::string_view /*bracket*/) {
    pending_.pop_back();
    result().parenthesized = true;
}

void TermBuilder::close_predicate(std::string_view bracket) {
    pending_.pop_back();
    Term& subject = *terms_[terms_.size() - 2];
    if (subject.op == Op::step && !subject.parenthesized) {
        // The step's operands go back on the stack, to be adopted again with the predicate.
        if (subject.operands.size() >= max_expression_depth) too_deep(bracket);
        const std::size_t first = terms_.size() - 2;
        terms_.erase(terms_.end() - 2);
        terms_.insert(terms_.end() - 1, subject.operands.begin(), subject.operands.end());
        terms_.push_back(&subject);
        ++subject.depth;
        adopt(subject, first);
    } else {
        Term& filter = push(Op::filter, text_.substr(subject.offset, 0));
        adopt(filter, terms_.size() - 3);
    }
    extend(bracket);
}

void TermBuilder::close_call(std::string_view /*bracket*/) {
    const Pending call = pending_.back();
    pending_.pop_back();
    const std::string_view rest = text_.substr(call.offset);
    const std::string_view name = tree::trim(rest.substr(0, rest.find('(')));
    Term& term = push(Op::call, name);
    set_name(term, name);
    adopt(term, call.first_operand);
}

void TermBuilder::negation(std::string_view minus) {
    if (!pending_.empty() && pending_.back().op == Op::union_of) expected("a path", minus.data());
    hold(Op::negate, minus, terms_.size());
}

void TermBuilder::binary(std::string_view symbol) {
    const Op op = operator_of(symbol);
    const bool takes_many = op == Op::any_of || op == Op::all_of || op == Op::union_of;
    while (!pending_.empty() && precedence(pending_.back().op) >= precedence(op)) {
        if (takes_many && pending_.back().op == op) return;
        reduce();
    }
    hold(op, symbol, terms_.size() - 1);
}

void TermBuilder::end_operands(std::string_view /*here*/) {
    while (!pending_.empty() && pending_.back().op != Op::context) reduce();
}

void TermBuilder::reduce() {
    const Pending operation = pending_.back();
    pending_.pop_back();
    adopt(push(operation.op, text_.substr(operation.offset, 1)), operation.first_operand);
}

}  // namespace lathe::xpath
