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
    TermBuilder(std::string_view text, tree::Arena& arena, Grammar grammar)
        : text_(text), arena_(arena), grammar_(grammar) {}

    void number(std::string_view digits);
    void literal(std::string_view quoted);
    void variable(std::string_view dollar);
    void variable_name(std::string_view name);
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
    void open_call(std::string_view name);
    void close_call(std::string_view bracket);

    void negation(std::string_view sign);
    void binary(std::string_view symbol);
    void end_operands(std::string_view /*here*/) {
        if (!pending_.empty() && pending_.back().precedence != 0) reduce_down_to(1);
    }

    // The constructs that XPath 1.0 lacks, in later_constructs.cpp.
    void open_sequence(std::string_view comma);
    void no_items(std::string_view here);
    void path(std::string_view here);
    void open_clauses(std::string_view keyword);
    void open_constructor(std::string_view start);
    template <Op op>
    void close(std::string_view /*bracket*/) {
        close_as(op);
    }
    template <Op op>
    void close_bindings(std::string_view /*here*/) {
        bind_as(op);
    }

    void open_function(std::string_view keyword);
    void close_function(std::string_view brace);
    void reference(std::string_view name);
    void arity(std::string_view digits);
    void placeholder(std::string_view mark);
    void open_dynamic_call(std::string_view bracket);
    void arrow(std::string_view symbol);
    void open_arrow_call(std::string_view name);
    void open_dynamic_arrow_call(std::string_view bracket);

    void context_lookup(std::string_view mark);
    void open_lookup(std::string_view mark);
    void name_key(std::string_view name);
    void any_key(std::string_view /*star*/) { close_as(Op::lookup); }
    void keyed(std::string_view /*here*/) { close_as(Op::lookup); }

    void type_operator(std::string_view keyword);
    void type_name(std::string_view name);
    void close_type(std::string_view bracket);
    void close_type_group(std::string_view /*bracket*/) { pending_.pop_back(); }
    void occurrence(std::string_view indicator);
    // Makes the type on top of the stack that of the term below it.
    void declare(std::string_view here);
    void kind_test(std::string_view here);

    const char* end_of_comment(const char* start) const;
    // Of the NCName at `start`, or `start` if there is none. The grammar looks at a name several times in a row.
    const char* end_of_name(const char* start) {
        if (start != latest_name_.data()) find_name(start);
        return start + latest_name_.size();
    }
    bool reads(Grammar grammar) const { return grammar_ == grammar; }
    Term& result() { return *terms_.back(); }
    [[noreturn]] void expected(std::string_view what, const char* at) const;

private:
    struct Pending {
        Op op;  // Op::context for a bracket.
        std::uint8_t detail;
        std::uint8_t precedence;
        std::string_view text;
        std::size_t first_operand;
    };

    std::uint32_t offset_of(std::string_view part) const {
        return static_cast<std::uint32_t>(part.data() - text_.data());
    }
    [[noreturn]] void fail(std::string message, std::string_view part, ErrorCode code = ErrorCode::xpath_syntax) const;
    [[noreturn]] void too_deep(std::string_view part) const;
    [[noreturn]] void overflow(std::string_view digits) const;
    // Refuses a construct unless the grammar is that of XPath 3.1.
    void require_later(std::string_view construct, std::string_view version, std::string_view part) const {
        if (grammar_ != Grammar::xpath_3) refuse_later(construct, version, part);
    }
    [[noreturn]] void refuse_later(std::string_view construct, std::string_view version, std::string_view part) const;
    void require_unreserved(std::string_view function) const;

    void find_name(const char* start);
    Term& push(Op op, std::string_view part);
    void set_name(Term& term, std::string_view name);
    void adopt(Term& term, std::size_t first_operand);
    void wrap_top(Op op, std::string_view part);
    void hold(Op op, std::string_view part, std::size_t first_operand, std::uint8_t detail = 0);
    int precedence(Op op) const;
    // Applies the pending operators that bind at least as tightly.
    void reduce_down_to(int least);
    // The latest pending operation becomes a term, of all that was pushed since.
    Term& close_as(Op op);
    void bind_as(Op op);

    std::string_view text_;
    tree::Arena& arena_;
    Grammar grammar_;
    std::string_view latest_name_;
    boost::container::small_vector<Term*, 16> terms_;
    boost::container::small_vector<Pending, 16> pending_;
};

}  // namespace lathe::xpath
