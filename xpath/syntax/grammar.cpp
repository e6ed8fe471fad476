// The grammar of XPath 1.0 §3 in Spirit X3. It never backtracks over more than a name: an alternative is chosen by
// its first token and what follows that, and from then on a mismatch is an error.
#include <boost/spirit/home/x3/auxiliary/eps.hpp>
#include <boost/spirit/home/x3/char.hpp>
#include <boost/spirit/home/x3/core.hpp>
#include <boost/spirit/home/x3/directive/with.hpp>
#include <boost/spirit/home/x3/nonterminal.hpp>
#include <boost/spirit/home/x3/operator.hpp>
#include <boost/spirit/home/x3/string.hpp>

#include "tree/text/characters.hpp"
#include "xpath/syntax/parser.hpp"
#include "xpath/syntax/term_builder.hpp"

namespace lathe::xpath {
namespace {

namespace x3 = boost::spirit::x3;
using Iterator = const char*;
struct BuilderTag;

// A parser without an attribute, made from a function of the position, the end and the X3 context.
template <class Match>
struct Primitive : x3::parser<Primitive<Match>> {
    using attribute_type = x3::unused_type;
    static constexpr bool has_attribute = false;

    constexpr explicit Primitive(Match match) : match(match) {}
    template <class Context, class Rule, class Attribute>
    bool parse(Iterator& at, const Iterator& end, const Context& context, Rule& /*rule*/, Attribute& /*none*/) const {
        return match(at, end, context);
    }
    Match match;
};

constexpr Primitive ncname([](Iterator& at, Iterator end, const auto& /*context*/) {
    const std::size_t length = tree::ncname_length({at, end});
    at += length;
    return length != 0;
});

constexpr Primitive spaces([](Iterator& at, Iterator end, const auto& /*context*/) {
    while (at != end && tree::is_space(*at)) ++at;
    return true;
});

constexpr Primitive quoted([](Iterator& at, Iterator end, const auto& /*context*/) {
    if (at == end || (*at != '"' && *at != '\'')) return false;
    const std::size_t close = std::string_view(at, end).find(*at, 1);
    if (close == std::string_view::npos) return false;
    at += close + 1;
    return true;
});

// Matches `subject`, if `ahead` follows it after any white space, and hands its text to the builder.
template <void (TermBuilder::*action)(std::string_view), class Subject, class Ahead = x3::eps_parser>
constexpr auto token(Subject subject, Ahead ahead = {}) {
    return Primitive([subject = x3::as_parser(subject), ahead = x3::as_parser(ahead)](Iterator& at, Iterator end,
                                                                                      const auto& context) {
        Iterator next = at;
        if (!subject.parse(next, end, context, x3::unused, x3::unused)) return false;
        const std::string_view text(at, next);
        spaces.match(next, end, context);
        if (!ahead.parse(next, end, context, x3::unused, x3::unused)) return false;
        spaces.match(next, end, context);
        (x3::get<BuilderTag>(context).*action)(text);
        at = next;
        return true;
    });
}

constexpr auto expected(const char* what) {
    return Primitive([what](Iterator& at, Iterator /*end*/, const auto& context) -> bool {
        const TermBuilder& builder = x3::get<BuilderTag>(context);
        builder.expected(what, at);
    });
}

using B = TermBuilder;
using x3::eps;
using x3::lit;

// Matches nothing, and only where libxml2's looser syntax is accepted.
constexpr Primitive as_libxml2([](Iterator& /*at*/, Iterator /*end*/, const auto& context) {
    const TermBuilder& builder = x3::get<BuilderTag>(context);
    return builder.reads_exponents();
});

constexpr auto digits = +x3::char_('0', '9');
constexpr auto number = ((digits >> -('.' >> -digits)) | ('.' >> digits)) >>
                        -((lit('e') | 'E') >> -(lit('+') | '-') >> (digits | as_libxml2));
constexpr auto qname = ncname >> -(':' >> ncname);
constexpr auto node_type = lit("node") | "text" | "comment" | "processing-instruction";
// §3.7: the longest token is taken, so `a order` is not `a or der`. Like other processors we read `4 div2` and `4
// div-2`.
constexpr auto operator_name = (lit("or") | "and" | "div" | "mod") >> (as_libxml2 | !ncname);
constexpr auto binary_operator = lit('=') | "!=" | '|' | "<=" | '<' | ">=" | '>' | '+' | '-' | '*' | operator_name;

constexpr x3::rule<struct Expression> expression = "expression";
constexpr x3::rule<struct Step> step = "step";
constexpr x3::rule<struct Predicate> predicate = "predicate";

constexpr auto predicate_def = token<&B::open>('[') >> expression >>
                               (token<&B::close_predicate>(']') | expected("an operator or ']'"));

constexpr auto node_test = (token<&B::type_test>(node_type, '(') >> -token<&B::instruction_name>(quoted) >>
                            (token<&B::extend>(')') | expected("')'"))) |
                           token<&B::name_test>('*' | (ncname >> -(':' >> ('*' | ncname)))) |
                           expected("a name or a node test");
constexpr auto axis = token<&B::axis>('@') | token<&B::axis>(ncname, lit("::"));
constexpr auto step_def = token<&B::step>(eps) >>
                          (token<&B::abbreviated_step>(lit("..") | '.') | (-axis >> node_test >> *predicate));
constexpr auto starts_step = &(lit('.') | '@' | '*' | ncname);
constexpr auto next_step = (token<&B::descendants>(lit("//")) | ('/' >> spaces)) >> step;

constexpr auto call = !(node_type >> spaces >> '(') >> token<&B::open>(qname, '(') >>
                      (token<&B::close_call>(')') |
                       ((expression % (',' >> spaces)) >> (token<&B::close_call>(')') | expected("',' or ')'"))));
constexpr auto group = token<&B::open>('(') >> expression >>
                       (token<&B::close_group>(')') | expected("an operator or ')'"));
constexpr auto primary = token<&B::variable>('$' >> (qname | expected("a variable's name"))) |
                         token<&B::literal>(quoted) | token<&B::number>(number) | group | call;

constexpr auto path = (primary >> *predicate >> *next_step) |
                      (starts_step >> token<&B::context>(eps) >> step >> *next_step) |
                      (&lit("//") >> token<&B::root>(eps) >> -(as_libxml2 >> &lit("///") >> '/') >> +next_step) |
                      (token<&B::root>('/') >> -(starts_step >> step >> *next_step)) | expected("an expression");
constexpr auto operand = *token<&B::negation>('-') >> path;
constexpr auto expression_def = (operand % token<&B::binary>(binary_operator)) >> token<&B::end_operands>(eps);

BOOST_SPIRIT_DEFINE(expression, step, predicate)

}  // namespace

Term& parse_expression(std::string_view text, tree::Arena& arena, bool exponents) {
    TermBuilder builder(text, arena, exponents);
    Iterator at = text.data();
    const Iterator end = at + text.size();
    x3::parse(at, end, x3::with<BuilderTag>(builder)[spaces >> expression]);
    if (at != end) builder.expected("an operator", at);
    return builder.result();
}

}  // namespace lathe::xpath
