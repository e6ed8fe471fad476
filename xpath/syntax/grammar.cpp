// The grammar of XPath 3.1 §A in Spirit X3, which also reads XPath 1.0: there the builder refuses each later construct
// by name. It never backtracks over more than a name: an alternative is chosen by its first token and what follows
// that, and from then on a mismatch is an error.
#include "xpath/syntax/parser.hpp"
#include "xpath/syntax/tokens.hpp"

namespace lathe::xpath {
namespace tokens {
namespace {

constexpr x3::rule<struct Expression> expression = "expression";
constexpr x3::rule<struct Single> single = "single";
constexpr x3::rule<struct Clauses> clauses = "clauses";
constexpr x3::rule<struct Path> path = "path";
constexpr x3::rule<struct Step> step = "step";
constexpr x3::rule<struct Postfixed> postfixed = "postfixed";
constexpr x3::rule<struct Constructor> constructor = "constructor";
constexpr x3::rule<struct TypeOperators> type_operators = "type_operators";
constexpr x3::rule<struct Predicate> predicate = "predicate";
constexpr x3::rule<struct Arguments> arguments = "arguments";
constexpr x3::rule<struct Group> group = "group";

template <Op op>
constexpr auto closing(char bracket, const char* expectation) {
    return token<&B::close<op>>(bracket) | expected(expectation);
}

constexpr auto variable = token<&B::variable>('$') >>
                          (token<&B::variable_name>(eqname) | expected("a variable's name"));
constexpr auto declared_variable = variable | expected("'$' and a variable's name");
constexpr auto declared_type = sequence_type >> token<&B::declare>(eps);

constexpr auto predicate_def = token<&B::open>('[') >> expression >>
                               (token<&B::close_predicate>(']') | expected("an operator or ']'"));
constexpr auto group_def = token<&B::open>('(') >>
                           (token<&B::close_group>(')') |
                            (expression >> (token<&B::close_group>(')') | expected("an operator or ')'"))));
constexpr auto argument = token<&B::placeholder>('?', &(lit(',') | ')')) | single;
constexpr auto arguments_def =
    token<&B::close_call>(')') | ((argument % skip(',')) >> (token<&B::close_call>(')') | expected("',' or ')'")));
constexpr auto key = token<&B::any_key>('*') | ((token<&B::name_key>(ncname) | token<&B::number>(digits) | group |
                                                 expected("a name, an integer, '*' or '(' after '?'")) >>
                                                token<&B::keyed>(eps));

constexpr auto enclosed = token<&B::no_items>(eps, &lit('}')) | expression;
constexpr auto parameter = declared_variable >> -(skip(word("as")) >> declared_type);
constexpr auto inline_function = token<&B::open_function>(word("function"),
                                                          skip('(') >> (level_3 | &lit('$') | &(skip(')') >> '{'))) >>
                                 (skip(')') | ((parameter % skip(',')) >> (skip(')') | expected("',' or ')'")))) >>
                                 -(skip(word("as")) >> sequence_type) >>
                                 (skip('{') | expected("'{' and the function's body")) >> enclosed >>
                                 (token<&B::close_function>('}') | expected("an operator or '}'"));
constexpr auto entry = single >> (skip(':') | expected("':' and a value")) >> single;
constexpr auto constructor_def = (token<&B::open_constructor>(word("map"), '{') >> (&lit('}') | (entry % skip(','))) >>
                                  closing<Op::map_constructor>('}', "',' or '}'")) |
                                 (token<&B::open_constructor>(word("array"), '{') >> enclosed >>
                                  closing<Op::curly_array>('}', "an operator or '}'")) |
                                 (token<&B::open_constructor>('[') >> (&lit(']') | (single % skip(','))) >>
                                  closing<Op::square_array>(']', "',' or ']'")) |
                                 inline_function | (token<&B::context_lookup>('?') >> key);

// XPath 1.0 reads `.` as a step, and the node tests of later versions as calls.
constexpr auto starts_kind_test = (node_type | (level_3 >> later_node_type)) >> spaces >> '(';
constexpr auto named =
    (token<&B::reference>(eqname, '#') >> (token<&B::arity>(digits) | expected("a number of arguments"))) |
    (!starts_kind_test >> token<&B::open_call>(eqname, '(') >> arguments);
constexpr auto primary = variable | token<&B::literal>(quoted) | token<&B::number>(number) | group |
                         (level_3 >> token<&B::context>('.' >> !lit('.'))) |
                         (next_is<'m', 'a', '[', 'f', '?'> >> constructor) | named;
constexpr auto postfixed_def = primary >> *(predicate | (token<&B::open_dynamic_call>('(') >> arguments) |
                                            (token<&B::open_lookup>('?') >> key));

constexpr auto wildcard = (lit('*') >> -(':' >> ncname)) | (braced_uri >> '*') | (ncname >> ":*");
constexpr auto node_test = (level_3 >> &starts_kind_test >> item_type >> token<&B::kind_test>(eps)) |
                           (token<&B::type_test>(node_type, '(') >> -token<&B::instruction_name>(quoted) >>
                            (token<&B::extend>(')') | expected("')'"))) |
                           token<&B::name_test>(wildcard | eqname) | expected("a name or a node test");
constexpr auto axis = token<&B::axis>('@') | token<&B::axis>(ncname, lit("::"));
constexpr auto step_def = token<&B::step>(eps) >>
                          ((token<&B::abbreviated_step>(lit("..") | '.') >> *(level_3 >> predicate)) |
                           (-axis >> node_test >> *predicate));

// Most steps begin with a name that nothing follows but the rest of the path.
constexpr auto starts_step = &(lit('.') | '@' | '*' | ncname);
constexpr auto may_be_primary =
    !(next_is<'@', '/', '*'> | (ncname >> (next_is<'/', '[', ']', ')', ',', '='> | "::" | x3::eoi)));
constexpr auto later_step = (may_be_primary >> postfixed >> token<&B::path>(eps)) | step;
constexpr auto next_step = next_is<'/'> >> (token<&B::descendants>(lit("//")) | skip('/')) >> later_step;
constexpr auto starts_path = starts_step | (level_3 >> &(lit('$') | '(' | '[' | '?' | '"' | '\'' | digits));
constexpr auto path_def =
    (may_be_primary >> postfixed >> *next_step) | (starts_step >> token<&B::context>(eps) >> step >> *next_step) |
    (&lit("//") >> token<&B::root>(eps) >> -(as_libxml2 >> &lit("///") >> '/') >> +next_step) |
    (token<&B::root>('/') >> -(starts_path >> later_step >> *next_step)) | expected("an expression");

constexpr auto arrow = token<&B::arrow>(lit("=>")) >> (token<&B::open_arrow_call>(eqname, '(') |
                                                       ((variable | group) >> token<&B::open_dynamic_arrow_call>('(')) |
                                                       expected("a function and its arguments")) >>
                       arguments;
constexpr auto type_operator(const char* first, const char* second, auto type) {
    return token<&B::type_operator>(word(first), word(second)) >> type >> token<&B::declare>(eps);
}
constexpr auto type_operators_def = *arrow >> -type_operator("cast", "as", single_type) >>
                                    -type_operator("castable", "as", single_type) >>
                                    -type_operator("treat", "as", sequence_type) >>
                                    -type_operator("instance", "of", sequence_type);
constexpr auto operand = *token<&B::negation>(lit('-') | '+') >> (path % token<&B::binary>('!' >> !lit('='))) >>
                         -(&(lit("=>") | 'c' | 't' | 'i') >> type_operators);

// XPath 1.0 §3.7: the longest token is taken, so `a order` is not `a or der`. Like other processors we read `4 div2`
// and `4 div-2` at that level.
constexpr auto first_operator_name = (lit("or") | "and" | "div" | "mod") >>
                                     (word_ends | (!level_3 >> !ncname) | as_libxml2);
constexpr auto later_operator_name =
    (lit("eq") | "ne" | "lt" | "le" | "gt" | "ge" | "is" | "to" | "idiv" | "union" | "intersect" | "except") >>
    word_ends;
constexpr auto binary_operator = lit('=') | "!=" | "||" | '|' | "<=" | "<<" | '<' | ">=" | ">>" | '>' | '+' | '-' |
                                 '*' | first_operator_name | later_operator_name;
constexpr auto may_go_on = !(x3::eoi | next_is<')', ']', ','>);

constexpr auto bindings(auto link, const char* expectation) {
    return (declared_variable >> (skip(link) | expected(expectation)) >> single) % skip(',');
}
constexpr auto then(const char* keyword, const char* expectation) {
    return (skip(word(keyword)) | expected(expectation)) >> single;
}
constexpr auto clauses_def = (token<&B::open_clauses>(word("for"), &lit('$')) >> bindings(word("in"), "'in'") >>
                              then("return", "'return'") >> token<&B::close_bindings<Op::for_each>>(eps)) |
                             (token<&B::open_clauses>(word("let"), &lit('$')) >> bindings(lit(":="), "':='") >>
                              then("return", "'return'") >> token<&B::close_bindings<Op::let>>(eps)) |
                             (token<&B::open_clauses>(word("some"), &lit('$')) >> bindings(word("in"), "'in'") >>
                              then("satisfies", "'satisfies'") >> token<&B::close_bindings<Op::some>>(eps)) |
                             (token<&B::open_clauses>(word("every"), &lit('$')) >> bindings(word("in"), "'in'") >>
                              then("satisfies", "'satisfies'") >> token<&B::close_bindings<Op::every>>(eps)) |
                             (token<&B::open_clauses>(word("if"), &lit('(') >> (level_3 | is_condition)) >> skip('(') >>
                              expression >> (skip(')') | expected("an operator or ')'")) >> then("then", "'then'") >>
                              then("else", "'else'") >> token<&B::close<Op::conditional>>(eps));

constexpr auto single_def =
    (next_is<'f', 'l', 's', 'e', 'i'> >> clauses) |
    ((operand % (may_go_on >> token<&B::binary>(binary_operator))) >> token<&B::end_operands>(eps));
constexpr auto expression_def = single >> -(token<&B::open_sequence>(',') >> (single % skip(',')) >>
                                            token<&B::close<Op::sequence>>(eps));

BOOST_SPIRIT_DEFINE(expression, single, clauses, path, step, postfixed, constructor, type_operators, predicate,
                    arguments, group)

}  // namespace
}  // namespace tokens

Term& parse_expression(std::string_view text, tree::Arena& arena, Grammar grammar) {
    TermBuilder builder(text, arena, grammar);
    return tokens::parse_whole(text, tokens::expression, builder, "an operator");
}

}  // namespace lathe::xpath
