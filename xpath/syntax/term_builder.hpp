// The parser's actions: a stack machine that assembles terms. It applies operator precedence, so the grammar reads
// operands and operators in one flat loop and recurses only into brackets.
#pragma once

#include <boost/container/small_vector.hpp>
#include <string_view>

#include "xpath/syntax/parser.hpp"

namespace lathe::xpath {

// Every string_view given to it is a part of the expression's text, and so also a place.
class TermBuilder {
public:
    TermBuilder(std::string_view text, tree::Arena& arena, bool exponents)
        : text_(text), arena_(arena), exponents_(exponents) {}

    void number(std::string_view digits);
    void literal(std::string_view quoted);
    void variable(std::string_view reference);
    void context(std::string_view here);
    void root(std::string_view slash);

    // A step takes the term on top of the stack as its origin.
    void step(std::string_view start);
    void descendants(std::string_view slashes);
    void abbreviated_step(std::string_view dots);
    void axis(std::string_view name);
    void name_test(std::string_view name);
    void type_test(std::string_view name);
    void instruction_name(std::string_view quoted);
    void extend(std::string_view last);

    void open(std::string_view bracket);
    void close_group(std::string_view bracket);
    void close_predicate(std::string_view bracket);
    void close_call(std::string_view bracket);

    void negation(std::string_view minus);
    void binary(std::string_view symbol);
    void end_operands(std::string_view here);

    bool reads_exponents() const { return exponents_; }
    Term& result() { return *terms_.back(); }
    [[noreturn]] void expected(std::string_view what, const char* at) const;

private:
    struct Pending {
        Op op;  // Op::context for a bracket.
        std::uint32_t offset;
        std::size_t first_operand;
    };

    std::uint32_t offset_of(std::string_view part) const {
        return static_cast<std::uint32_t>(part.data() - text_.data());
    }
    [[noreturn]] void fail(std::string message, std::string_view part, ErrorCode code = ErrorCode::xpath_syntax) const;
    [[noreturn]] void too_deep(std::string_view part) const;
    Term& push(Op op, std::string_view part);
    void adopt(Term& term, std::size_t first_operand);
    void wrap_top(Op op, std::string_view part);
    void hold(Op op, std::string_view part, std::size_t first_operand);
    void reduce();

    std::string_view text_;
    tree::Arena& arena_;
    bool exponents_;
    boost::container::small_vector<Term*, 16> terms_;
    boost::container::small_vector<Pending, 16> pending_;
};

}  // namespace lathe::xpath
