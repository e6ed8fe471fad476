#include "xpath/syntax/term_builder.hpp"

#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/items/arithmetic.hpp"
#include "xpath/items/exact.hpp"
#include "xpath/text/numbers.hpp"

namespace lathe::xpath {
namespace {

struct Operator {
    std::string_view symbol;
    Op op;
    std::uint8_t detail = 0;
    std::string_view since{};  // Empty for XPath 1.0.
};

constexpr Operator comparison(std::string_view symbol, Op op, Op relation) {
    return {symbol, op, static_cast<std::uint8_t>(relation), "2.0"};
}

constexpr auto operators = std::to_array<Operator>({
    {"=", Op::equal},
    {"and", Op::all_of},
    {"or", Op::any_of},
    {"|", Op::union_of},
    {"!=", Op::not_equal},
    {"<", Op::less},
    {"<=", Op::less_or_equal},
    {">", Op::greater},
    {">=", Op::greater_or_equal},
    {"+", Op::add},
    {"-", Op::subtract},
    {"*", Op::multiply},
    {"div", Op::divide},
    {"mod", Op::modulo},
    {"idiv", Op::arithmetic, static_cast<std::uint8_t>(Arithmetic::integer_divide), "2.0"},
    comparison("eq", Op::value_comparison, Op::equal),
    comparison("ne", Op::value_comparison, Op::not_equal),
    comparison("lt", Op::value_comparison, Op::less),
    comparison("le", Op::value_comparison, Op::less_or_equal),
    comparison("gt", Op::value_comparison, Op::greater),
    comparison("ge", Op::value_comparison, Op::greater_or_equal),
    comparison("is", Op::node_comparison, Op::equal),
    comparison("<<", Op::node_comparison, Op::less),
    comparison(">>", Op::node_comparison, Op::greater),
    {"to", Op::range, 0, "2.0"},
    {"union", Op::union_of, 0, "2.0"},
    {"intersect", Op::intersect, 0, "2.0"},
    {"except", Op::except, 0, "2.0"},
    {"||", Op::call, 0, "3.0"},
    {"!", Op::simple_map, 0, "3.0"},
});

std::string_view unquote(std::string_view quoted) { return quoted.substr(1, quoted.size() - 2); }

}  // namespace

void TermBuilder::fail(std::string message, std::string_view part, ErrorCode code) const {
    throw SyntaxError{code, std::move(message), offset_of(part), static_cast<std::uint32_t>(part.size()),
                      code == ErrorCode::limit_exceeded ? "XPDY0130" : "XPST0003"};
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

void TermBuilder::overflow(std::string_view digits) const {
    throw SyntaxError{ErrorCode::limit_exceeded, "this number is too large", offset_of(digits),
                      static_cast<std::uint32_t>(digits.size()), "FOAR0002"};
}

void TermBuilder::find_name(const char* start) {
    latest_name_ = {start, tree::ncname_length({start, text_.data() + text_.size()})};
}

Term& TermBuilder::push(Op op, std::string_view part) {
    Term* term = new (arena_.allocate_array<Term>(1)) Term{.op = op};
    term->offset = offset_of(part);
    term->length = static_cast<std::uint32_t>(part.size());
    terms_.push_back(term);
    return *term;
}

// Replaces the stack from `first_operand` on, and `term` above them, by `term` with those operands.
void TermBuilder::adopt(Term& term, std::size_t first_operand) {
    const std::size_t count = terms_.size() - first_operand - 1;
    term.operands = {arena_.allocate_array<Term*>(count), count};
    terms_.pop_back();
    for (std::size_t index = count; index-- != 0; terms_.pop_back()) {
        term.operands[index] = terms_.back();
        term.depth = std::max(term.depth, terms_.back()->depth + 1);
    }
    if (term.depth > max_expression_depth) too_deep(text_.substr(term.offset, 1));
    terms_.push_back(&term);
}

void TermBuilder::wrap_top(Op op, std::string_view part) {
    Term& term = push(op, part);
    adopt(term, terms_.size() - 2);
}

void TermBuilder::set_name(Term& term, std::string_view name) {
    if (name.starts_with("Q{")) {
        require_later("a name written as 'Q{uri}local'", "3.0", name);
        const std::size_t close = name.find('}');
        term.uri = collapse_space(name.substr(2, close - 2), arena_);
        term.local = name.substr(close + 1);
        term.has_uri = true;
    } else if (name.data() == latest_name_.data() && name.size() == latest_name_.size()) {
        term.local = name;
    } else {
        const auto [prefix, local] = tree::split_qname(name);
        term.prefix = prefix;
        term.local = local;
    }
}

void TermBuilder::number(std::string_view digits) {
    const bool has_exponent = digits.find_first_of("eE") != std::string_view::npos;
    Value& value = push(Op::constant, digits).value;
    if (!reads(Grammar::xpath_3)) {
        if (has_exponent && !reads(Grammar::libxml2))
            fail("XPath 1.0 has no exponents in numbers; --compat accepts them", digits, ErrorCode::unsupported);
        value = Value::of_number(parse_number(digits, reads(Grammar::libxml2)));
        return;
    }
    const std::string_view rest = text_.substr(offset_of(digits) + digits.size());
    if (tree::ncname_length(rest) != 0) expected("a space after the number", rest.data());
    if (digits.size() > exact::most_digits) overflow(digits);
    const Kind kind = digits.find('.') == std::string_view::npos ? Kind::integer : Kind::decimal;
    value = has_exponent ? Value::of_number(*parse_double(digits)) : exact::parse(digits, kind, arena_);
}

void TermBuilder::literal(std::string_view quoted) {
    std::string_view text = unquote(quoted);
    if (const std::size_t doubled = text.find(quoted.front()); doubled != std::string_view::npos) {
        require_later("a doubled quotation mark in a string", "2.0", text.substr(doubled + 1, 1));
        char* const begin = arena_.allocate_array<char>(text.size());
        char* out = begin;
        for (std::size_t at = 0; at < text.size(); at += text[at] == quoted.front() ? 2 : 1) *out++ = text[at];
        text = {begin, out};
    }
    push(Op::constant, quoted).value = Value::of_string(text);
}

void TermBuilder::variable(std::string_view dollar) { push(Op::variable, dollar); }

void TermBuilder::variable_name(std::string_view name) {
    if (offset_of(name) != result().offset + 1 && !reads(Grammar::xpath_3))
        expected("a variable's name", text_.data() + result().offset + 1);
    set_name(result(), name);
    extend(name);
}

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
    result().detail = 1;
    result().axis = Axis::attribute;
    if (name == "@") return;
    for (int index = 0; index <= static_cast<int>(Axis::preceding); ++index) {
        result().axis = static_cast<Axis>(index);
        if (axis_name(result().axis) == name) return;
    }
    fail("there is no axis named '" + std::string(name) + "'", name);
}

void TermBuilder::name_test(std::string_view name) {
    Term& term = result();
    set_name(term, name);
    if (term.prefix == "*") require_later("the name test '*:name'", "2.0", name);
    term.test = name == "*" ? NodeTest::any_name : (term.local == "*" ? NodeTest::any_in_namespace : NodeTest::name);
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

void TermBuilder::hold(Op op, std::string_view part, std::size_t first_operand, std::uint8_t detail) {
    if (pending_.size() >= max_expression_depth) too_deep(part);
    pending_.push_back({op, detail, static_cast<std::uint8_t>(precedence(op)), part, first_operand});
}

Term& TermBuilder::close_as(Op op) {
    const Pending operation = pending_.back();
    pending_.pop_back();
    Term& term = push(op, operation.text);
    term.detail = operation.detail;
    adopt(term, operation.first_operand);
    return term;
}

void TermBuilder::open(std::string_view bracket) { hold(Op::context, bracket, terms_.size()); }

void TermBuilder::close_group(std::string_view bracket) {
    if (pending_.back().first_operand == terms_.size()) {
        require_later("the empty sequence '()'", "2.0", bracket);
        close_as(Op::sequence);
    } else {
        pending_.pop_back();
    }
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

void TermBuilder::open_call(std::string_view name) {
    require_unreserved(name);
    open(name);
}

void TermBuilder::close_call(std::string_view /*bracket*/) {
    const std::string_view name = pending_.back().text;
    if (name == "(") {
        close_as(Op::dynamic_call);
    } else {
        set_name(close_as(Op::call), name);
    }
}

// XPath 1.0 puts `<` above `=`, and `|` above a sign.
int TermBuilder::precedence(Op op) const {
    const bool is_first_version = !reads(Grammar::xpath_3);
    switch (op) {
    case Op::context: return 0;
    case Op::any_of: return 1;
    case Op::all_of: return 2;
    case Op::equal:
    case Op::not_equal: return is_first_version ? 3 : 4;
    case Op::call: return 5;
    case Op::range: return 6;
    case Op::add:
    case Op::subtract: return 7;
    case Op::multiply:
    case Op::divide:
    case Op::modulo:
    case Op::arithmetic: return 8;
    case Op::union_of: return 10;
    case Op::intersect:
    case Op::except: return 11;
    case Op::negate:
    case Op::sign: return is_first_version ? 9 : 12;
    case Op::simple_map: return 13;
    default: return 4;
    }
}

void TermBuilder::negation(std::string_view sign) {
    if (sign == "+") require_later("the sign '+'", "2.0", sign);
    if (reads(Grammar::xpath_3)) return hold(Op::sign, sign, terms_.size(), sign == "-" ? 1 : 0);
    if (!pending_.empty() && pending_.back().op == Op::union_of) expected("a path", sign.data());
    hold(Op::negate, sign, terms_.size());
}

void TermBuilder::binary(std::string_view symbol) {
    const Operator& found = *std::ranges::find(operators, symbol, &Operator::symbol);
    if (!found.since.empty() && !reads(Grammar::xpath_3))
        refuse_later("the operator '" + std::string(symbol) + "'", found.since, symbol);
    const int rank = precedence(found.op);
    reduce_down_to(rank + 1);
    if (!pending_.empty() && pending_.back().precedence == rank) {
        if (found.op == Op::any_of || found.op == Op::all_of || found.op == Op::union_of || found.op == Op::call)
            return;
        if (reads(Grammar::xpath_3) && (found.op == Op::range || rank == precedence(Op::equal)))
            fail("'" + std::string(symbol) + "' cannot follow '" + std::string(pending_.back().text) +
                     "' without brackets",
                 symbol);
        reduce_down_to(rank);
    }
    hold(found.op, symbol, terms_.size() - 1, found.detail);
}

void TermBuilder::reduce_down_to(int least) {
    while (!pending_.empty() && pending_.back().precedence >= least) {
        Term& term = close_as(pending_.back().op);
        if (term.op == Op::call) term.local = "concat";
    }
}

}  // namespace lathe::xpath
